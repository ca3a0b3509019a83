#include "chips/nv.h"

#include "chips/chip-private.h"

#define COMM_STAT_NV_BUSY BIT(1)
#define COPIES_TOTAL 8
#define COPY_TYPICAL_USEC (368 * USEC_PER_MSEC)
#define COPY_BOUND_USEC (7400 * USEC_PER_MSEC)
#define UPDATE_TYPICAL_USEC (64 * USEC_PER_MSEC)
#define UPDATE_BOUND_USEC (1300 * USEC_PER_MSEC)
#define RECALL_USEC (6 * USEC_PER_MSEC)
#define I2C_SID_MASK 0x0030

static int require_nv(const Chip *chip, bool writes, GError **error) {
        if (!chip->family->nv || !chip->has_second_address)
                return error_set(error, -EOPNOTSUPP, "gauged reaches no nonvolatile memory in a %s",
                                 chip->part->name);

        return writes && chip->info.read_only ? error_set(error, -EROFS, "The battery is read-only") : 0;
}

static int read_shadow(Chip *chip, Image *ret) {
        *ret = (Image){};

        for (uint16_t address = NV_FIRST; address < chip_address_of(chip, REG_NV_WINDOW, 0); address++) {
                int r = chip_read_address_stable(chip, address, &ret->words[address]);
                if (r >= 0 && address % 16 == 15 && chip->wait)
                        r = chip->wait(chip->wait_userdata, 0);
                if (r < 0)
                        return r;

                ret->known[address] = true;
        }

        return 0;
}

/* Gaps below the top flag are allowed, so that is what counts. */
int chip_nv_count_left(Chip *chip, NvCounter counter, unsigned total) {
        uint16_t window[LOG_PAGE_WORDS];

        int r = chip_nv_recall(chip, counter.command, window);
        if (r < 0)
                return r;

        unsigned flags = (window[counter.index] | window[counter.index] >> 8) & 0xff;
        return MAX((int) total - (flags ? (int) g_bit_storage(flags) : 0), 0);
}

int chip_nv_read(Chip *chip, NvStatus *ret, GError **error) {
        PROTECT_ON_RETURN(chip);

        int r = require_nv(chip, false, error);
        if (r < 0)
                return r;

        r = read_shadow(chip, &ret->shadow);
        if (r >= 0)
                r = chip_read_stable(chip, REG_LOCK, NULL);

        ret->locks = chip->words[REG_LOCK] & LOCKS_ALL;
        ret->copies_left = -1;
        if (r >= 0 && !chip->info.read_only && chip_nv_check_supply(chip, NULL) >= 0)
                r = ret->copies_left = chip_nv_count_left(chip, chip->family->nv->copies, COPIES_TOTAL);

        /* That one is gauged's own edit, and no part of the configuration. */
        if (chip->parallel_is_ours)
                ret->shadow.words[chip_address_of(chip, REG_PACK_CFG, 0)] &= ~NPACK_CFG_PAREN;

        return chip_step(MIN(r, 0), "read the nonvolatile memory", error);
}

/* Yields how many words differ. */
static int merge_checked(const Chip *chip, const NvStatus *status, const Image *settings, Image *ret,
                         GError **error) {
        int n_changed = 0;

        *ret = status->shadow;
        for (uint16_t address = 0; address < REGISTER_COUNT; address++) {
                const CatalogEntry *entry =
                        settings->known[address] ? catalog_find(chip->part, address) : NULL;

                if (!settings->known[address] ||
                    (ret->known[address] && ret->words[address] == settings->words[address]))
                        continue;
                if (!entry || entry->access != ACCESS_SETTING)
                        return error_set(error, -EINVAL, "%03Xh (%s) is no setting; remove it", address,
                                         entry ? entry->name : "reserved");
                if (status->locks & chip_lock_of(address))
                        return error_set(error, -EINVAL, "%s is on a page that is locked for good",
                                         entry->name);

                ret->words[address] = settings->words[address];
                n_changed++;
        }

        const char *problem = n_changed > 0 ? chip_nv_find_hazard(chip, &status->shadow, ret) : NULL;
        return problem ? error_set(error, -EDOM, "Refusing these settings: %s", problem) : n_changed;
}

static int write_changes(Chip *chip, const Image *former, const Image *wanted) {
        for (uint16_t address = NV_FIRST; address < REGISTER_COUNT; address++) {
                uint16_t word;

                if (wanted->words[address] == former->words[address])
                        continue;

                int r = chip_write_address(chip, address, wanted->words[address]);
                if (r >= 0)
                        r = chip_read_address_stable(chip, address, &word);
                if (r < 0 || word != wanted->words[address])
                        return r < 0 ? r : -EPERM;
        }

        chip->slow_words_due_usec = 0;
        return 0;
}

static bool moves_address(const Chip *chip, const Image *former, const Image *wanted) {
        return (chip->family->capabilities & CAPABILITY_PARALLEL) &&
               ((former->words[chip_address_of(chip, REG_PACK_CFG, 0)] ^
                 wanted->words[chip_address_of(chip, REG_PACK_CFG, 0)]) &
                I2C_SID_MASK);
}

int chip_nv_try(Chip *chip, const Image *settings, GError **error) {
        PROTECT_ON_RETURN(chip);
        NvStatus status;
        Image wanted;

        int r = require_nv(chip, true, error);
        if (r >= 0)
                r = chip_nv_read(chip, &status, error);
        if (r >= 0)
                r = merge_checked(chip, &status, settings, &wanted, error);
        if (r <= 0)
                return r;
        if (moves_address(chip, &status.shadow, &wanted))
                return error_set(error, -EINVAL,
                                 "Trying I2CSid would lose the chip; use 'gaugectl address'");

        /* Half of a change may be worse than either whole. */
        r = write_changes(chip, &status.shadow, &wanted);
        if (r < 0) {
                write_changes(chip, &wanted, &status.shadow);
                return chip_step(r, "write the settings", error);
        }

        r = chip_restart(chip, error);
        return r < 0 ? r : 1;
}

int chip_nv_recall_stored(Chip *chip, Image *ret, GError **error) {
        PROTECT_ON_RETURN(chip);

        int r = require_nv(chip, true, error);
        if (r >= 0)
                r = chip_nv_check_supply(chip, error);
        if (r < 0)
                return r;

        r = chip_control_put_back(chip, false);
        if (r >= 0)
                r = chip_command(chip, COMMAND_RECALL_ALL);
        if (r >= 0)
                r = chip_wait(chip, RECALL_USEC);
        if (r >= 0)
                r = read_shadow(chip, ret);

        chip->parallel_is_ours = false;
        chip->slow_words_due_usec = 0;
        return chip_step(r, "recall the stored settings", error);
}

int chip_nv_revert(Chip *chip, GError **error) {
        Image stored;

        int r = chip_nv_recall_stored(chip, &stored, error);
        return r < 0 ? r : chip_restart(chip, error);
}

int chip_nv_check_commit(Chip *chip, const Image *settings, GError **error) {
        NvStatus status;
        Image wanted;

        int r = require_nv(chip, true, error);
        if (r >= 0)
                r = chip_nv_check_supply(chip, error);
        if (r >= 0)
                r = chip_nv_read(chip, &status, error);
        if (r >= 0)
                r = merge_checked(chip, &status, settings, &wanted, error);
        if (r >= 0 && status.copies_left <= 0)
                return error_set(
                        error, -ENOSPC,
                        "The chip has no nonvolatile write left; use ShadowFile=, which needs none");

        return MIN(r, 0);
}

int chip_nv_burn(Chip *chip, uint16_t command, Consent *consent, GError **error) {
        bool is_copy = command == COMMAND_COPY;

        int r = chip_step(chip_clear_nv_error(chip), "clear CommStat.NVError", error);
        if (r < 0)
                return r;

        /* Even a command that was not acknowledged may have arrived, so the wait is kept in any case. */
        int sent = chip_command_with_consent(chip, command, consent);

        r = chip_wait(chip, is_copy ? COPY_TYPICAL_USEC : UPDATE_TYPICAL_USEC);
        if (r >= 0)
                r = chip_wait_for(chip, REG_COMM_STAT, COMM_STAT_NV_BUSY, 0,
                                  is_copy ? COPY_BOUND_USEC : UPDATE_BOUND_USEC);
        if (r >= 0)
                r = chip_read_stable(chip, REG_COMM_STAT, NULL);
        if (sent < 0 || r < 0)
                return chip_step(sent < 0 ? sent : r,
                                 "tell whether the chip took the command, which is not repeated", error);

        return chip_flag(chip, REG_COMM_STAT, COMM_STAT_NV_ERROR)
                       ? error_set(error, -EIO,
                                   "The chip reports that the write failed (NVError). It counts all the "
                                   "same, and is not repeated")
                       : 0;
}

static int verify_stored(Chip *chip, const Image *wanted, GError **error) {
        Image found;

        int r = chip_step(read_shadow(chip, &found), "read the settings back", error);

        for (uint16_t address = NV_FIRST; address < REGISTER_COUNT && r >= 0; address++) {
                const CatalogEntry *entry = catalog_find(chip->part, address);

                if (entry && entry->access == ACCESS_SETTING &&
                    found.words[address] != wanted->words[address])
                        return error_set(error, -EIO,
                                         "After the write, %s reads %04Xh and not %04Xh. It is not repeated",
                                         entry->name, found.words[address], wanted->words[address]);
        }

        return r;
}

int chip_nv_commit(Chip *chip, const Image *settings, Consent *consent, GError **error) {
        static const uint8_t addresses[] = { 0x36, 0x76, 0x32, 0x72 };
        PROTECT_ON_RETURN(chip);
        Consent for_reset = *consent;
        NvStatus stored = {};
        Image wanted, written;

        int r = chip_step(read_shadow(chip, &stored.shadow), "read the settings", error);
        if (r >= 0)
                r = merge_checked(chip, &stored, settings, &wanted, error);
        if (r == 0 && !chip->is_rehearsal)
                return error_set(error, -EALREADY,
                                 "The chip has these settings stored already, so no write is spent");
        if (r < 0)
                return r;

        /* All of shadow RAM is burnt, so all of it is checked: a reset since would have undone the edits. */
        r = write_changes(chip, &stored.shadow, &wanted);
        if (r >= 0)
                r = read_shadow(chip, &written);
        if (r >= 0 && memcmp(written.words, wanted.words, sizeof(wanted.words)) != 0)
                r = -EAGAIN;
        if (r < 0) {
                write_changes(chip, &wanted, &stored.shadow);
                return chip_step(r, "write the settings; no write is spent", error);
        }

        r = chip_nv_burn(chip, COMMAND_COPY, consent, error);
        if (r < 0) {
                write_changes(chip, &wanted, &stored.shadow);
                return r;
        }

        r = chip_step(chip_reset_memory(chip, &for_reset), "reset the chip after the write", error);
        if (r < 0)
                return r;

        if (moves_address(chip, &stored.shadow, &wanted) && !chip->is_rehearsal &&
            chip_read_stable(chip, REG_DEV_NAME, NULL) < 0)
                chip->bus_address =
                        addresses[bits(wanted.words[chip_address_of(chip, REG_PACK_CFG, 0)], 5, 4)];

        r = verify_stored(chip, &wanted, error);
        return r < 0 ? r : chip_restart(chip, error);
}

int chip_nv_lock(Chip *chip, unsigned locks, Consent *consent, GError **error) {
        PROTECT_ON_RETURN(chip);

        if (locks == 0 || (locks & ~LOCKS_ALL))
                return error_set(error, -EINVAL, "The locks are 1 to 5");

        int r = require_nv(chip, true, error);
        if (r >= 0)
                r = chip_nv_check_supply(chip, error);
        if (r >= 0)
                r = chip_step(chip_read_stable(chip, REG_LOCK, NULL), "read the locks", error);
        if (r < 0)
                return r;
        if ((chip->words[REG_LOCK] & locks) == locks)
                return error_set(error, -EALREADY, "These locks are set already");

        /* Under a lock, our own settings could never be taken back. */
        r = chip_step(chip_control_put_back(chip, false), "put the chip's settings back", error);
        if (r >= 0)
                r = chip_nv_burn(chip, COMMAND_LOCK | locks, consent, error);
        if (r >= 0)
                r = chip_step(chip_read_stable(chip, REG_LOCK, NULL), "read the locks", error);
        if (r >= 0 && (chip->words[REG_LOCK] & locks) != locks && !chip->is_rehearsal)
                return error_set(error, -EIO,
                                 "The chip does not show the locks afterwards. The command is not repeated");

        return r;
}
