#pragma once

/* The MAX17332's charger: temperature zones, steps, manual control, and the limits that follow from them. */

#include "simulator/chip.h"

enum {
        REG_CHG_STAT = 0x0a3,
        REG_FPROT_STAT = 0x0da,
        REG_PCKP = 0x0db,
};

#define FPROT_STAT_IS_DIS 5

/* By nDesignCap.QScale: the capacity step in steps of DesignCap, which is also the current step in
 * milliamperes at 10 mΩ. */
extern const double charger_qscale_steps[8];

/* Once per task, on the rail. */
void charger_task(Chip *chip, const Cell *cell);

/* ChgStat, on the rail. */
uint16_t charger_status(const Chip *chip);

Path charger_path(const Chip *chip);

/* Counts a manual target above the chip's own as a violation. */
void charger_check_write(Chip *chip, unsigned reg, uint16_t word);
