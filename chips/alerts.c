#include "chips/chip-private.h"

#define STATUS_CA BIT(11)
#define STATUS_PA BIT(15)

/* Bei and Ber; on the MAX17332, CAen and PAen. */
#define CONFIG_EVENT_ENABLES (BIT(1) | BIT(0))
#define CONFIG_CAEN BIT(1)
#define CONFIG_PAEN BIT(0)
/* ALRTp on the MAX1720x, sticky current flags on the MAX1726x. */
#define CONFIG_BIT11 BIT(11)
#define CONFIG2_DSOCEN BIT(7)
#define CONFIG2_TALRTEN BIT(6)

#define ODSC_SCI BIT(15)
#define ODSC_ODI BIT(7)
/* With a delay, here the shortest, the flags latch. */
#define ODSC_SC_ON (BIT(14) | BIT(8))
#define ODSC_OD_ON (BIT(6) | BIT(0))
#define ODSC_SETTINGS 0x4f4f
#define ODSC_CODE_MAX 31
#define SC_STEP_NV (5 * MILLI)
#define OD_STEP_NV (2500 * MICRO)

#define CURRENT_STEP_NV (400 * MICRO)
#define CURRENT_FULL_SCALE_NV (51200 * MICRO)

/* The bits of ProtAlrt that stand where ProtStatus has them. */
#define PROT_ALRT_FAULTS 0xfe3c

static const struct {
        uint16_t below, above; /* in Status */
        int min, max;          /* of a threshold's byte; these switch it off */
        int64_t step;
} channels[CHANNEL_COUNT] = {
        [CHANNEL_VOLTAGE] = { BIT(8), BIT(12), 0, UINT8_MAX, 20 * MILLI },
        [CHANNEL_CURRENT] = { BIT(2), BIT(6), INT8_MIN, INT8_MAX },
        [CHANNEL_TEMPERATURE] = { BIT(9), BIT(13), INT8_MIN, INT8_MAX, UNIT },
        [CHANNEL_CHARGE] = { BIT(10), BIT(14), 0, UINT8_MAX, UNIT },
};

static const struct {
        const char *name;
        uint16_t bit;
} charger_limits[CHARGER_LIMITS_MAX] = { { "Dropout", BIT(15) }, { "CP", BIT(3) }, { "CT", BIT(2) } };

static int64_t current_of(int64_t sense_nv, int64_t sense_resistor_nohm) {
        return sense_nv * UNIT / sense_resistor_nohm;
}

int chip_check_limit(Limit limit, int64_t value, Capability capabilities, int64_t sense_resistor_nohm,
                     GError **error) {
        bool is_comparator = limit == LIMIT_OVERCURRENT || limit == LIMIT_SHORT_CIRCUIT;
        int64_t step_nv = limit == LIMIT_OVERCURRENT ? OD_STEP_NV : SC_STEP_NV;

        if (is_comparator && !(capabilities & CAPABILITY_COMPARATORS))
                return error_set(
                        error, -EOPNOTSUPP,
                        "this chip has no %s comparator; use a low current limit, which is negative",
                        limit_names[limit]);
        if (sense_resistor_nohm == 0 || (!is_comparator && limit / 2 != CHANNEL_CURRENT))
                return 0;

        int64_t max =
                current_of(is_comparator ? ODSC_CODE_MAX * step_nv : CURRENT_FULL_SCALE_NV - CURRENT_STEP_NV,
                           sense_resistor_nohm);
        int64_t min = is_comparator ? current_of(step_nv, sense_resistor_nohm) : -max;
        if (value >= min && value <= max)
                return 0;

        g_autofree char *low = quantity_format(min, DIMENSION_CURRENT),
                        *high = quantity_format(max, DIMENSION_CURRENT);
        return error_set(error, -ERANGE, "with this sense resistor the chip can watch %s only from %s to %s",
                         limit_names[limit], low, high);
}

bool chip_alrt_is_hazard(const Chip *chip) {
        Register reg = chip->family->alrt_hazard_register;

        return chip->family->alrt_hazard_mask &&
               (!chip->known[reg] || (chip->words[reg] & chip->family->alrt_hazard_mask));
}

static void read_measurements(const Chip *chip, AlertFlags *flags) {
        Reading reading;
        size_t n = 0;

        chip_decode(chip, &reading);
        flags->direction = chip_direction(chip, reading.current_a);
        flags->idle_current_na = chip->options.idle_current_na;
        if (reading.voltage_v.known)
                flags->lowest_cell_v = flags->highest_cell_v = chip_value(chip, REG_VCELL, FORMAT_VOLTAGE);
        for (unsigned i = 0; i < reading.n_cell_voltages; i++)
                flags->highest_cell_v.nano =
                        MAX(flags->highest_cell_v.nano, reading.cell_voltages_v[i].nano);

        /* These linger while the pack discharges. */
        for (size_t i = 0; i < CHARGER_LIMITS_MAX && flags->direction >= 0; i++)
                if (chip_flag(chip, REG_CHG_STAT, charger_limits[i].bit))
                        flags->charger_limits[n++] = charger_limits[i].name;
}

/* Others may be set for ever, and cost no transfer. */
static uint16_t flags_of_interest(const Chip *chip) {
        uint16_t mask = 0;

        for (Channel c = 0; c < CHANNEL_COUNT && chip->alerts_armed; c++)
                mask |= channels[c].below | channels[c].above;
        if (chip->alerts_armed && (chip->armed.config2 & CONFIG2_DSOCEN))
                mask |= STATUS_DSOCI;
        if (chip->options.detect_removal && chip->family->detects_removal)
                mask |= STATUS_BI | STATUS_BR;
        if (chip_has(chip, REG_PROT_ALRT))
                mask |= STATUS_PA |
                        (chip->alerts_armed && (chip->armed.config & CONFIG_CAEN) ? STATUS_CA : 0);

        return mask;
}

/* Leaves in 'words' only those bits of 'mask' that a second read has too. */
static int confirm(Chip *chip, Register reg, uint16_t mask) {
        uint16_t again;

        if (!chip_flag(chip, reg, mask))
                return 0;

        int r = chip_read_words(chip, chip_address_of(chip, reg, 0), &again, 1);
        if (r < 0)
                return r;

        chip->words[reg] &= again | ~mask;
        return 0;
}

static void name_latched_faults(const Chip *chip, AlertFlags *flags) {
        uint16_t left = chip->known[REG_PROT_ALRT] ? chip->words[REG_PROT_ALRT] & PROT_ALRT_FAULTS : 0;
        size_t n = 0;

        /* Here, unlike in ProtStatus, the self-discharge test shares the watchdog's bit. */
        if ((left & BIT(15)) && chip_has(chip, REG_NPROT_CFG2) &&
            bits(chip->words[REG_NPROT_CFG2], 14, 13) != 0) {
                flags->latched_faults[n++] = "LDet";
                if (!chip_flag(chip, REG_NPROT_CFG, BIT(15)))
                        left &= ~BIT(15);
        }

        for (const ProtectorBit *b = chip->family->protector_bits; left && b->name; b++)
                if (left & BIT(b->bit)) {
                        left &= ~BIT(b->bit);
                        if (!b->is_normal)
                                flags->latched_faults[n++] = b->name;
                }
}

int chip_alerts_read(Chip *chip, bool use_flags, AlertFlags *ret) {
        uint16_t mask = flags_of_interest(chip);
        bool comparators_on = chip->paces[REG_ODSC_CFG] == PACE_FAST;

        *ret = (AlertFlags){};
        read_measurements(chip, ret);

        chip->flags_to_clear = 0;
        if (!use_flags || chip->info.read_only)
                return 0;

        int r = confirm(chip, REG_STATUS, mask);
        if (r >= 0)
                r = confirm(chip, REG_PROT_ALRT, 0xffff);
        if (r >= 0 && comparators_on)
                r = confirm(chip, REG_ODSC_CFG, ODSC_SCI | ODSC_ODI);
        if (r < 0)
                return r;

        uint16_t status = chip->flags_to_clear =
                chip->known[REG_STATUS] ? chip->words[REG_STATUS] & mask : 0;

        for (Channel c = 0; c < CHANNEL_COUNT; c++) {
                ret->below[c] = status & channels[c].below;
                ret->above[c] = status & channels[c].above;
        }
        ret->percent_step = status & STATUS_DSOCI;
        ret->overcurrent = comparators_on && chip_flag(chip, REG_ODSC_CFG, ODSC_ODI);
        ret->short_circuit = comparators_on && chip_flag(chip, REG_ODSC_CFG, ODSC_SCI);

        /* A chip powers up with Br set. */
        ret->swapped = chip->family->detects_removal && (status & (STATUS_BI | STATUS_BR)) &&
                       !chip_flag(chip, REG_STATUS, STATUS_POR);
        ret->charger = chip_has(chip, REG_CHG_STAT) && (status & STATUS_CA);
        name_latched_faults(chip, ret);
        return 0;
}

static int64_t floor_divide(int64_t dividend, int64_t divisor) {
        return dividend / divisor - (dividend % divisor < 0);
}

static uint16_t encode_window(const Chip *chip, Channel c, const Window *window) {
        int64_t step = channels[c].step ?: chip->part->current_alert_step_na ?: current_of(CURRENT_STEP_NV, chip->sense_resistor_nohm);
        int64_t low = window->low.known ? floor_divide(window->low.nano, step) : channels[c].min;
        int64_t high = window->high.known ? -floor_divide(-window->high.nano, step) : channels[c].max;

        return (uint8_t) CLAMP(high, channels[c].min, channels[c].max) << 8 |
               (uint8_t) CLAMP(low, channels[c].min, channels[c].max);
}

/* Code 31 is 0 mV, which any discharge would trip. */
static uint16_t comparator_code(const Chip *chip, Value limit, int64_t step_nv) {
        int64_t steps = -floor_divide(-limit.nano, current_of(step_nv, chip->sense_resistor_nohm));

        return limit.known ? (uint16_t) (ODSC_CODE_MAX - CLAMP(steps, 1, ODSC_CODE_MAX)) : 0;
}

static AlertWords encode(const Chip *chip, const AlertSettings *settings) {
        Pin pin = chip_alrt_is_hazard(chip) ? PIN_FORBIDDEN : settings->pin;
        AlertWords words = { .config = CONFIG_STICKY };

        for (Channel c = 0; c < CHANNEL_COUNT; c++)
                words.thresholds[c] = encode_window(chip, c, &settings->windows[c]);

        /* The comparators have no flag without the pin. */
        if (pin != PIN_FORBIDDEN && chip_has(chip, REG_ODSC_CFG)) {
                words.odsc_th = comparator_code(chip, settings->short_circuit_a, SC_STEP_NV) << 8 |
                                comparator_code(chip, settings->overcurrent_a, OD_STEP_NV);
                words.odsc_cfg = (settings->short_circuit_a.known ? ODSC_SC_ON : 0) |
                                 (settings->overcurrent_a.known ? ODSC_OD_ON : 0);
        }

        if (pin != PIN_USED)
                return words;

        words.config |= CONFIG_AEN;
        words.config2 = CONFIG2_TALRTEN | (settings->percent_step ? CONFIG2_DSOCEN : 0);
        if (chip->options.detect_removal && chip->family->detects_removal)
                words.config |= CONFIG_EVENT_ENABLES;
        if (chip_has(chip, REG_PROT_ALRT))
                words.config |= CONFIG_PAEN | (settings->charger ? CONFIG_CAEN : 0);

        return words;
}

static int write_enables(Chip *chip, const AlertWords *words) {
        uint16_t mask = CONFIG_STICKY | CONFIG_AEN | CONFIG_EVENT_ENABLES |
                        (words->config & CONFIG_AEN ? CONFIG_BIT11 : 0);
        int r = 0;

        if (!chip->alerts_armed || words->config != chip->armed.config) {
                /* Setting the mark again would hide a reset. */
                r = chip_read_stable(chip, REG_CONFIG, NULL);
                if (r >= 0)
                        r = chip->marked && !chip_flag(chip, REG_CONFIG, CONFIG_VS)
                                    ? -EAGAIN
                                    : chip_update(chip, REG_CONFIG, mask, words->config);
        }
        if (r >= 0 && (!chip->alerts_armed || words->config2 != chip->armed.config2))
                r = chip_update(chip, REG_CONFIG2, CONFIG2_DSOCEN | CONFIG2_TALRTEN, words->config2);

        return r;
}

static int write_thresholds(Chip *chip, const AlertWords *words) {
        int r = 0;

        for (Channel c = 0; c < CHANNEL_COUNT && r >= 0; c++)
                if (!chip->alerts_armed || words->thresholds[c] != chip->armed.thresholds[c]) {
                        r = chip_update(chip, REG_VALRT_TH + c, 0xffff, words->thresholds[c]);
                        /* A flag from the old window would be misread by the new one. */
                        chip->flags_to_clear |= channels[c].below | channels[c].above;
                }

        if (r < 0 || !chip_has(chip, REG_ODSC_CFG) ||
            (chip->alerts_armed && words->odsc_th == chip->armed.odsc_th &&
             words->odsc_cfg == chip->armed.odsc_cfg))
                return r;

        chip->paces[REG_ODSC_CFG] = words->odsc_cfg ? PACE_FAST : PACE_ON_DEMAND;
        r = chip_update(chip, REG_ODSC_CFG, ODSC_SETTINGS | ODSC_SCI | ODSC_ODI, 0);
        if (r >= 0)
                r = chip_update(chip, REG_ODSC_TH, 0x1f1f, words->odsc_th);

        return r < 0 ? r : chip_update(chip, REG_ODSC_CFG, ODSC_SETTINGS, words->odsc_cfg);
}

static int clear_flags(Chip *chip) {
        int r = 0;

        if (chip_flag(chip, REG_PROT_ALRT, 0xffff)) {
                r = chip_write(chip, REG_PROT_ALRT, 0);
                chip->flags_to_clear |= STATUS_PA;
        }
        if (r >= 0 && chip->alerts_armed && chip->armed.odsc_cfg &&
            chip_flag(chip, REG_ODSC_CFG, ODSC_SCI | ODSC_ODI))
                r = chip_write(chip, REG_ODSC_CFG, chip->armed.odsc_cfg);
        if (r >= 0 && chip->flags_to_clear)
                r = chip_clear_status(chip, chip->flags_to_clear);

        chip->known[REG_PROT_ALRT] = chip->known[REG_ODSC_CFG] = false;
        chip->flags_to_clear = 0;
        return r;
}

int chip_alerts_apply(Chip *chip, const AlertSettings *settings) {
        PROTECT_ON_RETURN(chip);

        if (chip->info.read_only)
                return 0;
        if (!settings)
                return clear_flags(chip);

        AlertWords words = encode(chip, settings);
        bool pin_on = words.config & CONFIG_AEN;

        /* What was flagged while nobody cared is no event. */
        if (words.config2 & ~(chip->alerts_armed ? chip->armed.config2 : 0) & CONFIG2_DSOCEN)
                chip->flags_to_clear |= STATUS_DSOCI;
        if (chip_has(chip, REG_CHG_STAT) &&
            (words.config & ~(chip->alerts_armed ? chip->armed.config : 0) & CONFIG_CAEN))
                chip->flags_to_clear |= STATUS_CA;

        /* The pin goes off first, and on last. */
        int r = pin_on ? 0 : write_enables(chip, &words);
        if (r >= 0)
                r = write_thresholds(chip, &words);
        if (r >= 0)
                r = clear_flags(chip);
        if (r >= 0 && pin_on)
                r = write_enables(chip, &words);

        chip->alerts_armed = r >= 0;
        chip->marked |= r >= 0;
        chip->armed = words;
        return r;
}
