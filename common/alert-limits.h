#pragma once

/* The limits that raise alerts, as the configuration, D-Bus and gaugectl name them. */

#include "common/quantity.h"

/* The first eight are pairs: a low limit, then a high one. */
typedef enum Limit {
        LIMIT_VOLTAGE_LOW,
        LIMIT_VOLTAGE_HIGH,
        LIMIT_CURRENT_LOW,
        LIMIT_CURRENT_HIGH,
        LIMIT_TEMPERATURE_LOW,
        LIMIT_TEMPERATURE_HIGH,
        LIMIT_CHARGE_LOW,
        LIMIT_CHARGE_HIGH,
        LIMIT_OVERCURRENT,
        LIMIT_SHORT_CIRCUIT,
        LIMIT_PERCENT_STEP, /* a switch: 1, or not set */
        LIMIT_COUNT,
} Limit;

/* Ends with NULL. */
extern const char *const limit_names[LIMIT_COUNT + 1];

extern const Quantity limit_quantities[LIMIT_COUNT];
