/* MAX17201 and MAX17205. */

#include <math.h>

#include "simulator/alerts.h"
#include "simulator/forecast.h"
#include "simulator/nonvolatile.h"

enum {
        REG_VCELL = 0x009,
        REG_TEMP = 0x008,
        REG_CONFIG = 0x01d,
        REG_CONFIG2 = 0x0bb,
        REG_PACK_CFG = 0x0bd,
        REG_AVG_CELL1 = 0x0d4, /* cells 2 to 4 follow downwards */
        REG_CELL1 = 0x0d8,
        REG_CELL_X = 0x0d9,
        REG_BATT = 0x0da,
        REG_ODSC_TH = 0x0f2,
        REG_ODSC_CFG = 0x0f3,
        REG_TEMP1 = 0x134,
        REG_INT_TEMP = 0x135,
        REG_AVG_TEMP1 = 0x137,
        REG_AVG_INT_TEMP = 0x138,
        REG_AVG_TEMP2 = 0x139,
        REG_TEMP2 = 0x13b,
        REG_N_ICHG_TERM = 0x19c,
        REG_N_SOC = 0x1ae,
        REG_N_PACK_CFG = 0x1b5,
        REG_N_NV_CFG0 = 0x1b8,
        REG_N_NV_CFG1 = 0x1b9,
        REG_N_NV_CFG2 = 0x1ba,
        REG_N_RSENSE = 0x1cf,
};

#define PACK_CFG_CXEN BIT(8)
#define PACK_CFG_CHEN BIT(10)
#define PACK_CFG_A2EN BIT(13)

#define CONFIG_ALRTP 11
#define N_CONFIG_ALSH 5
#define N_CONFIG_AS_CONFIG 0x7fdc
#define NV_CFG2_EN_SOC 14

/* In each byte of ODSCCfg. */
#define COMPARATOR_ENABLED 6
#define COMPARATOR_TRIPPED 7

#define BATT_LSB 1.25e-3
#define SHUTDOWN_NS (45 * UNIT)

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
        { 0x1b8, 0x0190 }, /* nNVCfg0: the factory's, enICT and enDC */
        { 0x1b9, 0x0006 }, /* nNVCfg1 */
        { 0x1ba, 0xff0a }, /* nNVCfg2 */
        { 0x1bb, 0x0002 }, /* nSBSCfg */
        { 0x1c9, 0x0025 }, /* nTCurve */
        { 0x1d2, 0xd5e3 }, /* nAgeFcCfg */
        {},
};

/* The datasheet's table of nonvolatile memory configuration options. */
static const Copy restored[] = {
        { 0x012, 0x1a0 }, /* QRTable00 */
        { 0x022, 0x1a1 }, /* QRTable10 */
        { 0x032, 0x1a2 }, /* QRTable20 */
        { 0x042, 0x1a3 }, /* QRTable30 */
        { REG_CYCLES, REG_N_CYCLES },
        { 0x038, 0x1a6 }, /* RComp0 */
        { 0x039, 0x1a7 }, /* TempCo */
        { REG_PACK_CFG, REG_N_PACK_CFG },
        { 0x0ba, 0x1b4, REG_N_NV_CFG0, 1 }, /* HibCfg */
        { 0x02b, 0x1b2, REG_N_NV_CFG0, 3 }, /* MiscCfg */
        { REG_DESIGN_CAP, REG_N_DESIGN_CAP, REG_N_NV_CFG0, 4 },
        { REG_VEMPTY, 0x19e, REG_N_NV_CFG0, 5 },
        { REG_ICHG_TERM, REG_N_ICHG_TERM, REG_N_NV_CFG0, 7 },
        { 0x028, 0x19f, REG_N_NV_CFG0, 8 }, /* LearnCfg */
        { 0x02a, 0x1b6, REG_N_NV_CFG0, 9 }, /* RelaxCfg */
        { REG_FILTER_CFG, 0x19d, REG_N_NV_CFG0, 10 },
        { REG_VALRT_TH, 0x1c0, REG_N_NV_CFG1, 3 },
        { REG_TALRT_TH, 0x1c1, REG_N_NV_CFG1, 3 },
        { REG_SALRT_TH, 0x1c2, REG_N_NV_CFG1, 3 },
        { 0x0b4, 0x1c3, REG_N_NV_CFG1, 3 }, /* IAlrtTh */
        { REG_ODSC_TH, 0x18e, REG_N_NV_CFG1, 11 },
        { REG_ODSC_CFG, 0x18f, REG_N_NV_CFG1, 11 },
        { REG_FULL_SOC_THR, 0x1c6, REG_N_NV_CFG1, 13 },
        { 0x036, 0x1a8, REG_N_NV_CFG2, 8 }, /* IAvgEmpty */
        {},
};

static const Copy saved[] = {
        { 0x1a0, 0x012 }, /* QRTable00 */
        { 0x1a1, 0x022 }, /* QRTable10 */
        { 0x1a2, 0x032 }, /* QRTable20 */
        { 0x1a3, 0x042 }, /* QRTable30 */
        { REG_N_CYCLES, REG_CYCLES },
        { 0x1a6, 0x038 },                   /* RComp0 */
        { 0x1a7, 0x039 },                   /* TempCo */
        { 0x1a8, 0x036, REG_N_NV_CFG2, 8 }, /* IAvgEmpty */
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
        words[REG_N_ICHG_TERM] = words[REG_ICHG_TERM];
}

static void restart(Chip *chip) {
        nonvolatile_restore_common(chip, REG_N_NV_CFG2);
        nonvolatile_apply(chip, restored);
        if (chip_bit(chip, REG_N_NV_CFG0, NV_CFG0_EN_CFG))
                nonvolatile_restore_config(chip, N_CONFIG_AS_CONFIG);
}

static bool save_is_due(const Chip *chip) {
        double unsaved =
                (chip->words[REG_CYCLES] - chip->words[REG_N_CYCLES]) * chip->part->family->cycles_lsb;

        return unsaved > ((chip->words[REG_N_NV_CFG2] & 0x7f) + 1) / 2.0;
}

static void save(Chip *chip) {
        uint16_t *words = chip->words;

        nonvolatile_save_common(chip, REG_N_NV_CFG2);
        nonvolatile_apply(chip, saved);
        if (chip_bit(chip, REG_N_NV_CFG2, NV_CFG2_EN_SOC))
                words[REG_N_SOC] = (words[REG_MIX_SOC] & 0xff00) | words[REG_VFSOC] >> 8;
}

/* Shows the comparators a current that has lasted so long. */
static void compare(Chip *chip, double current, double seconds) {
        static const struct {
                unsigned shift;
                double volts_per_step, seconds_per_step;
        } comparators[] = {
                { 0, 2.5e-3, 977e-6 }, /* overdischarge */
                { 8, 5e-3, 61e-6 },    /* short circuit */
        };
        double volts = -current * (double) chip->rsense_nohm / UNIT;

        for (size_t i = 0; i < G_N_ELEMENTS(comparators); i++) {
                unsigned shift = comparators[i].shift;
                unsigned code = chip->words[REG_ODSC_TH] >> shift & 31;
                unsigned delay = chip->words[REG_ODSC_CFG] >> shift & 15;
                bool tripped = chip_bit(chip, REG_ODSC_CFG, shift + COMPARATOR_ENABLED) &&
                               volts > (31 - code) * comparators[i].volts_per_step &&
                               seconds >= 2e-6 + delay * comparators[i].seconds_per_step;

                /* Only with a delay does the flag latch. */
                if (tripped || delay == 0)
                        chip_set_bit(chip, REG_ODSC_CFG, shift + COMPARATOR_TRIPPED, tripped);
        }
}

static const char *alrt_hazard(const Chip *chip) {
        bool on =
                chip_bit(chip, REG_N_NV_CFG0, NV_CFG0_EN_CFG) && chip_bit(chip, REG_N_CONFIG, N_CONFIG_ALSH);

        return on ? "ALSH" : NULL;
}

static void sense(Chip *chip, const Cell *cell) {
        if (cell->spike_seconds > 0)
                compare(chip, fmin(cell->spike, cell->terminals.current), cell->spike_seconds);
        else
                compare(chip, cell->terminals.current, INFINITY);

        if (!chip->alrt_low || !alrt_hazard(chip))
                chip->shutdown_ns = 0;
        else if (chip->shutdown_ns == 0)
                chip->shutdown_ns = chip->now_ns + SHUTDOWN_NS;
}

static bool pulls_alrt(const Chip *chip, bool alerting) {
        for (unsigned shift = 0; shift <= 8; shift += 8)
                if (chip_bit(chip, REG_ODSC_CFG, shift + COMPARATOR_ENABLED) &&
                    chip_bit(chip, REG_ODSC_CFG, shift + COMPARATOR_TRIPPED))
                        alerting = true;

        return alerting != chip_bit(chip, REG_CONFIG, CONFIG_ALRTP);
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

        words[REG_TEMP1] = words[REG_INT_TEMP] = decikelvin(word_signed(cell->terminals.temperature * 256));
        words[REG_AVG_TEMP1] = words[REG_AVG_INT_TEMP] = decikelvin(words[REG_AVG_TA]);
        if (config & PACK_CFG_A2EN) {
                words[REG_TEMP2] = words[REG_TEMP1];
                words[REG_AVG_TEMP2] = words[REG_AVG_TEMP1];
        }

        forecast_at_rate(chip, REG_AT_RATE);
}

static const LifeLogLayout life_log = {
        .pages = 203,
        .window = 0x1e0,
        .recall_first = 0xe226,
        .recall_flags_first = 0xe2fa,
        .recall_flags_last = 0xe2fe,
        .write_flags_offset = PAGE_WORDS + 1,
        .secret_budget_offset = 4 * PAGE_WORDS + 6,
        .nv_cfg0 = REG_N_NV_CFG0,
        .age_fc_cfg = 0x1d2,
        .forecast_lsb = 0.16,
};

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
                .config = REG_CONFIG,
                .config2 = REG_CONFIG2,
                .misc_cfg = 0x02b,
                .ialrt_th = 0x0b4,
                .hib_cfg = 0x0ba,
                .rcomp0 = 0x038,
                .temp_co = 0x039,
                .rom_id = REG_N_ROM_ID,
        },
        .defaults = defaults,
        .task_period_ns = TASK_PERIOD_351_MS,
        .cycles_lsb = 0.16,
        .age_from_full_cap_nom = true,
        .documented = {
                [0x00] = 0xffff, [0x01] = 0xffff, [0x02] = 0xff8f, [0x03] = 0xe764, [0x04] = 0x2464,
                [0x06] = 0x0003, [0x07] = 0x8000, [0x0b] = 0x7f11, [0x0c] = 0xffff, [0x0d] = 0xf7fe,
                [0x0f] = 0x880c, [0x10] = 0xffdf, [0x11] = 0x1fff, [0x12] = 0x000f, [0x13] = 0xfbf0,
                [0x14] = 0xf000, [0x16] = 0x2180, [0x17] = 0x0001, [0x18] = 0xffff, [0x19] = 0xffff,
                [0x1a] = 0xffff, [0x1b] = 0xffff, [0x1c] = 0xffff, [0x1d] = 0xffff, [0x1e] = 0xffff,
        },
        .start_up_ns = 1845 * MILLI,
        .has_sbs = true,
        .restart_command = BIT(0),
        .presence_flags = BIT(STATUS_BST) | BIT(STATUS_BI) | BIT(STATUS_BR),
        .life_log = &life_log,
        .configure = configure,
        .restart = restart,
        .task = task,
        .sense = sense,
        .pulls_alrt = pulls_alrt,
        .alrt_hazard = alrt_hazard,
        .save_is_due = save_is_due,
        .save = save,
};
