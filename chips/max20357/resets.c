/* The watchdog, the resets and the power modes (MAX20357 datasheet, SYSTEM_REG0 and WATCHDOG0). */

#include "chips/max20357/main-block.h"

#define COMMAND_OFF BIT(7)
#define COMMAND_SEAL BIT(3)
#define BOT_CMD_RESET_GAUGE BIT(7)

#define WATCHDOG_SHORTEST_USEC (4 * USEC_PER_SEC)
#define RESET_USEC (150 * USEC_PER_MSEC)

void watchdog_add_to_plan(const Chip *chip, Plan *plan) {
        /* Soft and hard are the other way round than in BOT_RDB. */
        static const uint8_t types[] = { [RESET_HARD] = 1, [RESET_SOFT] = 2, [RESET_BOTH] = 3 };
        const LinkSettings *settings = &chip->options.link;
        unsigned period = 0;

        /* Rounded up, so that it never bites sooner than asked. */
        while (period < 3 &&
               WATCHDOG_SHORTEST_USEC << period < (settings->watchdog_usec ?: WATCHDOG_DEFAULT_USEC))
                period++;

        if (chip->main->orders.watchdog)
                plan_set(plan, MAIN_WATCHDOG, 0x0f, types[settings->watchdog] << 2 | period);
        else if (settings->watchdog != RESET_NONE)
                plan_set(plan, MAIN_WATCHDOG, WATCHDOG_TYPE, 0);
}

int chip_feed_watchdog(Chip *chip) {
        uint8_t flags;

        return chip->main && chip->main->is_ours ? main_read(chip, MAIN_ADDRESS, MAIN_INT5, &flags, 1) : 0;
}

void resets_decode(const Chip *chip, LinkReading *ret) {
        static const char *const causes[16] = {
                [1] = "off", [2] = "seal", [4] = "undervoltage", [8] = "heat"
        };
        static const char *const resets[8] = { NULL, "soft", "hard", "both", "uboot" };
        static const char *const watchdogs[] = { "off", "hard", "soft", "both" };
        const uint8_t *bytes = chip->main->bytes;

        ret->boot_cause = causes[bits(bytes[MAIN_STATUS5], 3, 0)];
        ret->last_reset = resets[bits(bytes[MAIN_BOT_RDB], 7, 5)];
        ret->watchdog = watchdogs[bits(bytes[MAIN_WATCHDOG], 3, 2)];
}

int chip_reset_device(Chip *chip, ResetKind kind, Consent *consent, GError **error) {
        static const uint8_t commands[] = {
                [RESET_SOFT] = BIT(6), [RESET_HARD] = BIT(5), [RESET_BOTH] = BIT(4)
        };

        int r = main_check(chip, error);
        if (r < 0)
                return r;

        /* The watchdog would outlive a hard reset, and bite while the host boots. */
        r = max20357_put_back(chip);
        if (r >= 0)
                r = main_write_system_command(chip, commands[kind], consent);
        if (r >= 0)
                r = chip_wait(chip, RESET_USEC);

        return chip_step(r, "reset the device", error);
}

static int power_down(Chip *chip, uint8_t command, Consent *consent, GError **error) {
        int r = main_check(chip, error);
        if (r < 0)
                return r;

        r = max20357_put_back(chip);
        if (r >= 0)
                r = main_write_system_command(chip, command, consent);

        return chip_step(r, "power the device down", error);
}

int chip_switch_off(Chip *chip, Consent *consent, GError **error) {
        return power_down(chip, COMMAND_OFF, consent, error);
}

int max20357_seal(Chip *chip, Consent *consent, GError **error) {
        return power_down(chip, COMMAND_SEAL, consent, error);
}

/* The gauge's own command register is not in this datasheet's map. */
int max20357_reset_gauge(Chip *chip, Consent *consent) {
        int r = chip_spend_consent(chip, consent);
        if (r >= 0)
                r = main_fetch(chip, MAIN_BOT_CMD, MAIN_BOT_CMD);

        return r < 0 ? r
                     : main_write_once(chip, MAIN_BOT_CMD,
                                       chip->main->bytes[MAIN_BOT_CMD] | BOT_CMD_RESET_GAUGE);
}
