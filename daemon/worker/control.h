#pragma once

/* Carries out the main loop's orders about charging, and sends the heartbeat. Nothing here waits, and it
 * runs between any two other things on the bus, also in the middle of a procedure. */

#include "daemon/worker/gauge.h"

typedef struct Controller {
        ChargeOrders orders;
        bool is_due;  /* the orders are new, or a poll is */
        bool engaged; /* something may have to be undone */
        bool beating, complained;
        int64_t beat_due_usec;
} Controller;

/* Yields when it must run next. */
int64_t control_serve(Gauge *gauge);

/* Leaves the chip to itself. */
void control_finish(Gauge *gauge);
