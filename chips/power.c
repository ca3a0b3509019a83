#include "chips/power.h"

#include "chips/chip-private.h"

/* The datasheets say 10 ms; drivers for real boards wait longer. */
#define RESET_USEC (150 * USEC_PER_MSEC)
#define RESTART_BOUND_USEC (2 * USEC_PER_SEC)
#define QUICK_START_BOUND_USEC (12 * USEC_PER_SEC)

#define MISC_CFG_QUICK_START BIT(10)
#define SHUTDOWN_SOON 0x001e

int chip_consent(const Chip *chip, const char *confirmation, Consent *ret, GError **error) {
        const char *expected = chip->info.serial[0] ? chip->info.serial : "yes";

        if (!strcaseeq(confirmation, expected))
                return error_set(
                        error, -EINVAL, "This cannot be undone or may cut the power; %s --confirm=%s",
                        *confirmation ? "that is not this chip, which takes" : "to go on, add", expected);

        *ret = (Consent){ chip };
        return 0;
}

int chip_restart(Chip *chip, GError **error) {
        PROTECT_ON_RETURN(chip);

        if (!chip->family->nv)
                return error_set(error, -EOPNOTSUPP, "A %s has no restart; use a quick start or a reset",
                                 chip->part->name);

        int r = chip_write(chip, REG_CONFIG2, chip->family->config2_commands);
        if (r >= 0)
                r = chip_wait(chip, RESET_USEC);
        if (r >= 0)
                r = chip_wait_for(chip, REG_CONFIG2, chip->family->config2_commands, 0, RESTART_BOUND_USEC);

        chip->alerts_armed = false;
        chip->slow_words_due_usec = 0;
        return chip_step(r, "restart the gauge", error);
}

int chip_quick_start(Chip *chip, GError **error) {
        uint16_t word;

        if (!(chip->family->capabilities & CAPABILITY_HOST_MODEL))
                return error_set(error, -EOPNOTSUPP, "A %s has no quick start; restart its gauge",
                                 chip->part->name);

        int r = chip_read_stable(chip, REG_MISC_CFG, &word);
        if (r >= 0)
                r = chip_write(chip, REG_MISC_CFG, word | MISC_CFG_QUICK_START);
        if (r >= 0)
                r = chip_wait_for(chip, REG_MISC_CFG, MISC_CFG_QUICK_START, 0, QUICK_START_BOUND_USEC);

        return r < 0 ? chip_step(r, "make a quick start", error) : chip_wait_until_ready(chip, error);
}

int chip_reset_memory(Chip *chip, Consent *consent) {
        int r = chip->main ? max20357_reset_gauge(chip, consent)
                           : chip_command_with_consent(chip, COMMAND_FULL_RESET, consent);

        /* It comes back with its write protection closed. */
        chip->writable = false;
        return r < 0 ? r : chip_wait(chip, RESET_USEC);
}

int chip_reset(Chip *chip, Consent *consent, GError **error) {
        PROTECT_ON_RETURN(chip);

        int r = chip_step(chip_reset_memory(chip, consent), "reset the chip", error);
        return r < 0 || !chip->family->nv ? r : chip_restart(chip, error);
}

int chip_shut_down(Chip *chip, Consent *consent, GError **error) {
        PROTECT_ON_RETURN(chip);

        if (chip->main)
                return max20357_seal(chip, consent, error);

        int r = chip_spend_consent(chip, consent);
        if (r >= 0)
                r = chip_control_put_back(chip, false);

        /* In hibernation the timer takes twelve minutes. */
        if (r >= 0 && chip_has(chip, REG_SHDN_TIMER))
                r = chip_write(chip, REG_HIB_CFG, 0);
        if (r >= 0 && chip_has(chip, REG_SHDN_TIMER))
                r = chip_write(chip, REG_SHDN_TIMER, SHUTDOWN_SOON);
        if (r >= 0)
                r = chip_read_stable(chip, REG_CONFIG, NULL);
        if (r >= 0)
                r = chip_write(chip, REG_CONFIG, chip->words[REG_CONFIG] | CONFIG_SHDN);

        return chip_step(r, "shut the chip down", error);
}

int chip_force_fets_off(Chip *chip, bool charge, bool discharge, Consent *consent, GError **error) {
        PROTECT_ON_RETURN(chip);
        const char *problem =
                chip->family->protector_bits ? chip_control_state(chip).no_switch : "This chip has no FETs";

        if (problem)
                return error_set(error, -EOPNOTSUPP, "%s", problem);

        int r = discharge ? chip_spend_consent(chip, consent) : 0;
        if (r >= 0)
                r = chip_update_comm_stat(chip, COMM_STAT_CHGOFF | COMM_STAT_DISOFF,
                                          (charge || chip->charge_switched_off ? COMM_STAT_CHGOFF : 0) |
                                                  (discharge ? COMM_STAT_DISOFF : 0));

        chip->charge_overridden = charge;
        return chip_step(r, "override the FETs", error);
}
