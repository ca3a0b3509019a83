/* MAX17260 to MAX17263, and the gauge of the MAX20357. */

#include "simulator/alerts.h"
#include "simulator/forecast.h"

enum {
        REG_FULL_CAP_REP = 0x010,
        REG_MISC_CFG = 0x02b,
        REG_FULL_CAP = 0x035,
        REG_CONFIG2 = 0x0bb,
        REG_MODEL_CFG = 0x0db,
};

#define STATUS2_FULL_DET 5
#define STATUS2_SN_READY 8
#define STATUS2_DP_READY 12
#define STATUS2_AT_RATE_READY 13
#define CONFIG2_LD_MDL 5
#define CONFIG2_DP_EN 12
#define CONFIG2_AT_RATE_EN 13
#define MISC_CFG_QUICK_START 10
#define MODEL_CFG_REFRESH 15
#define MODEL_CFG_READ_ONLY 0x000c

/* The vendor gives no times for these. */
#define REFRESH_NS (2 * TASK_PERIOD_176_MS)
#define QUICK_START_NS (2 * TASK_PERIOD_176_MS)
#define LOAD_NS (4 * TASK_PERIOD_176_MS)

/* Nor the contents of the EZ model: these are the MAX1720x's, but for RComp0 and TempCo. */
static const Word ez_model[] = {
        { 0x012, 0x3c00 }, /* QRTable00 */
        { 0x022, 0x1b80 }, /* QRTable10 */
        { 0x032, 0x0b04 }, /* QRTable20 */
        { 0x042, 0x0885 }, /* QRTable30 */
        { 0x038, 0x0070 }, /* RComp0 */
        { 0x039, 0x223e }, /* TempCo */
};

static const uint16_t serial_registers[] = { 0x0d4, 0x0d5, 0x0d9, 0x0da, 0x0dc, 0x0dd, 0x0de, 0x0df };

static const Word defaults[] = {
        { 0x014, 0x0290 }, /* RCell */
        { 0x018, 0x0bb8 }, /* DesignCap */
        { 0x01d, 0x2210 }, /* Config */
        { 0x01e, 0x0640 }, /* IChgTerm */
        { 0x028, 0x4486 }, /* LearnCfg */
        { 0x029, 0xcea4 }, /* FilterCfg */
        { 0x02a, 0x2039 }, /* RelaxCfg */
        { 0x02b, 0x3870 }, /* MiscCfg */
        { 0x02c, 0xee56 }, /* TGain */
        { 0x02d, 0x1da4 }, /* TOff */
        { 0x02e, 0x0400 }, /* CGain */
        { 0x043, 0x8080 }, /* RGain */
        { 0x049, 0x2241 }, /* ConvgCfg */
        { 0x0b9, 0x0025 }, /* Curve */
        { 0x0ba, 0x870c }, /* HibCfg */
        { 0x0bb, 0x3658 }, /* Config2 */
        { 0x0bd, 0x0204 }, /* RippleCfg */
        { 0x0d1, 0x479e }, /* ScOcvLim */
        { 0x0d3, 0x1002 }, /* SOCHold */
        { 0x0d8, 0x9600 }, /* MinSysVoltage */
        { 0x0db, 0x8400 }, /* ModelCfg */
        {},
};

/* It replaces a custom table and all that was learned, but for Cycles. */
static void load_ez_model(Chip *chip) {
        uint16_t *words = chip->words;

        memset(&words[REG_MODEL_FIRST], 0, (REG_MODEL_LAST + 1 - REG_MODEL_FIRST) * sizeof(words[0]));
        for (size_t i = 0; i < G_N_ELEMENTS(ez_model); i++)
                words[ez_model[i].reg] = ez_model[i].value;

        words[REG_FULL_CAP_REP] = words[REG_FULL_CAP] = words[REG_FULL_CAP_NOM] = words[REG_DESIGN_CAP];
}

static void configure(Chip *chip, const Cell *cell) {
        chip->words[REG_MODEL_CFG] = 0;
        load_ez_model(chip);
}

static void restart(Chip *chip) {
        chip->words[REG_STATUS] |= BIT(STATUS_BR) | BIT(STATUS_DSOCI);
        chip->gauge.default_model = true;
        load_ez_model(chip);
}

/* Only a task does this, so a hibernating chip is slow at it. */
static void finish_loads(Chip *chip) {
        if (chip_take_deadline(chip, &chip->refresh_ns)) {
                load_ez_model(chip);
                chip->gauge.default_model = false;
        }
        if (chip_take_deadline(chip, &chip->load_ns))
                chip->gauge.default_model = false;

        chip_set_bit(chip, REG_MODEL_CFG, MODEL_CFG_REFRESH, chip->refresh_ns != 0);
        chip_set_bit(chip, REG_CONFIG2, CONFIG2_LD_MDL, chip->load_ns != 0);
}

/* 48 bits of --serial, then a filler. */
static uint16_t serial_word(const Chip *chip, size_t i) {
        return (uint16_t) (i < 3 ? chip->serial >> (16 * i) : 0x1111 * i);
}

static void overlay_serial(Chip *chip) {
        bool at_rate = chip_bit(chip, REG_CONFIG2, CONFIG2_AT_RATE_EN);
        bool dynamic_power = chip_bit(chip, REG_CONFIG2, CONFIG2_DP_EN);
        bool shown = !at_rate && !dynamic_power;

        if (shown != chip_bit(chip, REG_STATUS2, STATUS2_SN_READY))
                for (size_t i = 0; i < G_N_ELEMENTS(serial_registers); i++)
                        chip->words[serial_registers[i]] = shown ? serial_word(chip, i) : 0;

        chip_set_bit(chip, REG_STATUS2, STATUS2_SN_READY, shown);
        chip_set_bit(chip, REG_STATUS2, STATUS2_DP_READY, dynamic_power);
        chip_set_bit(chip, REG_STATUS2, STATUS2_AT_RATE_READY, at_rate);
}

static const DynamicPowerLayout dynamic_power_layout = {
        .max_peak_power = 0x0d4,
        .pack_resistance = 0x0d6,
        .rgain = 0x043,
};

/* When DNR clears, the gauge takes a new first guess from the voltage. */
static void quick_start(Chip *chip) {
        chip_set_bit(chip, REG_MISC_CFG, MISC_CFG_QUICK_START, false);
        chip_set_bit(chip, REG_FSTAT, FSTAT_DNR, true);
        chip->ready_ns = chip->now_ns + QUICK_START_NS;
}

static void task(Chip *chip, const Cell *cell) {
        finish_loads(chip);
        overlay_serial(chip);
        if (chip_bit(chip, REG_CONFIG2, CONFIG2_AT_RATE_EN))
                forecast_at_rate(chip, REG_AT_RATE);
        if (chip_bit(chip, REG_CONFIG2, CONFIG2_DP_EN))
                forecast_dynamic_power(chip, cell, &dynamic_power_layout);
        if (chip_bit(chip, REG_MISC_CFG, MISC_CFG_QUICK_START))
                quick_start(chip);
        chip_set_bit(chip, REG_STATUS2, STATUS2_FULL_DET, chip->gauge.full);
}

static void start_load(Chip *chip, int64_t *deadline_ns, int64_t duration_ns) {
        *deadline_ns = chip->now_ns + duration_ns;
        chip->loads++;
}

static uint16_t write_word(Chip *chip, unsigned reg, uint16_t word) {
        uint16_t old = chip->words[reg];

        if (reg >= REG_MODEL_FIRST && reg <= REG_MODEL_LAST)
                return chip_model_unlocked(chip) ? word : old;

        if (reg == REG_STATUS && (old & ~word & BIT(STATUS_POR)) && chip_model_unlocked(chip))
                chip_violation(chip, "POR cleared with the model unlocked");
        if (reg == REG_CONFIG2 && (word & BIT(CONFIG2_LD_MDL)) && chip->load_ns == 0)
                start_load(chip, &chip->load_ns, LOAD_NS);
        if (reg != REG_MODEL_CFG)
                return word;

        if (word & BIT(MODEL_CFG_REFRESH))
                start_load(chip, &chip->refresh_ns, REFRESH_NS);
        return (word & ~MODEL_CFG_READ_ONLY) | (old & MODEL_CFG_READ_ONLY);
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
                .full_cap_rep = REG_FULL_CAP_REP,
                .full_cap = REG_FULL_CAP,
                .mix_cap = 0x00f,
                .die_temp = 0x034,
                .power = 0x0b1,
                .avg_power = 0x0b3,
                .config = 0x01d,
                .config2 = REG_CONFIG2,
                .misc_cfg = REG_MISC_CFG,
                .ialrt_th = 0x0b4,
                .hib_cfg = 0x0ba,
                .rcomp0 = 0x038,
                .temp_co = 0x039,
        },
        .defaults = defaults,
        .task_period_ns = TASK_PERIOD_176_MS,
        .cycles_lsb = 0.01,
        .documented = {
                [0x00] = 0xffff, [0x01] = 0xffdf, [0x02] = 0xff8f, [0x03] = 0xe734, [0x04] = 0x266c,
                [0x06] = 0x000d, [0x08] = 0xffff, [0x09] = 0xffff, [0x0a] = 0x8000, [0x0b] = 0x7fff,
                [0x0d] = 0xffff, [0x0f] = 0x8800,
        },
        .start_up_ns = 710 * MILLI,
        .model_in_ram = true,
        .presence_flags = BIT(STATUS_BST) | BIT(STATUS_BI) | BIT(STATUS_BR),
        .sticky_current = BIT(11),
        .configure = configure,
        .restart = restart,
        .task = task,
        .write = write_word,
};
