#pragma once

/* The MAX20357's linear charger and power path. Units are those of cell.h, and seconds. */

#include "common/macro.h"

typedef struct Device Device;

/* The numbers are those of ChgStat. */
typedef enum Phase {
        PHASE_OFF,
        PHASE_IDLE,
        PHASE_PRECHARGE,
        PHASE_CC1,
        PHASE_CC2,
        PHASE_CV,
        PHASE_MAINTAIN,
        PHASE_DONE,
        PHASE_PRECHARGE_FAULT,
        PHASE_SAFETY_FAULT,
        PHASE_TRACKING = 0xe,
        PHASE_SUSPENDED,
} Phase;

/* What starts anew with each charge. */
typedef struct ChargeCycle {
        double safety_seconds, precharge_seconds, cc1_seconds, maintain_seconds;
        bool step_done, cc1_timed_out;
        bool forced; /* it has been in forced precharge */
} ChargeCycle;

typedef struct LinearCharger {
        Phase phase, suspended_phase;
        ChargeCycle cycle;
        double timer_rate;
        bool overheated;
        bool was_above_recharge; /* during this PLC IDLE */
        bool misordered;         /* the thresholds, with ChgEn set; already counted */

        /* These outlast a reset. */
        bool ntc_missing;
        double node_voltage; /* of BAT, which a capacitor holds while the cell is out */
        double peak_voltage, peak_current;
} LinearCharger;

void linear_charger_reset(Device *device);

/* Acts on what the host has just written to a register. */
void linear_charger_written(Device *device, unsigned reg, uint8_t before);

/* Runs the timers. */
void linear_charger_elapse(Device *device, double seconds);

/* Moves to the phase that fits, and sets the status bits and the cell's current. */
void linear_charger_settle(Device *device);

/* Ends a charge in one of the two faults. False if none is under way. */
bool linear_charger_fail(Device *device, Phase fault);
