#pragma once

/* The MAX20357's measurement of the resistance between its contact and ground. */

#include "common/macro.h"

typedef struct Device Device;

typedef struct Moisture {
        double resistance; /* in ohms: infinite if dry, NaN if it is unstable */
        int64_t automatic_ns, requested_ns;
} Moisture;

void moisture_reset(Device *device);
void moisture_settle(Device *device);

/* The earliest deadline, or INT64_MAX. */
int64_t moisture_deadline_ns(const Device *device);
