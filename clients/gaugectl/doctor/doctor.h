#pragma once

/* An examination of the board. Nothing here writes to a chip. */

#include "clients/shared/client.h"
#include "daemon/config/config.h"

typedef struct Finding {
        const char *id; /* static; scripts go by it */
        char *battery;  /* NULL for the board as a whole */
        char *cause, *remedy;
} Finding;

/* A battery whose registers could be read. */
typedef struct Patient {
        char *name, *chip;
        const Part *part;
        int64_t sense_resistor_nohm;
        Image image;
} Patient;

typedef struct Doctor {
        const char *config_path, *state_directory;
        bool has_config_file;
        Config *config;             /* the defaults, if the file is missing or wrong */
        GDBusObjectManager *client; /* NULL unless the daemon answers */
        GPtrArray *findings;        /* of Finding */
        GPtrArray *notes;           /* sentences about what is not wrong, or was not looked at */
        GPtrArray *patients;        /* of Patient */
} Doctor;

/* findings.c */
void doctor_init(Doctor *doctor, const char *config_path, const char *state_directory);
void doctor_done(Doctor *doctor);
void doctor_find(Doctor *doctor, const char *id, const char *battery, const char *remedy,
                 const char *cause_format, ...) G_GNUC_PRINTF(5, 6);
bool doctor_has_found(const Doctor *doctor, const char *id, const char *battery);
void doctor_note(Doctor *doctor, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* From a message of the chip library, the GPIO code or the daemon. 'id' is for one that is not recognised.
 */
void doctor_find_message(Doctor *doctor, const char *id, const char *battery, const char *message);
/* With 'styled', in colour if stdout takes it. */
void doctor_append_findings(const Doctor *doctor, bool styled, GString *out);

/* system.c */
void doctor_check_clock(Doctor *doctor);
void doctor_check_upower(Doctor *doctor);
void doctor_check_database(Doctor *doctor);
/* These two say whether all is well. The second opens nothing. */
bool doctor_check_i2c_dev(Doctor *doctor, const char *battery);
bool doctor_check_node(Doctor *doctor, const char *battery, const char *bus);

/* gauge.c: judges a copy of the registers, so that it does not matter who read them. NULL if they are no
 * chip's. */
const Patient *doctor_check_gauge(Doctor *doctor, const char *name, const ChipOptions *options,
                                  const Image *image);

/* direct.c: only for while the daemon serves no battery. */
void doctor_examine_configured(Doctor *doctor);
void doctor_examine_bus(Doctor *doctor, const char *bus);

/* served.c */
void doctor_examine_served(Doctor *doctor);
void doctor_check_store(Doctor *doctor);

/* report.c */
char *doctor_report(const Doctor *doctor);
