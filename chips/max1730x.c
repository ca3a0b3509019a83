/* MAX17301 to MAX17303: a gauge with a protector. The MAX17320 is their sibling for two to four cells. */

#include "chips/chip-private.h"

static const ProtectorBit max1730x_protector_bits[] = {
        { "ChgWDT", 15 },
        { "TooHotC", 14 },
        { "Full", 13, .is_normal = true },
        { "TooColdC", 12 },
        { "OVP", 11 },
        { "OCCP", 10 },
        { "Qovflw", 9 },
        { "ResCFault", 7 },
        { "PermFail", 6 },
        { "DieHot", 5 },
        { "TooHotD", 4 },
        { "UVP", 3 },
        { "ODCP", 2 },
        { "ResDFault", 1 },
        { "Shdn", 0, .is_normal = true },
        {},
};

const Family max1730x_family = {
        .registers = {
                M5_REGISTERS,
                PROTECTOR_REGISTERS,
                ROM_ID_REGISTERS,
                PROTECTOR_SETTING_REGISTERS,
                /* The datasheet prints 1F5h, which lies in the log's window. */
                [REG_FET_STATUS] = { 0x0f5, PACE_FAST },
                [REG_NNV_CFG1] = { 0x1b9, PACE_SLOW },
                [REG_NV_PRT_TH2] = { 0x1d4, PACE_SLOW },
                [REG_NCHARGE_VOLTAGE] = { 0x1d9, PACE_SLOW },
                [REG_AGE_FORECAST] = { 0x0b9, PACE_ON_DEMAND },
                [REG_NNV_CFG0] = { 0x1b8, PACE_ON_DEMAND },
                [REG_NNV_CFG2] = { 0x1ba, PACE_ON_DEMAND },
                [REG_NV_WINDOW] = { 0x1f0, PACE_ON_DEMAND, LOG_PAGE_WORDS },
                [REG_NDESIGN_CAP] = { 0x1b3, PACE_SLOW },
                [REG_NRSENSE] = { 0x1cf, PACE_SLOW },
                [REG_NPROT_CFG] = { 0x1d7, PACE_SLOW },
        },
        .capabilities = CAPABILITY_PROTECTOR | CAPABILITY_SILENT_FAULTS | CAPABILITY_CHARGER,
        .cycles_step_percent = 25,
        .nrsense_mask = 0xffff,
        .nrsense_step_nohm = 10 * MICRO,
        .protector_bits = max1730x_protector_bits,
        .decode_charger = max1730x_decode_charger,
        .nv = &max1730x_nv,
        .config2_commands = BIT(15),
        .alrt_hazard_register = REG_NPROT_CFG,
        .alrt_hazard_mask = NPROT_CFG_OVREN,
        .learned_words = LEARNED_IN_NV,
};

static const ProtectorBit max17320_protector_bits[] = {
        { "ChgWDT", 15 },
        { "TooHotC", 14 },
        { "Full", 13, .is_normal = true },
        { "TooColdC", 12 },
        { "OVP", 11 },
        { "OCCP", 10 },
        { "Qovflw", 9 },
        { "PreqF", 8 },
        { "Imbalance", 7 },
        { "PermFail", 6 },
        { "DieHot", 5 },
        { "TooHotD", 4 },
        { "UVP", 3 },
        { "ODCP", 2 },
        { "ResDFault", 1 },
        { "Ship", 0, .is_normal = true },
        {},
};

#define MAX17320_BATT_STEP_NV INT64_C(312500)

static void max17320_decode_voltages(const Chip *chip, Reading *reading) {
        unsigned n_cells = bits(chip->words[REG_PACK_CFG], 1, 0) + 2;

        reading->series_cells = chip->known[REG_PACK_CFG] ? n_cells : 0;
        if (chip->known[REG_BATT])
                reading->voltage_v = value_of(chip->words[REG_BATT] * MAX17320_BATT_STEP_NV);
        if (chip->known[REG_PACK_CFG] && n_cells <= CELLS_MAX)
                chip_decode_cells(chip, n_cells, reading);
}

const Family max17320_family = {
        .registers = {
                M5_REGISTERS,
                PROTECTOR_REGISTERS,
                ROM_ID_REGISTERS,
                [REG_CELL4] = { 0x0d5, PACE_FAST },
                [REG_CELL3] = { 0x0d6, PACE_FAST },
                [REG_CELL2] = { 0x0d7, PACE_FAST },
                [REG_CELL1] = { 0x0d8, PACE_FAST },
                [REG_BATT] = { 0x0da, PACE_FAST },
                [REG_PACK_CFG] = { 0x1b5, PACE_SLOW },
                [REG_NDESIGN_CAP] = { 0x1b3, PACE_SLOW },
                [REG_NRSENSE] = { 0x1cf, PACE_SLOW },
                [REG_NPROT_CFG] = { 0x1d7, PACE_SLOW },
        },
        .capabilities = CAPABILITY_PROTECTOR,
        .cycles_step_percent = 25,
        .nrsense_mask = 0xffff,
        .nrsense_step_nohm = 10 * MICRO,
        .protector_bits = max17320_protector_bits,
        .decode_voltages = max17320_decode_voltages,
        .alrt_hazard_register = REG_NPROT_CFG,
        .alrt_hazard_mask = NPROT_CFG_OVREN,
        .learned_words = LEARNED_IN_NV,
};
