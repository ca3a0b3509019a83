#pragma once

/* What the gauge says about loads that are not there: AtRate and dynamic power. */

#include "simulator/family.h"

typedef struct DynamicPowerLayout {
        uint16_t max_peak_power;  /* SusPeakPower follows */
        uint16_t pack_resistance; /* SysResistance, MinSysVoltage, MPPCurrent and SPPCurrent follow */
        uint16_t rgain;
        uint16_t limit;   /* nDPLimit, or 0 */
        bool plain_units; /* 1 mA, 10 mW and 1 mΩ, whatever the sense resistor */
} DynamicPowerLayout;

/* Each is the part of a task that a family runs while the feature is enabled. */
void forecast_at_rate(Chip *chip, unsigned input_reg);
void forecast_dynamic_power(Chip *chip, const Cell *cell, const DynamicPowerLayout *layout);
