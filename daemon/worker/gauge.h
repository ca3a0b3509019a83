#pragma once

/* A battery's other half, on its bus's thread: it finds the chip, polls it and reports. The functions here
 * are for the main loop, and never wait. */

#include "daemon/clock.h"
#include "daemon/config/config.h"
#include "daemon/worker/worker.h"

/* After this many polls have failed in a row the chip counts as gone, and is identified afresh. */
#define FAILURES_UNTIL_GONE 3

typedef struct Report {
        Timestamp time;
        const char *problem; /* if the poll failed; then nothing below counts */
        ChipInfo chip;
        Reading reading;
} Report;

/* Called in the main loop. */
typedef struct GaugeCallbacks {
        void (*report)(void *userdata, const Report *report);
        void (*gone)(void *userdata); /* the last call, some time after gauge_stop() */
} GaugeCallbacks;

Gauge *gauge_start(Worker *worker, BatteryConfig *config, Mailbox *main_mailbox,
                   const GaugeCallbacks *callbacks, void *userdata);
void gauge_reconfigure(Gauge *gauge, BatteryConfig *config);
void gauge_stop(Gauge *gauge);
