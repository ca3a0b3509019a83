#pragma once

/* The ModelGauge m5 part that all families share: measurements, averages, capacities, times and flags. It is
 * an ideal gauge that knows the cell's true charge, not the vendor's algorithm. */

#include "simulator/family.h"

/* At the same address in every family. */
enum {
        REG_STATUS = 0x000,
        REG_VALRT_TH = 0x001,
        REG_TALRT_TH = 0x002,
        REG_SALRT_TH = 0x003,
        REG_AT_RATE = 0x004,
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
        REG_COMMAND = 0x060,
        REG_STATUS2 = 0x0b0,
        REG_TIMER_H = 0x0be,
        REG_VFOCV = 0x0fb,
        REG_VFSOC = 0x0ff,
};

/* On the parts without nonvolatile memory. */
enum {
        REG_MODEL_LOCK1 = 0x062,
        REG_MODEL_LOCK2 = 0x063,
        REG_MODEL_FIRST = 0x080,
        REG_MODEL_LAST = 0x0af,
};

/* On the parts with it. */
enum {
        REG_COMM_STAT = 0x061,
        REG_LOCK = 0x07f,
        REG_N_LEARNED_FIRST = 0x1a0,
        REG_N_CYCLES = 0x1a4,
        REG_N_FULL_CAP_NOM = 0x1a5,
        REG_N_FULL_CAP_REP = 0x1a9,
        REG_N_CONFIG = 0x1b0,
        REG_N_DESIGN_CAP = 0x1b3,
        REG_N_ROM_ID = 0x1bc,
};

#define VOLTAGE_LSB 78.125e-6

/* Across the sense resistor. */
#define CURRENT_LSB_V 1.5625e-6
#define CAPACITY_LSB_VH 5e-6
#define POWER_LSB_V2 8e-6

#define PERCENT_FULL (100 * 256)
#define NO_ESTIMATE 0xffff
#define FSTAT_DNR 0

/* 1 C in steps of current, for each step of capacity. */
#define CURRENT_PER_CAPACITY 3.2

/* What the chip holds more finely than its registers show, in register steps. */
typedef struct Gauge {
        double avg_vcell, avg_cell, avg_current, avg_temp, avg_power;
        double cycles_rest, qh_rest, timer_rest;
        uint16_t at_rate; /* as the last task saw it */
        bool full;
        double charge_when_full;

        /* Without a model of the cell, it starts from the voltage and counts against the wrong capacity. */
        bool default_model;
        double seed_estimate, seed_charge;
} Gauge;

/* Sets the power-up values that all families share. */
void gauge_reset(Chip *chip);

void gauge_configure(Chip *chip, const Cell *cell);

/* Takes the first guess at the charge, when DNR clears. */
void gauge_seed(Chip *chip, const Cell *cell);

/* The two halves of a task. With 'seconds' at 0 it is the first reading, which seeds the averages. */
void gauge_measure(Chip *chip, const Cell *cell, double seconds);
void gauge_estimate(Chip *chip, const Cell *cell, double seconds);

void gauge_count_cycles(Chip *chip, double cycles);

/* Shows the timer and the MaxMin registers a share of a day with one cycle in it. */
void gauge_imagine_use(Chip *chip, const Cell *cell, double days);

/* Moves the learned registers on from what they hold, after the cell has aged by a cycle. */
void gauge_learn(Chip *chip, const Cell *cell);

/* All in register steps. */
uint16_t gauge_time_to_move(double capacity, int current);

/* The largest capacity that the registers can hold, in ampere-hours. */
double gauge_capacity_max(const Chip *chip);

/* Rounded, and clipped to what a register holds. */
uint16_t word_unsigned(double steps);
uint16_t word_signed(double steps);
