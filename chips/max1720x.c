/* MAX17201 and MAX17205: a gauge that configures itself from nonvolatile memory. */

#include "chips/chip-private.h"

#define PACK_CFG_CHEN BIT(10)
#define NCONFIG_ALSH BIT(5)
#define CONFIG2_POR_CMD BIT(0)
#define BATT_STEP_NV (1250 * MICRO)
#define RESTORE_TRIES 3

/* VCell is the lowest cell. Cell1-4 are measurements only with ChEn, and otherwise computed copies. */
static void decode_voltages(const Chip *chip, Reading *reading) {
        unsigned n_cells = chip->known[REG_PACK_CFG] ? bits(chip->words[REG_PACK_CFG], 3, 0) : 0;

        reading->series_cells = chip->part->in_series_packs ? n_cells : 1;
        if (reading->series_cells == 1) {
                reading->voltage_v = chip_value(chip, REG_VCELL, FORMAT_VOLTAGE);
                return;
        }

        if (chip->known[REG_BATT])
                reading->voltage_v = value_of(chip->words[REG_BATT] * BATT_STEP_NV);
        if (chip_flag(chip, REG_PACK_CFG, PACK_CFG_CHEN) && n_cells <= CELLS_MAX)
                chip_decode_cells(chip, n_cells, reading);
}

/* Page 1Ah. Without its bit in nNVCfg2, a word is the pack maker's own memory. nCycles goes first: a reset
 * on the way then leaves the chip's copy older than ours, and the restore is done again. */
static const struct {
        LearnedWord word;
        unsigned index;
        uint16_t enable;
} saved_words[] = {
        { LEARNED_CYCLES, 0x4 },
        { LEARNED_QR_TABLE00, 0x0 },
        { LEARNED_QR_TABLE10, 0x1 },
        { LEARNED_QR_TABLE20, 0x2 },
        { LEARNED_QR_TABLE30, 0x3 },
        { LEARNED_FULL_CAP_NOM, 0x5 },
        { LEARNED_RCOMP0, 0x6 },
        { LEARNED_TEMP_CO, 0x7 },
        { LEARNED_IAVG_EMPTY, 0x8, BIT(8) },
        { LEARNED_FULL_CAP_REP, 0x9, BIT(9) },
        { LEARNED_TIMER_H, 0xf, BIT(15) },
};

static int write_shadow(Chip *chip, const Learned *learned) {
        uint16_t enables, word;

        int r = chip_read_stable(chip, REG_NNV_CFG2, &enables);

        for (size_t i = 0; i < G_N_ELEMENTS(saved_words) && r >= 0; i++) {
                uint16_t wanted = saved_words[i].word == LEARNED_CYCLES
                                          ? chip_cycles_word(chip, learned->cycles_percent)
                                          : learned->words[saved_words[i].word];

                if ((enables & saved_words[i].enable) != saved_words[i].enable)
                        continue;

                r = chip_write_at(chip, REG_NLEARNED, saved_words[i].index, wanted);
                if (r >= 0)
                        r = chip_read_stable_at(chip, REG_NLEARNED, saved_words[i].index, &word);
                if (r >= 0 && word != wanted)
                        r = -EPERM;
        }

        return r;
}

static int is_older(Chip *chip, const Learned *learned) {
        uint16_t cycles;

        int r = chip_read_stable(chip, REG_CYCLES, &cycles);
        return r < 0 ? r : chip_cycles_percent(chip, cycles) < learned->cycles_percent;
}

/* A restart of the gauge takes up what is in shadow RAM, and spends no nonvolatile write. */
static int restore_once(Chip *chip, const Learned *learned, GError **error) {
        int r = chip_check_same_pack(chip, error);
        if (r >= 0)
                r = chip_step(write_shadow(chip, learned), "write the learned parameters", error);
        if (r < 0)
                return r;

        r = chip_step(chip_write(chip, REG_CONFIG2, CONFIG2_POR_CMD), "restart the gauge", error);
        if (r < 0)
                return r;

        return chip_wait_until_ready(chip, error);
}

static int restore(Chip *chip, const Learned *learned, bool even_if_older, GError **error) {
        for (unsigned tries = 0;; tries++) {
                int r = even_if_older && tries == 0
                                ? 1
                                : chip_step(is_older(chip, learned), "read Cycles", error);
                if (r <= 0)
                        return r < 0 ? r : tries > 0;
                if (tries == RESTORE_TRIES)
                        return chip_step(-EPERM, "restore the learned parameters", error);

                g_autoptr(GError) failure = NULL;
                r = restore_once(chip, learned, &failure);
                if (r < 0 && (r != -EPERM || tries + 1 == RESTORE_TRIES)) {
                        g_propagate_error(error, g_steal_pointer(&failure));
                        return r;
                }
        }
}

const Family max1720x_family = {
        .registers = {
                M5_REGISTERS,
                GAUGE_REGISTERS,
                ROM_ID_REGISTERS,
                [REG_CGAIN] = { 0x02e, PACE_SLOW },
                /* 010h, where the other families have it, is FullCap here. */
                [REG_FULL_CAP_REP] = { 0x035, PACE_FAST },
                [REG_PACK_CFG] = { 0x0bd, PACE_SLOW },
                [REG_CELL4] = { 0x0d5, PACE_FAST },
                [REG_CELL3] = { 0x0d6, PACE_FAST },
                [REG_CELL2] = { 0x0d7, PACE_FAST },
                [REG_CELL1] = { 0x0d8, PACE_FAST },
                [REG_BATT] = { 0x0da, PACE_FAST },
                [REG_IAVG_EMPTY] = { 0x036, PACE_ON_DEMAND },
                [REG_ODSC_TH] = { 0x0f2, PACE_ON_DEMAND },
                [REG_ODSC_CFG] = { 0x0f3, PACE_ON_DEMAND },
                [REG_COMM_STAT] = { 0x061, PACE_ON_DEMAND },
                [REG_LOCK] = { 0x07f, PACE_ON_DEMAND },
                [REG_SHA] = { 0x0c0, PACE_ON_DEMAND, 16 },
                [REG_NDESIGN_CAP] = { 0x1b3, PACE_SLOW },
                [REG_NLEARNED] = { 0x1a0, PACE_ON_DEMAND, 16 },
                [REG_NCONFIG] = { 0x1b0, PACE_SLOW },
                [REG_NNV_CFG2] = { 0x1ba, PACE_ON_DEMAND },
                [REG_AGE_FORECAST] = { 0x0b9, PACE_ON_DEMAND },
                [REG_NNV_CFG0] = { 0x1b8, PACE_ON_DEMAND },
                [REG_NV_WINDOW] = { 0x1e0, PACE_ON_DEMAND, LOG_PAGE_WORDS },
                [REG_NRSENSE] = { 0x1cf, PACE_SLOW },
        },
        .capabilities = CAPABILITY_COMPARATORS,
        .cycles_step_percent = 16,
        .nrsense_mask = 0xffff,
        .nrsense_step_nohm = 10 * MICRO,
        .decode_voltages = decode_voltages,
        .nv = &max1720x_nv,
        .detects_removal = true,
        .config2_commands = CONFIG2_POR_CMD,
        .alrt_hazard_register = REG_NCONFIG,
        .alrt_hazard_mask = NCONFIG_ALSH,
        .learned_words = LEARNED_IN_NV | BIT(LEARNED_IAVG_EMPTY),
        .restore = restore,
};
