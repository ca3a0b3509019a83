#pragma once

/* Copies a chip's own log into the store: when a pack is found, and as its cycles go by. */

#include "daemon/worker/gauge.h"

typedef struct LogReader {
        char pack[IDENTITY_SIZE]; /* whose log was last read */
        int64_t cycles;           /* at that time */
        int64_t retry_due_usec;
        bool failing;
} LogReader;

extern const Duty lifelog_duty;

/* GaugeWork, without data. */
int lifelog_read(Gauge *gauge, void *unused, GError **error);
