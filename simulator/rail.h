#pragma once

/* The rail that joins all packs to one load and one source. Units are those of cell.h. */

#include "simulator/power.h"

/* Under this, a system that draws current stops. */
#define RAIL_BROWNOUT_VOLTAGE 3.0

typedef struct Board Board;

typedef struct Rail {
        bool on;
        double load;         /* a constant current */
        double source;       /* its voltage, or 0. It cannot sink current. */
        double source_limit; /* beyond which its voltage gives way */
        double cell_speed;

        double voltage;
        double cross_current; /* what leaves some cells while it enters others */
        bool browned_out;

        double cross_charge;
        uint64_t brownouts, switchings;
} Rail;

#define RAIL_DEFAULT ((Rail){ .source_limit = 10, .cell_speed = 1 })

/* Finds the rail's voltage and each cell's current, from what the chips let through. */
void rail_settle(Board *board);

void rail_reset_counters(Board *board);
