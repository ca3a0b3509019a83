#pragma once

/* A configured battery in the main loop: how far its readings can be trusted, and who hears of them. */

#include "daemon/charge/control.h"
#include "daemon/dock.h"
#include "daemon/recorder.h"
#include "daemon/timer.h"
#include "daemon/worker/gauge.h"

typedef struct AlertLine AlertLine;
typedef struct BatteryObject BatteryObject;
typedef struct Manager Manager;

/* What is published of the chip. Plain data, so that two can be compared. */
typedef struct BatteryStatus {
        const char *chip;
        char serial[SERIAL_SIZE];
        Capability capabilities;
        bool present, stale, read_only, trusted, restorable;
        char problem[PROBLEM_SIZE];
        char model[FINGERPRINT_SIZE];
        Timestamp time;
        Reading reading;
        Details details;
        const char *active_alerts[ACTIVE_ALERTS_MAX + 1];
} BatteryStatus;

typedef struct LimitOverrides {
        bool given[LIMIT_COUNT];
        Limits limits;
} LimitOverrides;

struct Battery {
        Manager *manager;
        BatteryConfig *config;
        Gauge *gauge;          /* NULL once it is told to stop */
        BatteryObject *object; /* on D-Bus; likewise */

        BatteryStatus status;
        char pack[IDENTITY_SIZE]; /* that is here or was last; empty before the first */
        bool polled, silent, shares_address;
        unsigned n_failures;
        int64_t interval_usec;
        Timer silence;
        char *announced; /* what the log last said about the chip */

        Recorder recorder;
        Estimator estimator;
        Estimate estimate;
        bool is_fresh; /* polled since the supply last took a sample */

        ChargeControl charge;
        Dock dock;

        LimitOverrides overrides;
        AlertOrders orders;
        AlertLine *line, *interrupt_line;
        unsigned ticket;
        bool alrt_is_hazard, interrupts;
        const char *alerts_problem, *delivery;
        char delivery_problem[PROBLEM_SIZE];
};

int battery_new(Manager *manager, BatteryConfig *config, Worker *worker, Battery **ret);

/* For the same chip in the same place. */
void battery_reconfigure(Battery *battery, BatteryConfig *config);

/* Takes it off D-Bus at once. When its gauge has let go of the chip, manager_battery_gone() follows. */
void battery_stop(Battery *battery);
void battery_free(Battery *battery);

void battery_record_event(Battery *battery, const Event *event);
void battery_order_pin(Battery *battery, Pin pin, bool listening);
