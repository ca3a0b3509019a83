#include "chips/auth.h"

#include "chips/chip-private.h"

#define SHA_USEC (11 * USEC_PER_MSEC)
#define SECRET_SLOTS 6

static int require_auth(const Chip *chip, GError **error) {
        if (!(chip->info.capabilities & CAPABILITY_AUTHENTICATION))
                return error_set(error, -EOPNOTSUPP, "gauged knows no authentication in a %s",
                                 chip->part->name);

        return chip->info.read_only
                       ? error_set(error, -EROFS,
                                   "Authentication takes commands, and the battery is read-only")
                       : 0;
}

static int write_buffer(Chip *chip, const uint8_t bytes[static CHALLENGE_SIZE]) {
        for (unsigned i = 0; i < CHALLENGE_SIZE / 2; i++) {
                uint16_t word = bytes[2 * i] | bytes[2 * i + 1] << 8, found;

                int r = chip_write_at(chip, REG_SHA, i, word);
                if (r >= 0)
                        r = chip_read_stable_at(chip, REG_SHA, i, &found);
                if (r < 0 || found != word)
                        return r < 0 ? r : -EPERM;
        }

        return 0;
}

static int compute(Chip *chip, const uint8_t *bytes, Command command) {
        int r = bytes ? write_buffer(chip, bytes) : 0;
        if (r >= 0)
                r = chip_command(chip, command);

        return r < 0 ? r : chip_wait(chip, SHA_USEC);
}

int chip_auth_challenge(Chip *chip, const Challenge *c, uint8_t ret_mac[static MAC_SIZE], GError **error) {
        PROTECT_ON_RETURN(chip);

        int r = require_auth(chip, error);
        if (r < 0)
                return r;
        if (c->has_seed && !chip->family->protector_bits)
                return error_set(error, -EOPNOTSUPP, "A %s has no two-stage authentication",
                                 chip->part->name);

        if (c->has_seed) {
                r = compute(chip, NULL, COMMAND_STAGE_BEGIN);
                if (r >= 0)
                        r = compute(chip, c->seed,
                                    c->seed_with_rom_id ? COMMAND_STAGE_SECRET_ROM : COMMAND_STAGE_SECRET);
                if (r >= 0)
                        r = compute(chip, c->bytes,
                                    c->with_rom_id ? COMMAND_STAGE_MAC_ROM : COMMAND_STAGE_MAC);
        } else
                r = compute(chip, c->bytes, c->with_rom_id ? COMMAND_MAC_ROM : COMMAND_MAC);

        for (unsigned i = 0; i < MAC_SIZE / 2 && r >= 0; i++) {
                uint16_t word = 0;

                r = chip_read_stable_at(chip, REG_SHA, i, &word);
                ret_mac[2 * i] = word & 0xff;
                ret_mac[2 * i + 1] = word >> 8;
        }

        return chip_step(r, "get the chip's answer", error);
}

int chip_auth_read_status(Chip *chip, SecretStatus *ret, GError **error) {
        PROTECT_ON_RETURN(chip);
        uint16_t window[LOG_PAGE_WORDS];

        int r = require_auth(chip, error);
        if (r >= 0)
                r = chip_nv_check_supply(chip, error);
        if (r < 0)
                return r;

        const NvLayout *layout = chip->family->nv;

        r = ret->changes_left = chip_nv_count_left(chip, layout->secrets, SECRET_SLOTS);
        if (r >= 0)
                r = chip_nv_recall(chip, layout->copies.command, window);
        if (r < 0)
                return chip_step(r, "read the secret's status", error);

        ret->locked = window[layout->copies.index - 1] != 0;
        return 0;
}

int chip_auth_check_change(Chip *chip, SecretChange change, GError **error) {
        SecretStatus status = {};

        if (chip->family->capabilities & CAPABILITY_PARALLEL)
                return error_set(error, -EOPNOTSUPP,
                                 "Changing the secret of a %s needs a factory's supply and no cell",
                                 chip->part->name);

        int r = chip_auth_read_status(chip, &status, error);
        if (r < 0)
                return r;
        if (status.locked)
                return error_set(error, -EALREADY, "The secret is locked for good");
        if (change != SECRET_LOCK && status.changes_left == 0)
                return error_set(error, -ENOSPC, "The secret has no change left");

        return 0;
}

int chip_auth_change_secret(Chip *chip, SecretChange change, const Challenge *seed, Consent *consent,
                            GError **error) {
        PROTECT_ON_RETURN(chip);

        int r = change == SECRET_NEXT ? chip_step(write_buffer(chip, seed->bytes), "write the seed", error)
                                      : 0;
        if (r < 0)
                return r;

        return chip_nv_burn(chip,
                            change == SECRET_LOCK    ? COMMAND_LOCK_SECRET
                            : change == SECRET_CLEAR ? COMMAND_CLEAR_SECRET
                            : seed->with_rom_id      ? COMMAND_NEXT_SECRET_ROM
                                                     : COMMAND_NEXT_SECRET,
                            consent, error);
}
