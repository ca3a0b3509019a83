/* MAX17332. */

#include "simulator/protector.h"

enum {
        REG_VCELL_REP = 0x012,
        REG_FET_TEMP = 0x015,
        REG_CURR_REP = 0x022,
        REG_CHG_STAT = 0x0a3,
        REG_FPROT_STAT = 0x0da,
        REG_PCKP = 0x0db,
        REG_HPROT_CFG2 = 0x0f1,
        REG_N_RSENSE = 0x19c,
        REG_N_PACK_CFG = 0x1c7,
        REG_N_ICHG_CFG1 = 0x1ce,
};

#define CHG_STAT_CV 0
#define CHG_STAT_CC 1
#define FPROT_STAT_IS_DIS 5
#define HPROT_CFG2_CHGS 0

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
        { 0x0ac, 0x7f80 }, /* IAlrtTh */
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
        { 0x1c1, 0x0280 }, /* nIChgTerm */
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

/* By nDesignCap.QScale: the capacity step in steps of DesignCap, which is also the current step in
 * milliamperes at 10 mΩ. */
static const double qscale_steps[] = { 2.5, 5, 10, 20, 25, 40, 50, 100 };

static void configure(Chip *chip, const Cell *cell) {
        uint16_t *words = chip->words;
        unsigned qscale = QSCALE_FACTORY;

        while (words[REG_DESIGN_CAP] / qscale_steps[qscale] > DESIGN_CAP_COUNT_MAX)
                qscale++;

        double step = qscale_steps[qscale];
        unsigned room_current = (words[REG_N_ICHG_CFG1] >> 5 & 0x3f) + 1;

        words[REG_N_DESIGN_CAP] = (uint16_t) (word_unsigned(words[REG_DESIGN_CAP] / step) << 6 | qscale);
        words[REG_CHARGING_CURRENT] = word_signed(room_current * step / 0.15625);
        words[REG_N_RSENSE] = n_rsense_encode(chip, MILLI, UINT8_MAX);
        words[REG_N_PACK_CFG] |= (uint16_t) ((chip->address - chip->part->addresses) << 4);
}

static void task(Chip *chip, const Cell *cell) {
        const RegisterMap *map = &chip->part->family->map;
        uint16_t *words = chip->words;
        bool charging = cell->terminals.current > 0;
        bool at_limit = cell->terminals.voltage > CELL_CHARGER_VOLTAGE - 0.005;

        words[REG_VCELL_REP] = words[map->vcell];
        words[REG_CURR_REP] = words[map->current];
        words[REG_FET_TEMP] = words[map->temp];
        words[REG_BATT] = words[REG_PCKP] = word_unsigned(cell->terminals.voltage / BATT_LSB);

        chip_set_bit(chip, REG_CHG_STAT, CHG_STAT_CC, charging && !at_limit);
        chip_set_bit(chip, REG_CHG_STAT, CHG_STAT_CV, charging && at_limit);
        chip_set_bit(chip, REG_FPROT_STAT, FPROT_STAT_IS_DIS, !charging);
        chip_set_bit(chip, REG_HPROT_CFG2, HPROT_CFG2_CHGS, !protector_update_full(chip, cell));
}

const Family family_max17332 = {
        .map = PROTECTOR_REGISTER_MAP,
        .defaults = defaults,
        .task_period_ns = TASK_PERIOD_351_MS,
        .cycles_lsb = 0.25,
        .age_from_full_cap_nom = true,
        .configure = configure,
        .task = task,
};
