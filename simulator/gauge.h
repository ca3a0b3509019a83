#pragma once

/* The ModelGauge m5 part that all families share: measurements, averages, capacities, times and flags. It is
 * an ideal gauge that knows the cell's true charge, not the vendor's algorithm. */

#include "simulator/family.h"

/* At the same address in every family. */
enum {
        REG_VALRT_TH = 0x001,
        REG_TALRT_TH = 0x002,
        REG_SALRT_TH = 0x003,
        REG_REP_CAP = 0x005,
        REG_REP_SOC = 0x006,
        REG_AGE = 0x007,
        REG_MIX_SOC = 0x00d,
        REG_AV_SOC = 0x00e,
        REG_TTE = 0x011,
        REG_FULL_SOC_THR = 0x013,
        REG_RCELL = 0x014,
        REG_AVG_TA = 0x016,
        REG_CYCLES = 0x017,
        REG_DESIGN_CAP = 0x018,
        REG_AVG_VCELL = 0x019,
        REG_ICHG_TERM = 0x01e,
        REG_AV_CAP = 0x01f,
        REG_TTF = 0x020,
        REG_DEV_NAME = 0x021,
        REG_FULL_CAP_NOM = 0x023,
        REG_FILTER_CFG = 0x029,
        REG_VEMPTY = 0x03a,
        REG_FSTAT = 0x03d,
        REG_TIMER = 0x03e,
        REG_VF_REM_CAP = 0x04a,
        REG_QH = 0x04d,
        REG_TIMER_H = 0x0be,
        REG_VFOCV = 0x0fb,
        REG_VFSOC = 0x0ff,
};

/* On the parts with nonvolatile memory. */
enum {
        REG_N_FULL_CAP_NOM = 0x1a5,
        REG_N_FULL_CAP_REP = 0x1a9,
        REG_N_DESIGN_CAP = 0x1b3,
        REG_N_ROM_ID = 0x1bc,
};

#define VOLTAGE_LSB 78.125e-6

/* What the chip holds more finely than its registers show, in register steps. */
typedef struct Gauge {
        double avg_vcell, avg_cell, avg_current, avg_temp, avg_power;
        double cycles_rest, qh_rest, timer_rest;
        bool full;
        double charge_when_full;
} Gauge;

void gauge_configure(Chip *chip, const Cell *cell);

/* With 'seconds' at 0 it is the first reading, which seeds the averages. */
void gauge_task(Chip *chip, const Cell *cell, double seconds);

/* The largest capacity that the registers can hold, in ampere-hours. */
double gauge_capacity_max(const Chip *chip);

/* Rounded, and clipped to what a register holds. */
uint16_t word_unsigned(double steps);
uint16_t word_signed(double steps);
