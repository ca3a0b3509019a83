#pragma once

/* All batteries that power the system, as one, and what is done when they run out. */

#include "daemon/battery.h"
#include "daemon/policy/warning.h"
#include "daemon/supply/logind.h"

/* What is published. Plain data, so that two can be compared. */
typedef struct SupplyStatus {
        Estimate estimate;
        Presence charger;
        Level level;
        CriticalAction action; /* what the machine can do of what is configured */
        int64_t action_realtime_usec;
        const char *charger_name, *level_name, *action_name;
} SupplyStatus;

typedef struct Supply {
        Manager *manager;
        SupplyStatus status;
        Warning warning;

        Timer look_again, grace;
        bool grace_is_over, acting;
        unsigned n_actions; /* since the battery was last charged or above the critical level */
        sd_bus_slot *slot;
} Supply;

int supply_init(Supply *supply, Manager *manager);
void supply_done(Supply *supply);

/* After a poll, a reload or anything else that may have changed the picture. */
void supply_update(Supply *supply);

/* After a plug event or a suspend: what was seen before says nothing now. */
void supply_start_afresh(Supply *supply);

void supply_action_failed(Supply *supply, CriticalAction action, const sd_bus_error *error);
