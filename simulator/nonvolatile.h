#pragma once

/* Nonvolatile memory behind shadow RAM, and the registers that the gauge takes from it and saves to it. */

#include "simulator/chip.h"

#define NV_CFG0_EN_CFG 11

/* One word is copied to another if a bit is set, or with 'enable_reg' at 0 always. */
typedef struct Copy {
        uint16_t to, from;
        uint16_t enable_reg, enable_bit;
} Copy;

/* The list ends with 'to' at 0. */
void nonvolatile_apply(Chip *chip, const Copy *copies);

/* All of shadow RAM to nonvolatile memory, and back. */
void nonvolatile_copy(Chip *chip);
void nonvolatile_recall(Chip *chip);

void nonvolatile_save_if_due(Chip *chip);

/* What is alike in page 1Ah of all families, given the address of nNVCfg2. */
void nonvolatile_restore_common(Chip *chip, unsigned nv_cfg2);
void nonvolatile_save_common(Chip *chip, unsigned nv_cfg2);

/* Config and Config2 from nConfig, given the bits that are in the same place as in Config. */
void nonvolatile_restore_config(Chip *chip, uint16_t as_config);

/* nRSense in steps of 'step_nohm'. A resistor that the field cannot hold is left unrecorded, as 0. */
static inline uint16_t n_rsense_encode(const Chip *chip, int64_t step_nohm, int64_t steps_max) {
        int64_t steps = chip->rsense_nohm / step_nohm;

        return chip->rsense_nohm % step_nohm == 0 && steps <= steps_max ? (uint16_t) steps : 0;
}
