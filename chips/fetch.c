/* Reads a set of registers in few transfers. */

#include "chips/chip-private.h"

#define BURSTS_MAX 4
#define MAIN_BLOCK_BURSTS 2

/* Starting a transfer puts as many bytes on the wire as two words do. */
#define GAP_WORTH_READING 2

typedef struct Burst {
        uint16_t first, last;
} Burst;

typedef struct Plan {
        Burst bursts[REG_COUNT];
        size_t n_bursts;
} Plan;

static bool is_wanted(const Chip *chip, Register reg, Pace pace) {
        const Location *location = &chip->family->registers[reg];

        return chip->paces[reg] >= pace &&
               (location->address < SECOND_ADDRESS_START || chip->has_second_address);
}

/* 100h-17Fh takes one word a transfer, and no burst runs from one I2C address into the other. */
static bool can_join(const Burst *low, const Burst *high) {
        return high->last < SECOND_ADDRESS_START || low->first >= 0x180;
}

/* Joins the two bursts that are closest, if that saves bytes or there are too many. */
static bool join_closest(Plan *plan, size_t bursts_max) {
        unsigned smallest_gap = UINT_MAX;
        size_t closest = 0;

        for (size_t i = 1; i < plan->n_bursts; i++) {
                unsigned gap = plan->bursts[i].first - plan->bursts[i - 1].last - 1;

                /* The measurements travel with DevName, which shows when they are garbled. */
                if (plan->bursts[i].first <= DEV_NAME_ADDRESS)
                        gap = 0;
                if (gap < smallest_gap && can_join(&plan->bursts[i - 1], &plan->bursts[i])) {
                        smallest_gap = gap;
                        closest = i;
                }
        }

        if (closest == 0 || (smallest_gap > GAP_WORTH_READING && plan->n_bursts <= bursts_max))
                return false;

        plan->bursts[closest - 1].last = plan->bursts[closest].last;
        plan->n_bursts--;
        memmove(plan->bursts + closest, plan->bursts + closest + 1,
                (plan->n_bursts - closest) * sizeof(Burst));
        return true;
}

static Plan plan_bursts(const Chip *chip, Pace pace) {
        bool wanted[ADDRESS_COUNT] = {};
        Plan plan = {};

        for (Register reg = 0; reg < REG_COUNT; reg++)
                if (is_wanted(chip, reg, pace))
                        wanted[chip->family->registers[reg].address] = true;

        for (uint16_t address = 0; address < ADDRESS_COUNT; address++)
                if (wanted[address])
                        plan.bursts[plan.n_bursts++] = (Burst){ address, address };

        size_t bursts_max = BURSTS_MAX - (chip->main && pace == PACE_FAST ? MAIN_BLOCK_BURSTS : 0);
        while (chip->bus->can_burst && join_closest(&plan, bursts_max))
                ;

        return plan;
}

static bool covers(const Burst *burst, const Location *location) {
        return location->pace != PACE_ABSENT && location->address >= burst->first &&
               location->address <= burst->last;
}

/* An answer of all zeros or all ones is checked when it is news, so a routine poll costs no more. */
static int check_answer(Chip *chip, const Burst *burst, const uint16_t *words, Pace pace) {
        bool is_news = chip->holds_false_blanks;

        if (!words_are_blank(words, burst->last - burst->first + 1))
                return 0;

        for (Register reg = 0; reg < REG_COUNT; reg++)
                if (covers(burst, &chip->family->registers[reg]))
                        is_news |= !chip->known[reg] || chip->words[reg] != words[0];
        if (!is_news)
                return 0;

        /* One word that really is blank does not vouch for the others. */
        for (Register reg = 0; reg < REG_COUNT && !chip->fetched_blanks; reg++) {
                const Location *location = &chip->family->registers[reg];

                if (!covers(burst, location) || !is_wanted(chip, reg, pace))
                        continue;

                int r = chip_confirm_blank(chip, location->address, words[0]);
                if (r < 0)
                        return r;

                if (r == 0)
                        chip->fetched_blanks = chip->holds_false_blanks = true;
        }

        return 0;
}

static int fetch_word_by_word(Chip *chip, const Burst *burst, Pace pace) {
        for (Register reg = 0; reg < REG_COUNT; reg++) {
                const Location *location = &chip->family->registers[reg];

                if (!covers(burst, location) || !is_wanted(chip, reg, pace))
                        continue;

                uint16_t word = chip->words[reg];

                int r = chip_read_words(chip, location->address, &word, 1);
                if (r >= 0)
                        r = check_answer(chip, &(Burst){ location->address, location->address }, &word,
                                         pace);
                if (r < 0 && r != -EIO)
                        return r;

                chip->words[reg] = word;
                chip->known[reg] = r >= 0;
        }

        return 0;
}

static int fetch_burst(Chip *chip, const Burst *burst, Pace pace) {
        uint16_t words[SECOND_ADDRESS_START];

        if (burst->first == burst->last)
                return fetch_word_by_word(chip, burst, pace);

        int r = chip_read_words(chip, burst->first, words, burst->last - burst->first + 1);
        if (r == -EIO)
                return fetch_word_by_word(chip, burst, pace);
        if (r >= 0)
                r = check_answer(chip, burst, words, pace);
        if (r < 0)
                return r;

        /* Slow words that lie on the way come free. */
        for (Register reg = 0; reg < REG_COUNT; reg++)
                if (covers(burst, &chip->family->registers[reg])) {
                        chip->words[reg] = words[chip->family->registers[reg].address - burst->first];
                        chip->known[reg] = true;
                }

        return 0;
}

/* Downwards, so that the words which vouch for the others enclose them: the ROM ID first, DevName last. */
int chip_fetch(Chip *chip, Pace pace) {
        Plan plan = plan_bursts(chip, pace);

        chip->fetched_blanks = false;
        for (size_t i = plan.n_bursts; i-- > 0;) {
                int r = fetch_burst(chip, &plan.bursts[i], pace);
                if (r < 0)
                        return r;
        }

        if (pace == PACE_SLOW)
                chip->holds_false_blanks = chip->fetched_blanks;

        if (plan.bursts[0].last >= DEV_NAME_ADDRESS || chip->words[REG_DEV_NAME] != chip->dev_name)
                return 0;

        return fetch_burst(chip, &(Burst){ DEV_NAME_ADDRESS, DEV_NAME_ADDRESS }, pace);
}
