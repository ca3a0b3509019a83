#pragma once

/* What the files that implement commands share. */

#include "simulator/commands.h"

typedef struct Command Command;

typedef struct Request {
        const Command *command;
        Board *board;
        Connection *connection;
        Pack *pack; /* the one that the request is about */
        unsigned pack_index;
        char **arguments;
        GString *text; /* what follows "ok" */
} Request;

/* Fails with the command's usage. */
int request_usage(const Request *request, GError **error);

void request_answer_number(const Request *request, double value);

int hex_parse(const char *text, unsigned max, const char *what, unsigned *ret, GError **error);

/* commands-bus.c */
int command_i2c(const Request *request, GError **error);
int command_garble(const Request *request, GError **error);
int command_hits(const Request *request, GError **error);
int command_inject(const Request *request, GError **error);
int command_log(const Request *request, GError **error);
int command_watch(const Request *request, GError **error);
int command_alrt(const Request *request, GError **error);

/* commands-rail.c */
int command_rail(const Request *request, GError **error);
/* 'index' counts load, source, source-limit and cell-speed. */
int command_set_rail(const Request *request, unsigned index, GError **error);
int command_reset_counters(const Request *request, GError **error);
int command_quirk(const Request *request, GError **error);
int command_alrt_pin(const Request *request, GError **error);
int command_fall_back(const Request *request, GError **error);

/* commands-memory.c */
int command_next_write(const Request *request, GError **error);
int command_secret(const Request *request, GError **error);

/* max20357/commands-device.c */
int command_peek_main(const Request *request, GError **error);
int command_poke_main(const Request *request, GError **error);
int command_link(const Request *request, GError **error);
int command_moisture(const Request *request, GError **error);
int command_thermal_shutdown(const Request *request, GError **error);
int command_ntc(const Request *request, GError **error);
int command_charger_fault(const Request *request, GError **error);
/* Answers "get" for a pack with a device. False if the name is not one of the device's. */
bool device_get(const Request *request);
void device_reset_counters(Device *device);

/* commands-pack.c */
int command_peek(const Request *request, GError **error);
int command_poke(const Request *request, GError **error);
int command_unplug(const Request *request, GError **error);
int command_plug(const Request *request, GError **error);
int command_reset(const Request *request, GError **error);
int command_wake(const Request *request, GError **error);
int command_add(const Request *request, GError **error);
int command_swap(const Request *request, GError **error);
int command_remove(const Request *request, GError **error);
int command_insert(const Request *request, GError **error);
int command_cycle(const Request *request, GError **error);
int command_history(const Request *request, GError **error);
int command_fault(const Request *request, GError **error);
int command_limit(const Request *request, GError **error);
int command_pulse(const Request *request, GError **error);
