#pragma once

/* What a pack's maker notes in nonvolatile memory for the host. */

#include "simulator/chip.h"

/* nRSense in steps of 'step_nohm'. A resistor that the field cannot hold is left unrecorded, as 0. */
static inline uint16_t n_rsense_encode(const Chip *chip, int64_t step_nohm, int64_t steps_max) {
        int64_t steps = chip->rsense_nohm / step_nohm;

        return chip->rsense_nohm % step_nohm == 0 && steps <= steps_max ? (uint16_t) steps : 0;
}
