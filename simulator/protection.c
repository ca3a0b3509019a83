#include "simulator/protection.h"

#define COMM_STAT_WP_GLOBAL 0
#define COMM_STAT_WP1 3
/* DISOff, CHGOff and NVError. */
#define COMM_STAT_GUARDED 0x0304

/* The n of the LOCKn and WPn that cover a page, or 0. */
static const uint8_t page_groups[PAGES] = {
        [0x1a] = 1, [0x1b] = 1, [0x1e] = 1, [0x01] = 2, [0x02] = 2, [0x03] = 2, [0x04] = 2,
        [0x0b] = 2, [0x0d] = 2, [0x18] = 3, [0x19] = 3, [0x1c] = 4, [0x1d] = 5,
};

static void store_bits(uint16_t *target, uint16_t word, uint16_t mask) {
        *target = (uint16_t) ((*target & ~mask) | (word & mask));
}

static void write_comm_stat(Chip *chip, uint16_t word) {
        WriteProtection *p = &chip->protection;

        if (!chip_bit(chip, REG_COMM_STAT, COMM_STAT_WP_GLOBAL))
                store_bits(&chip->words[REG_COMM_STAT], word, COMM_STAT_GUARDED);

        if (p->half_written && p->word == word) {
                store_bits(&chip->words[REG_COMM_STAT], word, COMM_STAT_PROTECTION);
                p->closed_unseen = false;
        }

        p->half_written = true;
        p->word = word;
}

bool protection_passes_write(Chip *chip, unsigned reg, uint16_t word) {
        const Family *family = chip->part->family;
        unsigned group = page_groups[reg >> 4];

        if (family->write_protected && reg == REG_COMM_STAT) {
                write_comm_stat(chip, word);
                return false;
        }
        chip->protection.half_written = false;

        if (!family->model_in_ram && group != 0 && chip_bit(chip, REG_LOCK, group - 1)) {
                chip_violation(chip, "write to %03Xh refused by LOCK%u", reg, group);
                return false;
        }

        if (!family->write_protected || (reg == REG_STATUS && !chip->quirks->protection_covers_status))
                return true;
        if (!chip_bit(chip, REG_COMM_STAT, COMM_STAT_WP_GLOBAL) &&
            (group == 0 || !chip_bit(chip, REG_COMM_STAT, COMM_STAT_WP1 + group - 1)))
                return true;

        if (!chip->protection.closed_unseen)
                chip_violation(chip, "write to %03Xh refused by write protection", reg);
        return false;
}

void protection_note_read(Chip *chip, unsigned reg) {
        if (reg != REG_COMM_STAT)
                chip->protection.half_written = false;
}

void protection_after_reset_command(Chip *chip) {
        chip->protection.closed_unseen = false;
        if (chip->part->family->write_protected)
                chip_set_bit(chip, REG_COMM_STAT, COMM_STAT_NV_ERROR, true);
}

bool protection_looks_open(const Chip *chip) {
        const WriteProtection *p = &chip->protection;

        return p->closed_unseen || !chip_bit(chip, REG_COMM_STAT, COMM_STAT_WP_GLOBAL) ||
               (p->half_written && !(p->word & BIT(COMM_STAT_WP_GLOBAL)));
}
