#pragma once

/* The owner's settings that a reset takes away, and overrides that must not outlast their reason. */

#include "daemon/worker/gauge.h"

typedef struct Tuner {
        bool is_current;
        int64_t retry_due_usec;
        int64_t temperature_until_usec; /* 0 while the chip measures */
        bool overrides;                 /* there is something to put back */
} Tuner;

extern const Duty tuner_duty;

/* Unknown gives the measurement back to the chip. */
int tuner_lend_temperature(Gauge *gauge, Value temperature_c, GError **error);
