#pragma once

/* All that bears on how one battery charges: its limit, a manual lease, and its group. */

#include "daemon/charge/file-writer.h"
#include "daemon/policy/charge-limit.h"
#include "daemon/timer.h"
#include "daemon/worker/gauge.h"

typedef struct Battery Battery;
typedef struct Group Group;

typedef struct ChargeControl {
        ChargeLimit limit;
        bool limit_overridden, holding;
        const char *limit_problem;

        Value manual_current_a, manual_voltage_v;
        unsigned manual_zone;
        Timer lease;

        Group *group;
        ChargeOrders group_orders;

        ChargeOrders sent;
        FileWriter *current_file, *voltage_file;
        Value last_target_current_a, last_target_voltage_v;
} ChargeControl;

int charge_init(Battery *battery);
void charge_done(Battery *battery);
void charge_reconfigure(Battery *battery);

/* After a poll: ends what has run out, and sees whether the limit is reached. */
void charge_observe(Battery *battery);

/* Tells the gauge, if anything has changed or the heartbeat needs renewing. */
void charge_send_orders(Battery *battery);

/* Unless these fail they are in force. 'done' follows once the limit is stored. */
int charge_set_limit(Battery *battery, const ChargeLimit *limit, DoneFunction done, void *data,
                     GError **error);
int charge_set_manual(Battery *battery, Value current_a, Value voltage_v, int64_t duration_usec,
                      GError **error);

/* 'why' is for the event, or NULL for none. */
void charge_end_manual(Battery *battery, const char *why);
