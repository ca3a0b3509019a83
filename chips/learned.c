#include "chips/chip-private.h"

/* What the register does at its limit is not documented. So the count is known modulo CYCLES_FOLD, and a
 * stored count says which multiple is missing: that holds whether the register wraps or we fold it, with no
 * moment at which a crash could count twice. */
#define CYCLES_FOLD 0x8000
#define CYCLES_FOLD_AT 0xf000
#define CYCLES_AHEAD_MAX 0x3000

const char *const learned_word_names[LEARNED_COUNT + 1] = {
        "RComp0",    "TempCo",    "FullCapRep", "FullCapNom", "Cycles", "QRTable00",
        "QRTable10", "QRTable20", "QRTable30",  "IAvgEmpty",  "TimerH",
};

static const Register registers[LEARNED_COUNT] = {
        REG_RCOMP0,     REG_TEMP_CO,    REG_FULL_CAP_REP, REG_FULL_CAP_NOM, REG_CYCLES,  REG_QR_TABLE00,
        REG_QR_TABLE10, REG_QR_TABLE20, REG_QR_TABLE30,   REG_IAVG_EMPTY,   REG_TIMER_H,
};

void chip_anchor_cycles(Chip *chip, int64_t cycles_percent) {
        chip->cycles_anchor_percent = cycles_percent;
}

int64_t chip_cycles_percent(const Chip *chip, uint16_t word) {
        int64_t step = chip->family->cycles_step_percent, anchor = chip->cycles_anchor_percent / step;
        int64_t ahead = ((word - anchor) % CYCLES_FOLD + CYCLES_FOLD) % CYCLES_FOLD;
        bool has_forgotten = (chip->family->capabilities & CAPABILITY_HOST_MODEL) &&
                             chip_flag(chip, REG_STATUS, STATUS_POR);

        if (anchor >= CYCLES_FOLD_AT - CYCLES_AHEAD_MAX && ahead <= CYCLES_AHEAD_MAX && !has_forgotten)
                return (anchor + ahead) * step;

        return word * step;
}

uint16_t chip_cycles_word(const Chip *chip, int64_t cycles_percent) {
        int64_t steps = cycles_percent / chip->family->cycles_step_percent,
                low = CYCLES_FOLD_AT - CYCLES_FOLD;

        return (uint16_t) (steps < CYCLES_FOLD_AT ? steps : low + (steps - low) % CYCLES_FOLD);
}

int chip_fold_cycles(Chip *chip) {
        uint16_t word;

        if (!chip->model || chip->words[REG_CYCLES] < CYCLES_FOLD_AT)
                return 0;

        int r = chip_read_stable(chip, REG_CYCLES, &word);
        return r < 0 || word < CYCLES_FOLD_AT ? r : chip_write(chip, REG_CYCLES, word - CYCLES_FOLD);
}

void chip_learned_model(const Chip *chip, char ret[static FINGERPRINT_SIZE]) {
        if (chip->model)
                model_fingerprint(chip, true, ret);
        else
                g_snprintf(ret, FINGERPRINT_SIZE, "%s-own", chip->part->name);
}

bool chip_can_restore(const Chip *chip) {
        return chip->model || (chip->family->restore && !chip->info.read_only);
}

static int read_words(Chip *chip, Learned *learned) {
        int r = chip_read_stable(chip, REG_DESIGN_CAP, NULL);

        for (LearnedWord i = 0; i < LEARNED_COUNT && r >= 0; i++)
                if (learned->present & BIT(i))
                        r = chip_read_stable(chip, registers[i], &learned->words[i]);

        /* Afterwards: a reset at any moment before now shows here. */
        if (r >= 0)
                r = chip_read_stable(chip, REG_FSTAT, NULL);
        if (r >= 0)
                r = chip_read_stable(chip, REG_CONFIG, NULL);
        if (r >= 0)
                r = chip_read_stable(chip, REG_STATUS, NULL);
        if (r < 0)
                return r;

        bool spoilt = chip_flag(chip, REG_STATUS, STATUS_POR) || chip_flag(chip, REG_FSTAT, FSTAT_DNR) ||
                      (chip->marked && !chip_flag(chip, REG_CONFIG, CONFIG_VS));
        return spoilt ? -EAGAIN : 0;
}

int chip_read_learned(Chip *chip, Learned *ret, GError **error) {
        Learned learned = { .present = chip->family->learned_words };

        int r = read_words(chip, &learned);
        if (r == -EAGAIN)
                return error_set(error, r, "The gauge was reset, and has not been set up since");
        if (r < 0)
                return chip_step(r, "read the learned parameters", error);

        learned.cycles_percent = chip_cycles_percent(chip, learned.words[LEARNED_CYCLES]);
        *ret = learned;
        return 0;
}

static int check_word(const Learned *learned, LearnedWord word, unsigned min, unsigned max, GError **error) {
        if (learned->words[word] >= min && learned->words[word] <= max)
                return 0;

        return error_set(error, -EDOM,
                         "%s of 0x%04x is not plausible for this cell, which would have 0x%04x to 0x%04x",
                         learned_word_names[word], learned->words[word], min, MIN(max, 0xffffU));
}

int chip_check_learned(const Chip *chip, Learned *learned, GError **error) {
        unsigned design = chip->words[REG_DESIGN_CAP];

        for (LearnedWord i = 0; i < LEARNED_COUNT; i++)
                if ((learned->present ^ chip->family->learned_words) & BIT(i))
                        return error_set(error, -EDOM, "A set for a %s has %s %s", chip->part->name,
                                         learned->present & BIT(i) ? "no" : "also", learned_word_names[i]);

        /* In the cold, or under a heavy load, a cell delivers a small part of what it holds. */
        int r = check_word(learned, LEARNED_FULL_CAP_NOM, MAX(design / 5, 1U), 3 * design, error);
        if (r >= 0)
                r = check_word(learned, LEARNED_FULL_CAP_REP, MAX(design / 20, 1U), 3 * design, error);
        if (r >= 0)
                r = check_word(learned, LEARNED_RCOMP0, 0x0001, 0xfffe, error);
        if (r >= 0)
                r = check_word(learned, LEARNED_TEMP_CO, 0x0001, 0xfffe, error);
        if (r < 0)
                return r;

        /* A count that the register cannot hold would make the chip's look older for ever. */
        learned->cycles_percent -= learned->cycles_percent % chip->family->cycles_step_percent;
        learned->full_capacity_nah = format_decode(FORMAT_CAPACITY, learned->words[LEARNED_FULL_CAP_REP],
                                                   chip->sense_resistor_nohm);
        return 0;
}
