/* MAX17201 and MAX17205. */

#include "simulator/nonvolatile.h"

enum {
        REG_VCELL = 0x009,
        REG_TEMP = 0x008,
        REG_PACK_CFG = 0x0bd,
        REG_AVG_CELL1 = 0x0d4, /* cells 2 to 4 follow downwards */
        REG_CELL1 = 0x0d8,
        REG_CELL_X = 0x0d9,
        REG_BATT = 0x0da,
        REG_TEMP1 = 0x134,
        REG_INT_TEMP = 0x135,
        REG_AVG_TEMP1 = 0x137,
        REG_AVG_INT_TEMP = 0x138,
        REG_AVG_TEMP2 = 0x139,
        REG_TEMP2 = 0x13b,
        REG_N_PACK_CFG = 0x1b5,
        REG_N_RSENSE = 0x1cf,
};

#define PACK_CFG_CXEN BIT(8)
#define PACK_CFG_CHEN BIT(10)
#define PACK_CFG_A2EN BIT(13)

#define BATT_LSB 1.25e-3

static const Word defaults[] = {
        { 0x012, 0x3c00 }, /* QRTable00 */
        { 0x015, 0x0500 }, /* RFast */
        { 0x01d, 0x2210 }, /* Config */
        { 0x022, 0x1b80 }, /* QRTable10 */
        { 0x028, 0x2602 }, /* LearnCfg */
        { 0x029, 0x0ea4 }, /* FilterCfg */
        { 0x02a, 0x2039 }, /* RelaxCfg */
        { 0x02b, 0x3870 }, /* MiscCfg */
        { 0x02c, 0xee56 }, /* TGain */
        { 0x02d, 0x1da4 }, /* TOff */
        { 0x02e, 0x0400 }, /* CGain */
        { 0x032, 0x0b04 }, /* QRTable20 */
        { 0x038, 0x1070 }, /* RComp0 */
        { 0x039, 0x263d }, /* TempCo */
        { 0x042, 0x0885 }, /* QRTable30 */
        { 0x0b4, 0x7f80 }, /* IAlrtTh */
        { 0x0b8, 0x007d }, /* VShdnCfg */
        { 0x0ba, 0x890b }, /* HibCfg */
        { 0x0bb, 0x0050 }, /* Config2 */
        { 0x19f, 0x2602 }, /* nLearnCfg */
        { 0x1a0, 0x3c00 }, /* nQRTable00 */
        { 0x1a1, 0x1b80 }, /* nQRTable10 */
        { 0x1a2, 0x0b04 }, /* nQRTable20 */
        { 0x1a3, 0x0885 }, /* nQRTable30 */
        { 0x1a6, 0x1070 }, /* nRComp0 */
        { 0x1a7, 0x263d }, /* nTempCo */
        { 0x1ab, 0x807f }, /* nMaxMinCurr */
        { 0x1ac, 0x00ff }, /* nMaxMinVolt */
        { 0x1ad, 0x807f }, /* nMaxMinTemp */
        { 0x1b1, 0x0204 }, /* nRippleCfg */
        { 0x1b7, 0x2241 }, /* nConvgCfg */
        { 0x1b8, 0x0110 }, /* nNVCfg0: the factory's, and enDC */
        { 0x1b9, 0x0006 }, /* nNVCfg1 */
        { 0x1ba, 0xff0a }, /* nNVCfg2 */
        { 0x1bb, 0x0002 }, /* nSBSCfg */
        { 0x1c9, 0x0025 }, /* nTCurve */
        { 0x1d2, 0xd5e3 }, /* nAgeFcCfg */
        {},
};

/* The datasheet's example circuits: each cell measured up to 3S, the stack at 4S, a divider above. */
static uint16_t pack_cfg(unsigned cells) {
        unsigned circuit = cells == 1 ? 0x1c00 : cells <= 3 ? 0x3c60 : cells == 4 ? 0x3a00 : 0x3900;

        return (uint16_t) (circuit | cells);
}

static void configure(Chip *chip, const Cell *cell) {
        uint16_t *words = chip->words;

        words[REG_PACK_CFG] = words[REG_N_PACK_CFG] = pack_cfg(cell->count);
        words[REG_N_DESIGN_CAP] = words[REG_DESIGN_CAP];
        words[REG_N_RSENSE] = n_rsense_encode(chip, 10 * MICRO, UINT16_MAX);
}

static uint16_t decikelvin(uint16_t temp) {
        return word_unsigned(((int16_t) temp / 256.0 + 273) * 10);
}

static void task(Chip *chip, const Cell *cell) {
        uint16_t *words = chip->words;
        unsigned config = words[REG_PACK_CFG];
        unsigned filled = MIN(config & 15, (config & PACK_CFG_CHEN) ? 3U : 4U);

        for (unsigned i = 1; i < filled; i++) {
                words[REG_CELL1 - i] = words[REG_CELL1];
                words[REG_AVG_CELL1 - i] = words[REG_AVG_CELL1];
        }
        if (config & PACK_CFG_CXEN)
                words[REG_CELL_X] = words[REG_VCELL];
        words[REG_BATT] = word_unsigned(cell->count * cell->terminals.voltage / BATT_LSB);

        words[REG_TEMP1] = words[REG_INT_TEMP] = decikelvin(words[REG_TEMP]);
        words[REG_AVG_TEMP1] = words[REG_AVG_INT_TEMP] = decikelvin(words[REG_AVG_TA]);
        if (config & PACK_CFG_A2EN) {
                words[REG_TEMP2] = words[REG_TEMP1];
                words[REG_AVG_TEMP2] = words[REG_AVG_TEMP1];
        }
}

const Family family_max1720x = {
        .map = {
                .vcell = REG_VCELL,
                .temp = REG_TEMP,
                .current = 0x00a,
                .avg_current = 0x00b,
                .max_min_temp = 0x01a,
                .max_min_volt = 0x01b,
                .max_min_curr = 0x01c,
                .full_cap_rep = 0x035,
                .full_cap = 0x010,
                .mix_cap = 0x00f,
                .cell1 = REG_CELL1,
                .avg_cell1 = REG_AVG_CELL1,
                .config2 = 0x0bb,
                .rom_id = REG_N_ROM_ID,
        },
        .defaults = defaults,
        .task_period_ns = TASK_PERIOD_351_MS,
        .cycles_lsb = 0.16,
        .age_from_full_cap_nom = true,
        .configure = configure,
        .task = task,
};
