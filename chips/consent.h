#pragma once

/* What a command needs that cannot be undone or may cut the host's power. A Consent is made only from the
 * owner's own word, and is good for one such act. */

#include "chips/chip.h"

typedef struct Consent {
        const Chip *chip; /* NULL once it is spent */
} Consent;

/* 'confirmation' must be the chip's serial number; for a chip without one, the word "yes". */
int chip_consent(const Chip *chip, const char *confirmation, Consent *ret, GError **error);
