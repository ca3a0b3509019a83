#pragma once

/* The levers on a chip's charging. None lasts: chip_put_back() undoes them all. */

#include "chips/chip.h"

/* All zero is the chip left to itself. */
typedef struct ControlOrders {
        bool parallel; /* it then charges only while chip_heartbeat() is called */
        bool block_discharge;
        bool switch_off_charge;
        bool watchdog;              /* as the options have it; chip_feed_watchdog() must follow */
        Value current_a, voltage_v; /* at most these, and never more than the chip's own targets */
} ControlOrders;

typedef struct ControlState {
        /* Static texts that say why a lever is not there; NULL if it is. */
        const char *no_parallel, *no_switch, *no_manual;

        bool parallel, discharge_blocked, charge_switched_off, manual;
        Value own_current_a, own_voltage_v; /* the chip's targets, as they were before manual control */
        int64_t least_current_na;           /* that manual control may ask for */
        Value termination_a, terminal_v;
        unsigned zone; /* of temperature; it only matters when this changes */
        bool full, charge_fault, discharge_fault, dropout, hot;
} ControlState;

/* Goes by the last poll, and writes only what differs from it. 1 if it wrote anything. While any order is
 * given, poll and call this at least once a second. */
int chip_control_apply(Chip *chip, const ControlOrders *orders, int64_t now_usec);
ControlState chip_control_state(const Chip *chip);

/* Says that a charger is there, for the next 1.4 s; or takes that back, where the chip allows. */
int chip_heartbeat(Chip *chip, bool charger_present);
