#pragma once

/* Under a small current the chip runs its task less often, as HibCfg says. */

#include "simulator/family.h"

typedef struct Hibernation {
        bool asleep;
        double period;  /* of the task while asleep, in seconds */
        double seconds; /* for which the current has called for the other mode */
} Hibernation;

void hibernation_task(Chip *chip, double seconds);
bool hibernation_skips_task(const Chip *chip);

/* Carries out the soft wake-up, if that is the word that was written to the command register. */
void hibernation_command(Chip *chip, uint16_t command);
