#include "simulator/shutdown.h"

#include "simulator/chip.h"

#define REG_SHDN_TIMER 0x03f
#define CONFIG_SHDN 7

#define TIMEOUT_UNIT_NS (256 * TASK_PERIOD_176_MS)
#define COUNTER_LSB_NS (8 * TASK_PERIOD_176_MS)

static int64_t timeout_ns(const Chip *chip) {
        unsigned timer = chip->words[REG_SHDN_TIMER], delay_cfg = chip->part->family->map.shutdown_delay;

        if (delay_cfg != 0)
                return TIMEOUT_UNIT_NS << (chip->words[delay_cfg] & 3);

        return (TIMEOUT_UNIT_NS << (timer >> 13)) - (timer & 0x1fff) * COUNTER_LSB_NS;
}

void shutdown_task(Chip *chip) {
        const Family *family = chip->part->family;
        Shutdown *s = &chip->shutdown;

        if (s->mode != SHUTDOWN_NONE)
                return;

        s->counted_ns =
                chip_bit(chip, family->map.config, CONFIG_SHDN) ? s->counted_ns + family->task_period_ns : 0;
        if (s->counted_ns == 0 || s->counted_ns < timeout_ns(chip))
                return;

        s->mode = family->shutdown_mode ? family->shutdown_mode(chip) : SHUTDOWN_DEEP;
        chip->shutdowns++;
}

bool shutdown_is_unpowered(const Chip *chip) {
        return chip->shutdown.mode >= SHUTDOWN_DEEP;
}

void shutdown_wake(Chip *chip) {
        if (shutdown_is_unpowered(chip))
                chip_reset(chip);
        else if (chip->shutdown.mode == SHUTDOWN_SHIP) {
                chip->shutdown = (Shutdown){};
                chip_set_bit(chip, chip->part->family->map.config, CONFIG_SHDN, false);
        }
}

bool shutdown_note_transfer(Chip *chip) {
        bool answers = !shutdown_is_unpowered(chip);

        if (chip->shutdown.mode != SHUTDOWN_UNTIL_CHARGE)
                shutdown_wake(chip);
        return answers;
}
