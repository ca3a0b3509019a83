#pragma once

/* A configured battery in the main loop: how far its readings can be trusted, and who hears of them. */

#include "daemon/timer.h"
#include "daemon/worker/gauge.h"

#define PROBLEM_SIZE 400
#define IDENTITY_SIZE (BATTERY_NAME_SIZE_MAX + 16)

typedef struct Manager Manager;
typedef struct BatteryObject BatteryObject;

/* All that is published. Plain data, so that two can be compared. */
typedef struct BatteryStatus {
        const char *chip;
        char serial[SERIAL_SIZE];
        Capability capabilities;
        bool present, stale, read_only;
        char problem[PROBLEM_SIZE];
        Timestamp time;
        Reading reading;
} BatteryStatus;

typedef struct Battery {
        Manager *manager;
        BatteryConfig *config;
        Gauge *gauge;          /* NULL once it is told to stop */
        BatteryObject *object; /* on D-Bus; likewise */

        BatteryStatus status;
        char identity[IDENTITY_SIZE]; /* of the pack that is here or was last; empty before the first */
        bool polled;
        unsigned n_failures;
        Timer silence;
        char *announced; /* what the log last said about the chip */

        int64_t sample_due_usec;
        State sampled_state;
} Battery;

int battery_new(Manager *manager, BatteryConfig *config, Worker *worker, Battery **ret);

/* For the same chip in the same place. */
void battery_reconfigure(Battery *battery, BatteryConfig *config);

/* Takes it off D-Bus at once. When its gauge has let go of the chip, manager_battery_gone() follows. */
void battery_stop(Battery *battery);
void battery_free(Battery *battery);
