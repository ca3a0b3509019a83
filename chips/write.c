/* The only way by which anything is written to a chip. */

#include "chips/chip-private.h"

#define TRIES 3
#define I2C_CMD_ADDRESS 0x12b

#define COMM_STAT_FET_OVERRIDES (COMM_STAT_DISOFF | COMM_STAT_CHGOFF)
#define COMM_STAT_PROTECTION 0x00f9

static int transfer(Chip *chip, uint16_t address, uint16_t word) {
        if (chip->info.read_only)
                return -EROFS;

        int r = chip->bus->operations->write(chip->bus, chip_bus_address(chip, address), address & 0xff,
                                             word);
        return r == -EREMOTEIO ? -ENXIO : r;
}

static bool worth_another_try(int error) {
        return error == -ENXIO || error == -EIO || error == -EAGAIN || error == -EPERM;
}

/* The chip takes the word only when it comes twice with no other access between. The datasheet's own words
 * for this would also switch FETs back on that were forced off. */
static int set_protection_once(Chip *chip, uint16_t protection) {
        uint16_t address = chip_address_of(chip, REG_COMM_STAT, 0), word;

        int r = chip_read_stable(chip, REG_COMM_STAT, &word);
        if (r < 0 || (word & COMM_STAT_PROTECTION) == protection)
                return r;

        word = (word & (COMM_STAT_FET_OVERRIDES | COMM_STAT_NV_ERROR)) | protection;
        r = transfer(chip, address, word);
        if (r >= 0)
                r = transfer(chip, address, word);
        if (r >= 0)
                r = chip_read_words(chip, address, &word, 1);

        return r >= 0 && (word & COMM_STAT_PROTECTION) != protection ? -EPERM : r;
}

static int set_protection(Chip *chip, uint16_t protection) {
        int r = set_protection_once(chip, protection);

        for (unsigned i = 1; i < TRIES && worth_another_try(r); i++)
                r = set_protection_once(chip, protection);

        return r;
}

static int unprotect(Chip *chip) {
        if (!chip->family->has_write_protection || chip->writable)
                return 0;

        chip->unprotected = true;

        int r = set_protection(chip, 0);
        chip->writable = r >= 0;
        return r;
}

int chip_protect(Chip *chip) {
        chip->writable = false;
        if (!chip->unprotected)
                return 0;

        int r = set_protection(chip, COMM_STAT_PROTECTION);
        chip->unprotected = r < 0;
        return r;
}

static int write_word(Chip *chip, uint16_t address, uint16_t word) {
        g_assert(address != chip_address_of(chip, REG_COMMAND, 0));

        int r = unprotect(chip);
        if (r < 0)
                return r;

        r = transfer(chip, address, word);
        for (unsigned i = 1; i < TRIES && worth_another_try(r); i++)
                r = transfer(chip, address, word);

        return r;
}

int chip_write_at(Chip *chip, Register reg, unsigned index, uint16_t word) {
        return write_word(chip, chip_address_of(chip, reg, index), word);
}

int chip_write_address(Chip *chip, uint16_t address, uint16_t word) {
        const CatalogEntry *entry = catalog_find(chip->part, address);

        return entry && (entry->access == ACCESS_WRITE || entry->access == ACCESS_SETTING)
                       ? write_word(chip, address, word)
                       : -EINVAL;
}

int chip_write_i2c_command(Chip *chip, uint16_t word) {
        return chip->info.capabilities & CAPABILITY_PARALLEL ? write_word(chip, I2C_CMD_ADDRESS, word)
                                                             : -EINVAL;
}

int chip_write(Chip *chip, Register reg, uint16_t word) {
        return chip_write_at(chip, reg, 0, word);
}

static bool is_harmless(const Chip *chip, uint16_t command) {
        switch (command) {
        case COMMAND_NONE:
        case COMMAND_SOFT_WAKEUP:
                return !chip->family->nv;
        case COMMAND_MAC:
        case COMMAND_MAC_ROM:
        case COMMAND_STAGE_BEGIN:
        case COMMAND_STAGE_SECRET:
        case COMMAND_STAGE_SECRET_ROM:
        case COMMAND_STAGE_MAC:
        case COMMAND_STAGE_MAC_ROM:
                return chip->info.capabilities & CAPABILITY_AUTHENTICATION;
        default:
                return chip->family->nv &&
                       (command == COMMAND_RECALL_ALL || (command & 0xff00) == COMMAND_RECALL_PAGE);
        }
}

int chip_spend_consent(Chip *chip, Consent *consent) {
        if (!consent || consent->chip != chip)
                return -EINVAL;

        consent->chip = NULL;
        return 0;
}

/* The gate before the command register: harmless words stand next to fatal ones there. Nothing is retried.
 */
int chip_command_with_consent(Chip *chip, uint16_t command, Consent *consent) {
        int r = is_harmless(chip, command) ? 0 : chip_spend_consent(chip, consent);
        if (r >= 0)
                r = unprotect(chip);

        return r < 0 ? r : transfer(chip, chip_address_of(chip, REG_COMMAND, 0), command);
}

int chip_command(Chip *chip, uint16_t command) {
        return chip_command_with_consent(chip, command, NULL);
}

/* The chip's own update may overwrite a write. */
int chip_write_verified(Chip *chip, Register reg, uint16_t word) {
        for (unsigned i = 0; i <= TRIES; i++) {
                uint16_t found;

                int r = chip_write(chip, reg, word);
                if (r >= 0)
                        r = chip_wait(chip, USEC_PER_MSEC);
                if (r >= 0)
                        r = chip_read_words(chip, chip_address_of(chip, reg, 0), &found, 1);
                if (r < 0 || found == word)
                        return r;
        }

        return -EPERM;
}

int chip_update(Chip *chip, Register reg, uint16_t mask, uint16_t value) {
        for (unsigned i = 0;; i++) {
                uint16_t word;

                int r = chip_read_stable(chip, reg, &word);
                if (r < 0 || (word & mask) == (value & mask))
                        return r;
                if (i == TRIES)
                        return -EPERM;

                if (reg == REG_CONFIG2)
                        word &= ~chip->family->config2_commands;

                r = chip_write(chip, reg, (word & ~mask) | (value & mask));
                if (r < 0)
                        return r;
        }
}

/* Whether writing 1 sets a flag is not documented, so the others go back as they were read, a moment ago. */
int chip_write_status(Chip *chip, uint16_t mask, uint16_t value) {
        uint16_t status;

        int r = unprotect(chip);
        if (r >= 0)
                r = chip_read_stable_at(chip, REG_STATUS, 0, &status);
        if (r < 0)
                return r;

        /* A reset has ended parallel mode, and a heartbeat has no place outside it. */
        if (chip->beating && (status & STATUS_POR)) {
                chip->beating = false;
                return -EAGAIN;
        }

        uint16_t keep_set = chip->beating ? 0 : chip->family->status_keep_set;
        return chip_write(chip, REG_STATUS, ((status | keep_set) & ~mask) | value);
}

int chip_clear_status(Chip *chip, uint16_t flags) {
        return chip_write_status(chip, flags, 0);
}

int chip_update_comm_stat(Chip *chip, uint16_t mask, uint16_t value) {
        for (unsigned i = 0;; i++) {
                uint16_t word;

                int r = chip_read_stable(chip, REG_COMM_STAT, &word);
                if (r < 0 || (word & mask) == value)
                        return r;
                if (i == TRIES)
                        return -EPERM;

                r = chip_write(chip, REG_COMM_STAT, (word & COMM_STAT_FET_OVERRIDES & ~mask) | value);
                if (r < 0)
                        return r;
        }
}

int chip_clear_nv_error(Chip *chip) {
        return chip_update_comm_stat(chip, COMM_STAT_NV_ERROR, 0);
}
