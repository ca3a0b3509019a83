/* MAX17201 and MAX17205: a gauge that configures itself from nonvolatile memory. */

#include "chips/chip-private.h"

#define PACK_CFG_CHEN BIT(10)
#define BATT_STEP_NV (1250 * MICRO)

/* VCell is the lowest cell. Cell1-4 are measurements only with ChEn, and otherwise computed copies. */
static void decode_voltages(const Chip *chip, Reading *reading) {
        unsigned n_cells = chip->known[REG_PACK_CFG] ? bits(chip->words[REG_PACK_CFG], 3, 0) : 0;

        if (!chip->part->in_series_packs || n_cells == 1) {
                reading->voltage_v = chip_value(chip, REG_VCELL, FORMAT_VOLTAGE);
                return;
        }

        if (chip->known[REG_BATT])
                reading->voltage_v = value_of(chip->words[REG_BATT] * BATT_STEP_NV);
        if (chip_flag(chip, REG_PACK_CFG, PACK_CFG_CHEN) && n_cells <= CELLS_MAX)
                chip_decode_cells(chip, n_cells, reading);
}

const Family max1720x_family = {
        .registers = {
                M5_REGISTERS,
                GAUGE_MEASUREMENT_REGISTERS,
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
                [REG_NRSENSE] = { 0x1cf, PACE_SLOW },
        },
        .cycles_step_percent = 16,
        .nrsense_mask = 0xffff,
        .nrsense_step_nohm = 10 * MICRO,
        .decode_voltages = decode_voltages,
};
