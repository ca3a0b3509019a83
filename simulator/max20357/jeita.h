#pragma once

/* The temperature zones of the MAX20357's charger. CC1 has thresholds of its own, which 'cc1' selects. */

#include "common/macro.h"

typedef struct Device Device;

/* The numbers are those of ThmStat. */
typedef enum Zone {
        ZONE_COLD,
        ZONE_COOL,
        ZONE_ROOM,
        ZONE_WARM,
        ZONE_HOT,
        ZONE_NO_THERMISTOR,
        ZONE_DISABLED,
        ZONE_UNPOWERED,
} Zone;

typedef struct Derating {
        bool forbidden;
        bool outside_room;
        double current_share;
        double voltage_drop;
} Derating;

Derating jeita_derating(const Device *device, bool cc1);

/* Whether T1 < T2 < T3 < T4 in both sets. */
bool jeita_is_ordered(const Device *device);

/* Updates ThmStat, which may set off the JEITA hard reset. */
void jeita_settle(Device *device);
