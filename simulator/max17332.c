/* MAX17332. */

#include "simulator/charger.h"
#include "simulator/parallel.h"
#include "simulator/protector.h"
#include "simulator/trips.h"

enum {
        REG_VCELL_REP = 0x012,
        REG_FET_TEMP = 0x015,
        REG_CURR_REP = 0x022,
        REG_HPROT_CFG2 = 0x0f1,
        REG_N_RSENSE = 0x19c,
        REG_N_ICHG_TERM = 0x1c1,
        REG_N_ICHG_CFG1 = 0x1ce,
        REG_N_NV_CFG0 = 0x1d8,
        REG_N_NV_CFG1 = 0x1d9,
        REG_N_NV_CFG2 = 0x1db,
        REG_N_DELAY_CFG = 0x1dc,
        REG_N_PACK_RESISTANCE = 0x1e5,
};

#define CHG_STAT_CV 0
#define CHG_STAT_CC 1
#define HPROT_CFG2_CHGS 0
#define HPROT_CFG2_DISS 1
#define STATUS_CA 11
#define STATUS_PA 15
#define CONFIG_PAEN 0
#define CONFIG_CAEN 1
#define N_CONFIG_PAEN 15
#define N_PROT_CFG_DEEP_SHP2_EN 0
#define NV_CFG0_EN_ICT 7

#define CHG_STAT_LIMITS 0x800c
#define PROT_ALRT_AS_PROT_STATUS 0xfe3c

#define BATT_LSB 312.5e-6
#define DESIGN_CAP_COUNT_MAX 1023
#define QSCALE_FACTORY 3

static const Word defaults[] = {
        { 0x00b, 0x2204 }, /* Config */
        { 0x00f, 0x3070 }, /* MiscCfg */
        { 0x029, 0x0ea4 }, /* FilterCfg */
        { 0x02a, 0xd200 }, /* ChargingVoltage: 4.2 V */
        { 0x061, 0x00f9 }, /* CommStat */
        { 0x0ab, 0x2058 }, /* Config2 */
        { 0x0f1, 0x0003 }, /* HProtCfg2: both FETs on */
        { 0x19e, 0xa561 }, /* nVEmpty */
        { 0x1a0, 0x1080 }, /* nQRTable00 */
        { 0x1a1, 0x2043 }, /* nQRTable10 */
        { 0x1a2, 0x078c }, /* nQRTable20 */
        { 0x1a3, 0x0880 }, /* nQRTable30 */
        { 0x1a6, 0x08cc }, /* nRComp0 */
        { 0x1a7, 0x223e }, /* nTempCo */
        { 0x1b1, 0x0204 }, /* nRippleCfg */
        { 0x1b4, 0x0010 }, /* nI2CCfg */
        { 0x1b5, 0x0785 }, /* nFullCfg */
        { 0x1b7, 0x2241 }, /* nConvgCfg */
        { 0x1bb, 0x0909 }, /* nHibCfg */
        { 0x1c0, 0x4209 }, /* nChgCtrl1 */
        { 0x1c2, 0x141f }, /* nChgCfg0 */
        { 0x1c3, 0xe272 }, /* nChgCtrl0 */
        { 0x1c4, 0x00a7 }, /* nStepCurr */
        { 0x1c5, 0xaa00 }, /* nStepVolt */
        { 0x1c7, 0x2000 }, /* nPackCfg */
        { 0x1c8, 0x4000 }, /* nCGain */
        { 0x1c9, 0x5188 }, /* nADCCfg */
        { 0x1ca, 0x71be }, /* nThermCfg */
        { 0x1cb, 0x3e3f }, /* nChgCfg1 */
        { 0x1cc, 0x5005 }, /* nVChgCfg1 */
        { 0x1cd, 0x6666 }, /* nVChgCfg2 */
        { 0x1ce, 0x2fe8 }, /* nIChgCfg1 */
        { 0x1cf, 0x5555 }, /* nIChgCfg2 */
        { 0x1d0, 0x3d4c }, /* nUVPrtTh */
        { 0x1d1, 0x2038 }, /* nTPrtTh1 */
        { 0x1d2, 0x7000 }, /* nTPrtTh3 */
        { 0x1d3, 0x5107 }, /* nIPrtTh1 */
        { 0x1d4, 0xa028 }, /* nIPrtTh2 */
        { 0x1d5, 0x3005 }, /* nTPrtTh2 */
        { 0x1d6, 0x7a28 }, /* nProtMiscTh */
        { 0x1d7, 0x3000 }, /* nProtCfg */
        { 0x1d8, 0x0080 }, /* nNVCfg0: enICT */
        { 0x1d9, 0x0182 }, /* nNVCfg1 */
        { 0x1da, 0xfa81 }, /* nOVPrtTh */
        { 0x1db, 0xfe0a }, /* nNVCfg2 */
        { 0x1dc, 0x9b3d }, /* nDelayCfg */
        { 0x1dd, 0x0eaf }, /* nODSCTh */
        { 0x1de, 0x4355 }, /* nODSCCfg */
        { 0x1df, 0x0048 }, /* nProtCfg2 */
        { 0x1e4, 0x1800 }, /* nChgCfg2 */
        {},
};

static const NamedBit faults[] = {
        PROTECTOR_FAULTS, { "PreqF", 8 }, { "BlockChg", 7 }, { "TooColdD", 1 }, { "BlockDis", 1 }, {},
};

static const NamedBit limits[] = { { "CT", 2 }, { "CP", 3 }, { "Dropout", 15 }, {} };

static void set_charging_current(Chip *chip) {
        uint16_t *words = chip->words;
        unsigned room_current = (words[REG_N_ICHG_CFG1] >> 5 & 0x3f) + 1;

        words[REG_CHARGING_CURRENT] =
                word_signed(room_current * charger_qscale_steps[words[REG_N_DESIGN_CAP] & 7] / 0.15625);
}

static void configure(Chip *chip, const Cell *cell) {
        uint16_t *words = chip->words;
        unsigned qscale = QSCALE_FACTORY;

        while (words[REG_DESIGN_CAP] / charger_qscale_steps[qscale] > DESIGN_CAP_COUNT_MAX)
                qscale++;

        words[REG_N_DESIGN_CAP] =
                (uint16_t) (word_unsigned(words[REG_DESIGN_CAP] / charger_qscale_steps[qscale]) << 6 |
                            qscale);
        words[REG_N_ICHG_TERM] = words[REG_ICHG_TERM];
        words[REG_N_RSENSE] = n_rsense_encode(chip, MILLI, UINT8_MAX);
        words[REG_N_PACK_CFG] |= (uint16_t) ((chip->address - chip->part->addresses) << 4);
        set_charging_current(chip);
}

static void restart(Chip *chip) {
        uint16_t *words = chip->words;

        protector_restore(chip, REG_N_NV_CFG0, REG_N_NV_CFG1, REG_N_NV_CFG2);

        words[REG_DESIGN_CAP] = word_unsigned((words[REG_N_DESIGN_CAP] >> 6) *
                                              charger_qscale_steps[words[REG_N_DESIGN_CAP] & 7]);
        if (chip_bit(chip, REG_N_NV_CFG0, NV_CFG0_EN_ICT))
                words[REG_ICHG_TERM] = words[REG_N_ICHG_TERM];
        if (chip_bit(chip, REG_N_NV_CFG0, NV_CFG0_EN_CFG))
                chip_set_bit(chip, REG_CONFIG, CONFIG_PAEN, chip_bit(chip, REG_N_CONFIG, N_CONFIG_PAEN));
        words[REG_PACK_RESISTANCE] = words[REG_N_PACK_RESISTANCE];
        trips_verify_checksum(chip, REG_N_NV_CFG1, REG_N_CONFIG);
        parallel_restart(chip);
        set_charging_current(chip);
}

static const DynamicPowerLayout dynamic_power_layout = {
        .max_peak_power = REG_MAX_PEAK_POWER,
        .pack_resistance = REG_PACK_RESISTANCE,
        .rgain = 0x1b8,
};

static void task(Chip *chip, const Cell *cell) {
        const RegisterMap *map = &chip->part->family->map;
        uint16_t *words = chip->words;
        bool charging = cell->terminals.current > 0;
        bool at_limit = cell->terminals.voltage > CELL_CHARGER_VOLTAGE - 0.005;

        words[REG_VCELL_REP] = words[map->vcell];
        words[REG_CURR_REP] = words[map->current];
        words[REG_FET_TEMP] = words[map->temp];
        words[REG_BATT] = words[REG_PCKP] = word_unsigned(cell->terminals.voltage / BATT_LSB);
        protector_forecast(chip, cell, REG_N_NV_CFG0, REG_AT_RATE, &dynamic_power_layout);

        if (chip->terminal.on_rail) {
                charger_task(chip, cell);
                words[REG_CHG_STAT] = charger_status(chip) | chip->limits;
        } else {
                chip_set_bit(chip, REG_CHG_STAT, CHG_STAT_CC, charging && !at_limit);
                chip_set_bit(chip, REG_CHG_STAT, CHG_STAT_CV, charging && at_limit);
                chip_set_bit(chip, REG_FPROT_STAT, FPROT_STAT_IS_DIS, !charging);
        }

        if (words[REG_CHG_STAT] & CHG_STAT_LIMITS)
                chip_set_bit(chip, REG_STATUS, STATUS_CA, true);
        parallel_task(chip, cell);
}

static void sense(Chip *chip, const Cell *cell) {
        uint16_t *words = chip->words;
        uint16_t faults_before = words[REG_PROT_STATUS];
        Fets fets = protector_update(chip, cell, parallel_blocks(chip));

        chip_set_bit(chip, REG_HPROT_CFG2, HPROT_CFG2_CHGS, fets.charge);
        chip_set_bit(chip, REG_HPROT_CFG2, HPROT_CFG2_DISS, fets.discharge);

        words[REG_PROT_ALRT] |= words[REG_PROT_STATUS] & ~faults_before & PROT_ALRT_AS_PROT_STATUS;
        if (words[REG_PROT_ALRT] != 0 && chip_bit(chip, REG_CONFIG, CONFIG_PAEN))
                chip_set_bit(chip, REG_STATUS, STATUS_PA, true);

        if (chip->limits & ~words[REG_CHG_STAT])
                chip_set_bit(chip, REG_STATUS, STATUS_CA, true);
        if (!chip->terminal.on_rail)
                words[REG_CHG_STAT] &= (uint16_t) ~CHG_STAT_LIMITS;
        words[REG_CHG_STAT] |= chip->limits;
}

static uint16_t write_word(Chip *chip, unsigned reg, uint16_t word) {
        charger_check_write(chip, reg, word);
        return parallel_write(chip, reg, word);
}

static bool pulls_alrt(const Chip *chip, bool alerting) {
        bool protection = chip_bit(chip, REG_STATUS, STATUS_PA) && chip_bit(chip, REG_CONFIG, CONFIG_PAEN);
        bool charge = chip_bit(chip, REG_STATUS, STATUS_CA) && chip_bit(chip, REG_CONFIG, CONFIG_CAEN) &&
                      chip_bit(chip, REG_CONFIG, CONFIG_AEN);

        return alerting || protection || charge;
}

static ShutdownMode shutdown_mode(const Chip *chip) {
        return chip_bit(chip, REG_N_PROT_CFG, N_PROT_CFG_DEEP_SHP2_EN) ? SHUTDOWN_UNTIL_CHARGE
                                                                       : protector_shutdown_mode(chip);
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
        .copy_takes_page = true,
        .recall_flags_first = 0xe29b,
        .recall_flags_last = 0xe29d,
        .write_flags_offset = PAGE_WORDS + 2,
        .secret_budget_offset = 2 * PAGE_WORDS + 13,
        .nv_cfg0 = REG_N_NV_CFG0,
        .age_fc_cfg = 0x1e2,
        .forecast_lsb = 0.16,
};

const Family family_max17332 = {
        .map = PROTECTOR_REGISTER_MAP(REG_N_DELAY_CFG),
        .defaults = defaults,
        .task_period_ns = TASK_PERIOD_351_MS,
        .cycles_lsb = 0.25,
        .age_from_full_cap_nom = true,
        .documented = {
                [0x00] = 0xffff, [0x01] = 0xffff, [0x02] = 0x0f0f, [0x03] = 0x6274, [0x04] = 0x6665,
                [0x06] = 0x0003, [0x07] = 0x8000, [0x0a] = 0xfffb, [0x0b] = 0x4bef, [0x0c] = 0xffff,
                [0x0d] = 0xff91, [0x0f] = 0x8802, [0x12] = 0x0800, [0x16] = 0x8000, [0x18] = 0xffff,
                [0x19] = 0xffff, [0x1a] = 0xffff, [0x1b] = 0xffff, [0x1c] = 0xffff, [0x1d] = 0xffff,
                [0x1e] = 0xffff, [0x1f] = 0xffff,
        },
        .write_protected = true,
        .has_protector = true,
        .secret_needs_factory = true,
        .gated_flags = BIT(STATUS_DSOCI),
        .limits = limits,
        .start_up_ns = 1845 * MILLI,
        .restart_command = BIT(15),
        .faults = faults,
        .life_log = &life_log,
        .configure = configure,
        .restart = restart,
        .task = task,
        .sense = sense,
        .path = charger_path,
        .alrt_hazard = protector_alrt_hazard,
        .shutdown_mode = shutdown_mode,
        .save_is_due = save_is_due,
        .save = save,
        .write = write_word,
        .pulls_alrt = pulls_alrt,
};
