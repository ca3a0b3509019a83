#pragma once

/* How low the system's batteries are. Pure: time is an argument. */

#include "daemon/policy/estimate.h"

typedef enum Level {
        LEVEL_NONE,
        LEVEL_LOW,
        LEVEL_CRITICAL,
        LEVEL_ACTION,
        LEVEL_COUNT,
} Level;

/* Of a charger. */
typedef enum Presence {
        PRESENCE_UNKNOWN,
        PRESENCE_OFFLINE,
        PRESENCE_ONLINE,
} Presence;

/* Starts out zeroed. */
typedef struct Warning {
        Level level;
        unsigned n_worse; /* samples in a row that were worse than the level */
        int64_t worse_since_usec;
        Level least_worse;
} Warning;

/* For each new sample. 'percentages' are those at which each level is entered. */
Warning warning_next(Warning warning, const int64_t percentages[static LEVEL_COUNT],
                     const Estimate *estimate, Presence charger, int64_t now_usec);

const char *level_to_string(Level level);
const char *presence_to_string(Presence presence);
