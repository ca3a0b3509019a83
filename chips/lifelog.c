#include "chips/chip-private.h"

#define FLAG_WORDS_MAX 26

/* A page is a copy of page 1Ah. */
enum {
        WORD_CYCLES = 0x4,
        WORD_FULL_CAP_NOM = 0x5,
        WORD_BATT_STATUS = 0x8,
        WORD_FULL_CAP_REP = 0x9,
        WORD_VOLT_TEMP = 0xa,
        WORD_MAX_MIN_CURR = 0xb,
        WORD_MAX_MIN_VOLT = 0xc,
        WORD_MAX_MIN_TEMP = 0xd,
        WORD_TIMER_H = 0xf,
};

#define NV_CFG0_ENAF BIT(2)
#define NV_CFG0_CUSTOM_MODEL (BIT(15) | BIT(14))
#define NV_CFG2_ENFC BIT(9)
#define NV_CFG2_ENVT BIT(10)
#define NV_CFG2_ENMMC BIT(11)
#define NV_CFG2_ENMMV BIT(12)
#define NV_CFG2_ENMMT BIT(13)
#define NV_CFG2_ENT BIT(15)

#define FORECAST_CYCLES_MIN 100
/* 800 mAh to 2500 mAh at 10 mOhm. */
#define FORECAST_CAPACITY_MIN 1600
#define FORECAST_CAPACITY_MAX 5000

const char *const log_value_names[LOG_VALUE_COUNT] = {
        "age_hours",     "cycles",        "capacity_mah",      "full_capacity_mah",
        "voltage_v",     "voltage_min_v", "voltage_max_v",     "current_min_a",
        "current_max_a", "temperature_c", "temperature_min_c", "temperature_max_c",
};

static int read_flags(Chip *chip, const FlagSpan *span, uint16_t *flags) {
        for (; span->command; flags += span++->count) {
                uint16_t window[LOG_PAGE_WORDS];

                int r = chip_nv_recall(chip, span->command, window);
                if (r < 0)
                        return r;

                memcpy(flags, window + span->first, span->count * sizeof(uint16_t));
        }

        return 0;
}

/* Each flag is kept twice, and either copy counts. */
static bool flag_of(const uint16_t *flags, unsigned index) {
        return flags[index / 8] & (0x0101 << index % 8);
}

static int read_enables(Chip *chip) {
        int r = chip_read_stable(chip, REG_NNV_CFG0, NULL);

        return r < 0 ? r : chip_read_stable(chip, REG_NNV_CFG2, NULL);
}

int chip_log_list(Chip *chip, bool good[static LOG_PAGES_MAX], GError **error) {
        PROTECT_ON_RETURN(chip);
        const NvLayout *layout = chip->family->nv;
        uint16_t written[FLAG_WORDS_MAX] = {}, valid[FLAG_WORDS_MAX] = {};

        int r = chip_nv_check_supply(chip, error);
        if (r < 0)
                return r;

        r = read_enables(chip);
        if (r >= 0)
                r = read_flags(chip, layout->written, written);
        if (r >= 0)
                r = read_flags(chip, layout->valid, valid);
        if (r < 0)
                return chip_step(r, "read the life log", error);

        memset(good, 0, LOG_PAGES_MAX * sizeof(bool));
        for (unsigned i = 0; i < layout->n_pages && flag_of(written, i); i++)
                good[i] = flag_of(valid, i);

        return 0;
}

static Value milliamp_hours(const Chip *chip, uint16_t word) {
        return value_of(format_decode(FORMAT_CAPACITY, word, chip->sense_resistor_nohm) * 1000);
}

static void decode_cycles(const Chip *chip, uint16_t word, LogPage *page) {
        int64_t step = chip->family->cycles_step_percent * (UNIT / 100);

        /* With a protector, the low three bits count resets and FibScl scales the rest. */
        page->values[LOG_CYCLES] =
                value_of(chip->family->protector_bits
                                 ? bits(word, 15, 3) * step << bits(chip->words[REG_NNV_CFG2], 1, 0)
                                 : word * step);
}

static void decode_extremes(const Chip *chip, const uint16_t *words, Value *values) {
        /* The MAX17332 leaves the factory with zeros in all three, which no running gauge would record. */
        if (chip_flag(chip, REG_NNV_CFG2, NV_CFG2_ENMMV) && words[WORD_MAX_MIN_VOLT] == 0)
                return;

        if (chip_flag(chip, REG_NNV_CFG2, NV_CFG2_ENMMV))
                format_decode_extremes(FORMAT_VOLTAGE, words[WORD_MAX_MIN_VOLT], 0,
                                       &values[LOG_VOLTAGE_MIN_V], &values[LOG_VOLTAGE_MAX_V]);
        if (chip_flag(chip, REG_NNV_CFG2, NV_CFG2_ENMMC))
                format_decode_extremes(FORMAT_CURRENT, words[WORD_MAX_MIN_CURR], chip->sense_resistor_nohm,
                                       &values[LOG_CURRENT_MIN_A], &values[LOG_CURRENT_MAX_A]);
        if (chip_flag(chip, REG_NNV_CFG2, NV_CFG2_ENMMT))
                format_decode_extremes(FORMAT_TEMPERATURE, words[WORD_MAX_MIN_TEMP], 0,
                                       &values[LOG_TEMPERATURE_MIN_C], &values[LOG_TEMPERATURE_MAX_C]);
}

/* A word whose enable is clear is the pack maker's own memory. */
static void decode_page(const Chip *chip, LogPage *page) {
        const uint16_t *words = page->words;
        Value *values = page->values;

        decode_cycles(chip, words[WORD_CYCLES], page);
        values[LOG_CAPACITY_MAH] = milliamp_hours(chip, words[WORD_FULL_CAP_NOM]);

        if (chip_flag(chip, REG_NNV_CFG2, NV_CFG2_ENFC))
                values[LOG_FULL_CAPACITY_MAH] = milliamp_hours(chip, words[WORD_FULL_CAP_REP]);
        if (chip_flag(chip, REG_NNV_CFG2, NV_CFG2_ENT))
                values[LOG_AGE_HOURS] = value_of(words[WORD_TIMER_H] * (3200 * MILLI));
        if (chip_flag(chip, REG_NNV_CFG2, NV_CFG2_ENVT) && !chip_flag(chip, REG_NNV_CFG0, NV_CFG0_ENAF) &&
            words[WORD_VOLT_TEMP] != 0) {
                values[LOG_VOLTAGE_V] = value_of(bits(words[WORD_VOLT_TEMP], 15, 7) * 10 * MILLI);
                values[LOG_TEMPERATURE_C] = value_of((int8_t) (words[WORD_VOLT_TEMP] << 1) * UNIT);
        }

        decode_extremes(chip, words, values);

        if (chip->family->protector_bits)
                chip_name_failures(words[WORD_BATT_STATUS], page->failures);
}

int chip_log_read_page(Chip *chip, unsigned number, LogPage *ret, GError **error) {
        PROTECT_ON_RETURN(chip);
        LogPage page = { .number = number };

        g_assert(number >= 1 && number <= chip->family->nv->n_pages);

        int r = chip_nv_recall(chip, chip->family->nv->first_page_command + number - 1, page.words);
        if (r < 0)
                return chip_step(r, "read the life log", error);

        decode_page(chip, &page);
        *ret = page;
        return 0;
}

static const char *unmet_condition(const Chip *chip) {
        if (!chip_flag(chip, REG_NNV_CFG0, NV_CFG0_ENAF) || chip_flag(chip, REG_NNV_CFG2, NV_CFG2_ENVT))
                return "Age forecasting is switched off in the chip (it needs nNVCfg0.enAF set and "
                       "nNVCfg2.enVT clear)";
        if ((chip->words[REG_NNV_CFG0] & NV_CFG0_CUSTOM_MODEL) != NV_CFG0_CUSTOM_MODEL)
                return "Age forecasting needs a custom cell model, and the chip uses the EZ model";
        if (chip->words[REG_DESIGN_CAP] < FORECAST_CAPACITY_MIN ||
            chip->words[REG_DESIGN_CAP] > FORECAST_CAPACITY_MAX)
                return "The cell is too small or too large for age forecasting with this sense resistor";
        if (chip_cycles_percent(chip, chip->words[REG_CYCLES]) < FORECAST_CYCLES_MIN * 100)
                return "Age forecasting needs 100 cycles first";

        return NULL;
}

int chip_age_forecast(Chip *chip, Value *ret_cycles, const char **ret_problem) {
        uint16_t word = 0;

        int r = read_enables(chip);
        if (r >= 0 && !unmet_condition(chip))
                r = chip_read_stable(chip, REG_AGE_FORECAST, &word);
        if (r < 0)
                return r;

        *ret_problem = unmet_condition(chip) ?: word == 0 ? "The chip has made no forecast yet" : NULL;
        *ret_cycles = *ret_problem ? (Value){}
                                   : value_of(word * (UNIT / 100) * chip->family->nv->forecast_step_percent);
        return 0;
}
