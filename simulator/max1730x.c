/* MAX17301 to MAX17303. */

#include "simulator/protector.h"
#include "simulator/trips.h"

enum {
        REG_HCONFIG2 = 0x0f5,
        REG_S_AT_RATE = 0x104,
        REG_N_ICHG_TERM = 0x19c,
        REG_N_NV_CFG0 = 0x1b8,
        REG_N_NV_CFG1 = 0x1b9,
        REG_N_NV_CFG2 = 0x1ba,
        REG_N_RSENSE = 0x1cf,
        REG_N_CHECKED_FIRST = 0x1d0,
};

#define HCONFIG2_CHGS 6
#define HCONFIG2_DISS 7
#define NV_CFG0_EN_SBS 0
#define BATT_LSB 1.25e-3

static const Word defaults[] = {
        { 0x00b, 0x2214 }, /* Config */
        { 0x00f, 0x3870 }, /* MiscCfg */
        { 0x015, 0x0500 }, /* RFast */
        { 0x028, 0x3200 }, /* ChargingCurrent: nJEITAC's 20 mV for room temperature */
        { 0x029, 0x0ea4 }, /* FilterCfg */
        { 0x02a, 0xd200 }, /* ChargingVoltage: 4.2 V */
        { 0x0ab, 0x2058 }, /* Config2 */
        { 0x0f5, 0x00c0 }, /* HConfig2: both FETs on */
        { 0x1a6, 0x08cc }, /* nRComp0 */
        { 0x1a7, 0x223e }, /* nTempCo */
        { 0x1ab, 0x807f }, /* nMaxMinCurr */
        { 0x1ac, 0x00ff }, /* nMaxMinVolt */
        { 0x1ad, 0x807f }, /* nMaxMinTemp */
        { 0x1b1, 0x0204 }, /* nRippleCfg */
        { 0x1b5, 0x1101 }, /* nPackCfg */
        { 0x1b6, 0x0839 }, /* nRelaxCfg */
        { 0x1b7, 0x2241 }, /* nConvgCfg */
        { 0x1b8, 0x0290 }, /* nNVCfg0: the factory's, enICT and enDC */
        { 0x1b9, 0x0986 }, /* nNVCfg1 */
        { 0x1ba, 0xfe0a }, /* nNVCfg2 */
        { 0x1bb, 0x0909 }, /* nHibCfg */
        { 0x1c0, 0x8480 }, /* nPReserved0 */
        { 0x1c1, 0x8780 }, /* nPReserved1 */
        { 0x1c3, 0xde00 }, /* nPReserved3 */
        { 0x1c8, 0x4000 }, /* nCGain */
        { 0x1c9, 0x0025 }, /* nTCurve */
        { 0x1ca, 0xee56 }, /* nTGain */
        { 0x1cb, 0x1da4 }, /* nTOff */
        { 0x1d0, 0x508c }, /* nVPrtTh1 */
        { 0x1d1, 0x3700 }, /* nTPrtTh1 */
        { 0x1d2, 0x5528 }, /* nTPrtTh3 */
        { 0x1d3, 0x4bb5 }, /* nIPrtTh1 */
        { 0x1d4, 0xdc00 }, /* nVPrtTh2 */
        { 0x1d5, 0x2d0a }, /* nTPrtTh2 */
        { 0x1d6, 0x7a28 }, /* nProtMiscTh */
        { 0x1d7, 0x0a00 }, /* nProtCfg */
        { 0x1d8, 0x644b }, /* nJEITAC */
        { 0x1d9, 0x0059 }, /* nJEITAV */
        { 0x1da, 0x5054 }, /* nJEITACfg */
        { 0x1db, 0xc884 }, /* nStepChg */
        { 0x1dc, 0xab3d }, /* nDelayCfg */
        { 0x1dd, 0x0eaf }, /* nODSCTh */
        { 0x1de, 0x4345 }, /* nODSCCfg */
        { 0x1df, 0x0017 }, /* nChecksum */
        {},
};

static const Copy restored[] = {
        { REG_PACK_RESISTANCE, 0x1c5 },
        { REG_DESIGN_CAP, REG_N_DESIGN_CAP, REG_N_NV_CFG0, 4 },
        { REG_ICHG_TERM, REG_N_ICHG_TERM, REG_N_NV_CFG0, 7 },
        {},
};

static const NamedBit faults[] = { PROTECTOR_FAULTS, { "ResCFault", 7 }, { "ResDFault", 1 }, {} };

static void configure(Chip *chip, const Cell *cell) {
        chip->words[REG_N_DESIGN_CAP] = chip->words[REG_DESIGN_CAP];
        chip->words[REG_N_RSENSE] = n_rsense_encode(chip, 10 * MICRO, UINT16_MAX);
        chip->words[REG_N_ICHG_TERM] = chip->words[REG_ICHG_TERM];
}

static void restart(Chip *chip) {
        protector_restore(chip, REG_N_NV_CFG0, REG_N_NV_CFG1, REG_N_NV_CFG2);
        nonvolatile_apply(chip, restored);
        trips_verify_checksum(chip, REG_N_NV_CFG1, REG_N_CHECKED_FIRST);
}

static const DynamicPowerLayout dynamic_power_layout = {
        .max_peak_power = REG_MAX_PEAK_POWER,
        .pack_resistance = REG_PACK_RESISTANCE,
        .rgain = 0x1c4,
        .limit = 0x1e0,
        .plain_units = true,
};

static void task(Chip *chip, const Cell *cell) {
        chip->words[REG_BATT] = word_unsigned(cell->terminals.voltage / BATT_LSB);
        protector_forecast(chip, cell, REG_N_NV_CFG0,
                           chip_bit(chip, REG_N_NV_CFG0, NV_CFG0_EN_SBS) ? REG_S_AT_RATE : REG_AT_RATE,
                           &dynamic_power_layout);
        if (chip->terminal.on_rail)
                trips_max1730x_task(chip, cell);
}

static void sense(Chip *chip, const Cell *cell) {
        Fets fets = protector_update(chip, cell, 0);

        chip_set_bit(chip, REG_HCONFIG2, HCONFIG2_CHGS, fets.charge);
        chip_set_bit(chip, REG_HCONFIG2, HCONFIG2_DISS, fets.discharge);
}

static bool save_is_due(const Chip *chip) {
        return protector_save_is_due(chip, REG_N_NV_CFG2);
}

static void save(Chip *chip) {
        protector_save(chip, REG_N_NV_CFG2);
}

static const LifeLogLayout life_log = {
        .pages = 100,
        .window = 0x1f0,
        .recall_first = 0xe22e,
        .recall_flags_first = 0xe29b,
        .recall_flags_last = 0xe29d,
        .write_flags_offset = PAGE_WORDS + 2,
        .secret_budget_offset = 2 * PAGE_WORDS + 13,
        .nv_cfg0 = REG_N_NV_CFG0,
        .age_fc_cfg = 0x1e2,
        .forecast_lsb = 0.25,
};

const Family family_max1730x = {
        .map = PROTECTOR_REGISTER_MAP(0),
        .defaults = defaults,
        .task_period_ns = TASK_PERIOD_351_MS,
        .cycles_lsb = 0.25,
        .documented = {
                [0x00] = 0xffff, [0x01] = 0xffff, [0x02] = 0x0f8f, [0x03] = 0xe674, [0x04] = 0x2665,
                [0x06] = 0x0003, [0x07] = 0x8000, [0x0a] = 0x7ff3, [0x0b] = 0x4bef, [0x0c] = 0xffff,
                [0x0d] = 0xffd1, [0x0f] = 0x8820, [0x10] = 0xffdf, [0x11] = 0x1fff, [0x12] = 0x000f,
                [0x13] = 0x8040, [0x14] = 0x8000, [0x16] = 0x0180, [0x17] = 0x0001, [0x18] = 0xffff,
                [0x19] = 0xffff, [0x1a] = 0xffff, [0x1b] = 0xffff, [0x1c] = 0xffff, [0x1d] = 0xffff,
                [0x1e] = 0xffff, [0x1f] = 0xffff,
        },
        .has_sbs = true,
        .has_protector = true,
        .presence_flags = BIT(STATUS_BST),
        .gated_flags = BIT(STATUS_DSOCI) | BIT(STATUS_TMN) | BIT(STATUS_TMX),
        .start_up_ns = 1845 * MILLI,
        .restart_command = BIT(15),
        .faults = faults,
        .life_log = &life_log,
        .configure = configure,
        .restart = restart,
        .task = task,
        .sense = sense,
        .path = protector_path,
        .alrt_hazard = protector_alrt_hazard,
        .shutdown_mode = protector_shutdown_mode,
        .save_is_due = save_is_due,
        .save = save,
};
