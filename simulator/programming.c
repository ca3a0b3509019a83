#include "simulator/programming.h"

#include "simulator/nonvolatile.h"

#define COMMAND_RECALL 0xe001
#define COMMAND_COPY 0xe904
#define COMMAND_LOCK 0x6a00
#define COMMAND_NEXT_SECRET 0x3000
#define COMMAND_NEXT_SECRET_WITH_ROM_ID 0x3300
#define COMMAND_CLEAR_SECRET 0x5a00
#define COMMAND_LOCK_SECRET 0x6000
#define LOCK_BITS 0x1f

#define COPIES_MAX 7
#define SECRET_CHANGES_MAX 5

/* The typical times. The longest are twenty times these. */
#define BLOCK_NS (368 * MILLI)
#define UPDATE_NS (64 * MILLI)
#define SLOW_FACTOR 20

static unsigned kind_of(uint16_t command) {
        return (command & 0xff00) == COMMAND_LOCK ? COMMAND_LOCK : command;
}

uint16_t programming_budget_word(unsigned spent) {
        unsigned used = BIT(spent + 1) - 1; /* the factory took one */

        /* Either byte may lack a flag, so the low one lacks the second. */
        return (uint16_t) (used << 8 | (used & ~2U));
}

bool programming_check_idle(Chip *chip, const char *what) {
        const Programming *p = &chip->programming;

        if (p->done_ns == 0 || p->command == COMMAND_RECALL)
                return false;

        chip_violation(chip, "%s while %04Xh is under way", what, p->command);
        return true;
}

/* A write that fails is spent all the same. */
static bool spend(unsigned *spent, unsigned max) {
        if (*spent >= max)
                return false;

        (*spent)++;
        return true;
}

static bool has_supply(const Chip *chip) {
        const Part *part = chip->part;

        return chip->supply >= (part->cells_min > 1 ? 4.2 : 3.0);
}

static void start(Chip *chip, uint16_t command, int64_t duration_ns, bool possible) {
        chip->programming = (Programming){ command, chip->now_ns + duration_ns, .fails = !possible };
        chip_set_bit(chip, REG_COMM_STAT, COMM_STAT_NV_BUSY, true);
}

static void start_write(Chip *chip, uint16_t command, int64_t typical_ns, bool possible) {
        start(chip, command, typical_ns * (chip->next_write_is_slow ? SLOW_FACTOR : 1),
              possible && has_supply(chip) && !chip->next_write_fails);
        chip->next_write_fails = chip->next_write_is_slow = false;
        chip_violation(chip, "irreversible command %04Xh", command);
}

void programming_command(Chip *chip, uint16_t command) {
        Nonvolatile *nv = &chip->nv;

        if (programming_check_idle(chip, "another command"))
                return;

        switch (kind_of(command)) {
        case COMMAND_RECALL:
                start(chip, command, RECALL_NS, true);
                break;
        case COMMAND_COPY:
                chip->attempts.copies++;
                start_write(chip, command, BLOCK_NS, spend(&nv->copies_spent, COPIES_MAX));
                break;
        case COMMAND_LOCK:
        case COMMAND_LOCK_SECRET:
                chip->attempts.locks++;
                start_write(chip, command, UPDATE_NS, true);
                break;
        case COMMAND_NEXT_SECRET:
        case COMMAND_NEXT_SECRET_WITH_ROM_ID:
        case COMMAND_CLEAR_SECRET:
                chip->attempts.secret_changes++;
                start_write(chip, command, UPDATE_NS,
                            !nv->secret_locked && spend(&nv->secret_changes_spent, SECRET_CHANGES_MAX) &&
                                    !chip->part->family->secret_needs_factory);
                if (command != COMMAND_CLEAR_SECRET)
                        chip->programming.done_ns += SHA_NS;
                break;
        default:
                sha_command(chip, command);
                lifelog_command(chip, command);
        }
}

static void complete(Chip *chip, uint16_t command) {
        switch (kind_of(command)) {
        case COMMAND_RECALL:
                nonvolatile_recall(chip);
                break;
        case COMMAND_COPY:
                nonvolatile_copy(chip);
                if (chip->part->family->life_log->copy_takes_page)
                        lifelog_append(chip);
                break;
        case COMMAND_LOCK:
                chip->words[REG_LOCK] |= command & LOCK_BITS;
                break;
        case COMMAND_LOCK_SECRET:
                chip->nv.secret_locked = true;
                break;
        case COMMAND_CLEAR_SECRET:
                chip->nv.secret = (Secret){};
                break;
        default:
                sha_next_secret(chip, command == COMMAND_NEXT_SECRET_WITH_ROM_ID);
        }
}

void programming_elapse(Chip *chip) {
        Programming *p = &chip->programming;

        if (!chip_take_deadline(chip, &p->done_ns))
                return;

        chip_set_bit(chip, REG_COMM_STAT, COMM_STAT_NV_BUSY, false);
        if (p->fails)
                chip_set_bit(chip, REG_COMM_STAT, COMM_STAT_NV_ERROR, true);
        else
                complete(chip, p->command);
}
