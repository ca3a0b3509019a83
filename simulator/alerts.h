#pragma once

/* The thresholds, the flags in Status that all families share, and the ALRT pin. */

#include "simulator/chip.h"

enum {
        STATUS_POR = 1,
        STATUS_IMN = 2,
        STATUS_BST = 3,
        STATUS_IMX = 6,
        STATUS_DSOCI = 7,
        STATUS_VMN = 8,
        STATUS_TMN = 9,
        STATUS_SMN = 10,
        STATUS_BI = 11,
        STATUS_VMX = 12,
        STATUS_TMX = 13,
        STATUS_SMX = 14,
        STATUS_BR = 15,
};

#define CONFIG_AEN 2
#define CONFIG2_TALRT_EN 6
#define CONFIG2_DSOC_EN 7

/* Holds a new reading against the thresholds, given RepSOC as it was before. */
void alerts_task(Chip *chip, uint16_t soc_before);

bool alerts_pull_alrt(const Chip *chip);
