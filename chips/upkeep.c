#include "chips/chip-private.h"

#define CLEAR_TRIES 3

/* More than a pack can do between two polls. */
#define CYCLES_LEAP 10

static bool takes_model(const Chip *chip) {
        return chip->family->capabilities & CAPABILITY_HOST_MODEL;
}

static bool looks_reset(const Chip *chip) {
        return (chip_flag(chip, REG_STATUS, STATUS_POR) && !chip->por_tolerated) ||
               (chip->marked && chip->known[REG_CONFIG] && !(chip->words[REG_CONFIG] & CONFIG_VS));
}

int chip_examine(Chip *chip, bool thorough, Condition *ret) {
        int r = chip_protect(chip);

        if (r >= 0 && looks_reset(chip))
                r = chip_read_stable(chip, REG_STATUS, NULL);
        if (r >= 0 && chip->marked && looks_reset(chip))
                r = chip_read_stable(chip, REG_CONFIG, NULL);
        if (r < 0)
                return r;

        chip->por_tolerated &= chip_flag(chip, REG_STATUS, STATUS_POR);
        if (looks_reset(chip)) {
                *ret = CONDITION_RESET;
                return 0;
        }

        r = chip->model && (thorough || chip->words[REG_DESIGN_CAP] != chip->model->words[REG_DESIGN_CAP])
                    ? max1726x_holds_model(chip)
                    : 1;
        if (r < 0)
                return r;

        *ret = r > 0 ? CONDITION_READY : CONDITION_OTHER_MODEL;
        return 0;
}

int chip_battery_is_absent(Chip *chip) {
        if (!chip->options.detect_removal || !chip->family->detects_removal ||
            !chip_flag(chip, REG_STATUS, STATUS_BST) || chip_flag(chip, REG_FSTAT, FSTAT_DNR))
                return 0;

        int r = chip_read_stable(chip, REG_STATUS, NULL);
        return r < 0 ? r : chip_flag(chip, REG_STATUS, STATUS_BST);
}

bool chip_knows_its_cell(const Chip *chip) {
        return !takes_model(chip) || !chip_flag(chip, REG_STATUS, STATUS_POR);
}

bool chip_has_model(const Chip *chip) {
        return chip->model;
}

void chip_model_fingerprint(const Chip *chip, char ret[static FINGERPRINT_SIZE]) {
        model_fingerprint(chip, false, ret);
}

bool chip_serial_needs_procedure(const Chip *chip) {
        return chip_has(chip, REG_SERIAL) && !chip->info.read_only;
}

Trace chip_trace(const Chip *chip) {
        return (Trace){ chip->words[REG_CYCLES], chip->words[REG_FULL_CAP_NOM] };
}

bool chip_trace_continues(const Chip *chip, Trace earlier) {
        Trace now = chip_trace(chip);

        return !chip_serial_needs_procedure(chip) ||
               (now.capacity == earlier.capacity && now.cycles >= earlier.cycles &&
                now.cycles - earlier.cycles < CYCLES_LEAP);
}

int chip_read_serial(Chip *chip, GError **error) {
        return chip_serial_needs_procedure(chip) ? max1726x_read_serial(chip, error) : 0;
}

/* The flags that a chip powers up with are no events. */
int chip_clear_reset_flags(Chip *chip) {
        uint16_t flags =
                STATUS_POR | STATUS_DSOCI | (chip->family->detects_removal ? STATUS_BI | STATUS_BR : 0);

        for (unsigned i = 0; i < CLEAR_TRIES; i++) {
                int r = chip_clear_status(chip, flags);
                if (r >= 0)
                        r = chip_read_stable(chip, REG_STATUS, NULL);
                if (r < 0 || !chip_flag(chip, REG_STATUS, STATUS_POR))
                        return r;

                /* With a model, POR that is still there may be a new one. */
                if (chip->model)
                        return -EAGAIN;
        }

        return -EPERM;
}

static int restore_if_wanted(Chip *chip, const Learned *learned, bool insist, GError **error) {
        return chip->family->restore && learned->present
                       ? chip->family->restore(chip, learned, insist, error)
                       : 0;
}

static int recover_with_own_copy(Chip *chip, const Learned *learned, bool insist, GError **error) {
        int r = chip_wait_until_ready(chip, error);
        if (r < 0)
                return r;

        /* The heartbeat may be due before the next poll, and goes by ParEn. */
        if (chip->family->capabilities & CAPABILITY_PARALLEL)
                r = chip_step(chip_read_stable(chip, REG_PACK_CFG, NULL), "read nPackCfg", error);
        if (r < 0)
                return r;

        int restored = restore_if_wanted(chip, learned, insist, error);
        if (restored < 0)
                return restored;

        r = chip_step(chip_clear_reset_flags(chip), "clear Status.POR", error);
        if (r < 0)
                return r;

        /* A reset just before that write left no flag, but it took the restored values. */
        r = restore_if_wanted(chip, learned, false, error);
        if (r > 0)
                r = chip_step(chip_clear_reset_flags(chip), "clear Status.POR", error);

        return r < 0 ? r : restored;
}

int chip_recover(Chip *chip, const Learned *learned, bool insist, GError **error) {
        PROTECT_ON_RETURN(chip);
        int r = 0;

        chip->alerts_armed = chip->charge_switched_off = chip->charge_overridden = chip->beating = false;
        chip->manual = (Manual){};
        chip->slow_words_due_usec = 0;

        if (chip->model) {
                r = max1726x_set_up(chip, learned, error);
                if (r >= 0)
                        r = learned->present != 0;
        } else if (chip->info.read_only || takes_model(chip))
                chip->por_tolerated = true;
        else
                r = recover_with_own_copy(chip, learned, insist, error);

        if (r >= 0)
                chip->marked = chip->model;
        return r;
}

int chip_put_back(Chip *chip, GError **error) {
        if (chip->info.read_only)
                return 0;

        chip->unprotected = chip->family->has_write_protection;

        int main_block = chip->main ? max20357_put_back(chip) : 0;
        int r = takes_model(chip) ? max1726x_put_back(chip)
                                  : chip_control_put_back(chip, chip->options.keep_parallel);
        /* A temperature that nobody supplies any more would stand still. */
        if (r >= 0 && !chip->family->protector_bits && chip_flag(chip, REG_CONFIG, CONFIG_TEX) &&
            !(chip->model && (chip->model->words[REG_CONFIG] & CONFIG_TEX)))
                r = chip_update(chip, REG_CONFIG, CONFIG_TEX, 0);

        int protected = chip_protect(chip);
        if (r >= 0)
                r = protected;

        return chip_step(r < 0 ? r : main_block, "put the chip's settings back", error);
}
