/* MAX17260 to MAX17263, and the gauge of the MAX20357. */

#include "simulator/chip.h"

static const Word defaults[] = {
        { 0x01d, 0x2210 }, /* Config */
        { 0x028, 0x4486 }, /* LearnCfg */
        { 0x029, 0xcea4 }, /* FilterCfg */
        { 0x02a, 0x2039 }, /* RelaxCfg */
        { 0x02b, 0x3870 }, /* MiscCfg */
        { 0x02c, 0xee56 }, /* TGain */
        { 0x02d, 0x1da4 }, /* TOff */
        { 0x02e, 0x0400 }, /* CGain */
        { 0x043, 0x8080 }, /* RGain */
        { 0x0b4, 0x7f80 }, /* IAlrtTh */
        { 0x0b9, 0x0025 }, /* Curve */
        { 0x0ba, 0x870c }, /* HibCfg */
        { 0x0bb, 0x3658 }, /* Config2 */
        { 0x0d1, 0x479e }, /* ScOcvLim */
        { 0x0d3, 0x1002 }, /* SOCHold */
        { 0x0d8, 0x9600 }, /* MinSysVoltage */
        {},
};

#define REG_STATUS2 0x0b0
#define STATUS2_FULL_DET 5

static void task(Chip *chip, const Cell *cell) {
        chip_set_bit(chip, REG_STATUS2, STATUS2_FULL_DET, chip->gauge.full);
}

const Family family_max1726x = {
        .map = {
                .vcell = 0x009,
                .temp = 0x008,
                .current = 0x00a,
                .avg_current = 0x00b,
                .max_min_temp = 0x01a,
                .max_min_volt = 0x01b,
                .max_min_curr = 0x01c,
                .full_cap_rep = 0x010,
                .full_cap = 0x035,
                .mix_cap = 0x00f,
                .die_temp = 0x034,
                .power = 0x0b1,
                .avg_power = 0x0b3,
                .config2 = 0x0bb,
        },
        .defaults = defaults,
        .task_period_ns = TASK_PERIOD_176_MS,
        .cycles_lsb = 0.01,
        .task = task,
};
