#pragma once

/* The main loop's part for a battery with a link: its case as a battery of its own, and the sign of life
 * for its watchdog. */

#include "daemon/timer.h"

typedef struct Battery Battery;

typedef struct Dock {
        Battery *case_battery; /* it has a configuration, a status and an object, and nothing else */
        Timer feed;
} Dock;

int dock_init(Battery *battery);
void dock_reconfigure(Battery *battery);
/* After each poll. */
void dock_update(Battery *battery);
void dock_done(Battery *battery);
