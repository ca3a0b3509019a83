#include "simulator/hibernation.h"

#include <math.h>
#include <stdlib.h>

#include "simulator/chip.h"

#define HIB_CFG_ENABLE 15
#define STATUS2_HIB 1
#define COMMAND_SOFT_WAKE_UP 0x0090

#define ENTER_UNIT_S 2.8125
#define EXIT_UNIT_S 0.703125

static void set_asleep(Chip *chip, bool asleep) {
        chip->hibernation = (Hibernation){ .asleep = asleep };
        chip_set_bit(chip, REG_STATUS2, STATUS2_HIB, asleep);
}

static bool is_allowed(const Chip *chip) {
        return !chip->never_hibernates && chip_bit(chip, chip->part->family->map.hib_cfg, HIB_CFG_ENABLE) &&
               chip->words[REG_COMMAND] != COMMAND_SOFT_WAKE_UP;
}

void hibernation_task(Chip *chip, double seconds) {
        const RegisterMap *map = &chip->part->family->map;
        Hibernation *h = &chip->hibernation;
        int config = chip->words[map->hib_cfg];

        if (!is_allowed(chip)) {
                set_asleep(chip, false);
                return;
        }

        double threshold =
                chip->words[map->full_cap] * CURRENT_PER_CAPACITY / 0.8 / (1 << (config >> 8 & 15));
        bool quiet = abs((int16_t) chip->words[map->current]) < threshold;
        double needed = h->asleep ? ldexp(((config >> 3 & 3) + 1) * EXIT_UNIT_S, config & 7)
                                  : ldexp(ENTER_UNIT_S, config >> 12 & 7);

        h->seconds = quiet == h->asleep ? 0 : h->seconds + seconds;
        if (h->seconds >= needed) {
                set_asleep(chip, quiet);
                h->period = ldexp(2 * (double) chip->part->family->task_period_ns / UNIT, config & 7);
        }
}

bool hibernation_skips_task(const Chip *chip) {
        /* A part with a soft wake-up needs it: it does not see a new HibCfg before its next task. */
        if (!chip->part->family->model_in_ram && !is_allowed(chip))
                return false;

        return chip->hibernation.asleep && chip->idle_seconds < chip->hibernation.period;
}

void hibernation_command(Chip *chip, uint16_t command) {
        if (command == COMMAND_SOFT_WAKE_UP)
                set_asleep(chip, false);
}
