#pragma once

/* What the kinds of line share. Each embeds a Line as its first member. */

#include "daemon/gpio/line.h"

typedef struct LineOperations {
        /* Called only while the descriptor is readable. */
        int (*consume)(Line *line);
        int (*level)(Line *line);
        void (*close)(Line *line);
} LineOperations;

struct Line {
        const LineOperations *operations;
        int fd;
};

int gpio_line_resolve(const char *name, char **ret_id, GError **error);
int gpio_line_open(const char *id, bool pull_up, Line **ret, GError **error);
int gpio_line_hold_low(const char *id, Line **ret, GError **error);

int sim_line_hold_low(const char *path, Line **ret, GError **error);
int sim_line_open(const char *name, Line **ret, GError **error);

#define SIM_INTB_SUFFIX "#intb"
