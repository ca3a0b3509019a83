#pragma once

/* A chip's words with their names and fields, for the commands registers and nv. */

#include "chips/catalog/catalog.h"
#include "clients/gaugectl/command.h"
#include "clients/gaugectl/json.h"

#define OPTION_BATTERY(variable)                                                                            \
        OPTION_TEXT("battery", variable, "NAME", "Which battery, if there are several")

typedef struct RegisterView {
        Target target;
        const Part *part;
        const char *chip, *serial;
        int64_t sense_resistor_nohm;
        Image image;
} RegisterView;

/* As target_open_hardware(). The image stays empty. */
int register_view_open(RegisterView *view, const char *name, const GDBusInterfaceInfo *interface,
                       const char *feature, GError **error);
void register_view_done(RegisterView *view);

/* Fills the image from the first result of the method Read, and yields all results, if they are wanted. */
int register_view_read(RegisterView *view, GVariant **ret_reply, GError **error);

/* With the battery's name, its chip and its serial number. */
JsonObject *register_view_to_json(const RegisterView *view);

JsonObject *register_to_json(const RegisterView *view, uint16_t address, uint16_t word);

/* A line: 'mark', the address, the name, the word and what it means. */
void register_print(const RegisterView *view, const char *mark, uint16_t address, uint16_t word);

/* As i2cdump prints it, for 'gaugectl probe --dump'. */
char *register_dump_format(const char *chip, int64_t sense_resistor_nohm, const Image *image);
