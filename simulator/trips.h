#pragma once

/* The protector's own limits, which count while the pack is on the rail. */

#include "simulator/chip.h"

/* Both current limits are positive. */
typedef struct TripLimits {
        double overvoltage, overvoltage_release, undervoltage;
        double charge_current, discharge_current;
        bool too_cold, too_hot; /* to charge */
        double discharge_temperature, die_temperature;
} TripLimits;

/* Once per task. */
void trips_update(Chip *chip, const Cell *cell, const TripLimits *limits);

/* At a restart. The vendor withholds the algorithm, so any word that differs from the stored one fails. */
void trips_verify_checksum(Chip *chip, unsigned nv_cfg1, unsigned first);

/* The MAX1730x's limits, and its advice to a charger in ChargingCurrent and ChargingVoltage. */
void trips_max1730x_task(Chip *chip, const Cell *cell);

static inline unsigned chip_field(const Chip *chip, unsigned reg, unsigned high, unsigned low) {
        return chip->words[reg] >> low & ((1U << (high - low + 1)) - 1);
}

static inline double chip_rsense_mohm(const Chip *chip) {
        return (double) chip->rsense_nohm / MILLI;
}
