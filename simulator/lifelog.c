#include "simulator/lifelog.h"

#include "simulator/chip.h"

enum {
        REG_AGE_FORECAST = 0x0b9,
};

#define SECRET_LOCK_OFFSET 12
#define COPY_BUDGET_OFFSET 13
#define NV_CFG0_EN_AF 2

static const LifeLogLayout *layout_of(const Chip *chip) {
        return chip->part->family->life_log;
}

bool lifelog_is_full(const Chip *chip) {
        return chip->nv.log.written >= layout_of(chip)->pages;
}

void lifelog_append(Chip *chip) {
        LifeLog *log = &chip->nv.log;

        if (layout_of(chip) && !lifelog_is_full(chip))
                memcpy(log->pages[log->written++], &chip->words[REG_N_LEARNED_FIRST], sizeof(log->pages[0]));
}

void lifelog_spoil(Chip *chip, unsigned index) {
        chip->nv.log.spoilt[index] = true;
        for (unsigned i = 0; i < PAGE_WORDS; i++)
                chip->nv.log.pages[index][i] = (uint16_t) (0x5a5a + 0x1357 * (index + i));
}

/* Either of a flag's two bits is enough, so some pages get only one. */
static unsigned flag_bits(unsigned index, bool valid) {
        unsigned phase = (index + 1) % (valid ? 7 : 5);

        return (phase == 3 ? 0x0001U : phase == 4 ? 0x0100U : 0x0101U) << (index % 8);
}

static uint16_t flag_word(const Chip *chip, unsigned number, bool valid) {
        const LifeLog *log = &chip->nv.log;
        unsigned word = 0;

        /* The host is told to ignore the bits past the last page; ones show whether it does. */
        for (unsigned i = number * 8; i < (number + 1) * 8; i++)
                if (i >= layout_of(chip)->pages || (i < log->written && !(valid && log->spoilt[i])))
                        word |= flag_bits(i, valid);

        return (uint16_t) word;
}

/* The words around the flags hold the budgets and the secret's lock. */
static uint16_t flag_pages_word(const Chip *chip, unsigned offset) {
        const LifeLogLayout *layout = layout_of(chip);
        unsigned count = (layout->pages + 7) / 8, first = layout->write_flags_offset;

        if (offset == SECRET_LOCK_OFFSET)
                return chip->nv.secret_locked ? 0x0101 : 0;
        if (offset == COPY_BUDGET_OFFSET)
                return programming_budget_word(chip->nv.copies_spent);
        if (offset == layout->secret_budget_offset)
                return programming_budget_word(chip->nv.secret_changes_spent);
        if (offset < first || offset >= first + 2 * count)
                return 0;

        return flag_word(chip, (offset - first) % count, offset >= first + count);
}

static bool recalls_page(const LifeLogLayout *layout, unsigned command) {
        return command >= layout->recall_first && command < layout->recall_first + layout->pages;
}

void lifelog_command(Chip *chip, uint16_t command) {
        const LifeLogLayout *layout = layout_of(chip);

        if (recalls_page(layout, command) ||
            (command >= layout->recall_flags_first && command <= layout->recall_flags_last))
                chip->recall = (Recall){ command, chip->now_ns + RECALL_NS };
}

void lifelog_elapse(Chip *chip) {
        const LifeLogLayout *layout = layout_of(chip);
        unsigned command = chip->recall.command;

        if (!chip_take_deadline(chip, &chip->recall.done_ns))
                return;

        for (unsigned i = 0; i < PAGE_WORDS; i++)
                chip->words[layout->window + i] =
                        recalls_page(layout, command)
                                ? chip->nv.log.pages[command - layout->recall_first][i]
                                : flag_pages_word(chip,
                                                  (command - layout->recall_flags_first) * PAGE_WORDS + i);
}

void lifelog_check_read(Chip *chip, unsigned first, size_t count) {
        if (chip->recall.done_ns == 0 || count == 0)
                return;

        unsigned window = layout_of(chip)->window;
        if (first < window + PAGE_WORDS && first + count > window)
                chip_violation(chip, "history window read within tRECALL of %04Xh", chip->recall.command);
}

bool lifelog_forecasts(const Chip *chip) {
        return layout_of(chip) && chip_bit(chip, layout_of(chip)->nv_cfg0, NV_CFG0_EN_AF);
}

/* Like a real chip, it gives a number even where the datasheet says not to believe one. */
void lifelog_update_forecast(Chip *chip) {
        const LifeLogLayout *layout = layout_of(chip);

        if (!lifelog_forecasts(chip))
                return;

        unsigned config = chip->words[layout->age_fc_cfg];
        double dead_ratio = 0.75 + (config >> 12) / 128.0, start = (config >> 5 & 0x7f) * 0.64;

        if (chip->words[REG_CYCLES] * chip->part->family->cycles_lsb >= start)
                chip->words[REG_AGE_FORECAST] =
                        word_unsigned(cell_cycles_until(dead_ratio) / layout->forecast_lsb);
}
