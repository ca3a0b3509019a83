#include "common/alert-limits.h"

const char *const limit_names[LIMIT_COUNT + 1] = {
        [LIMIT_VOLTAGE_LOW] = "voltage-low",         [LIMIT_VOLTAGE_HIGH] = "voltage-high",
        [LIMIT_CURRENT_LOW] = "current-low",         [LIMIT_CURRENT_HIGH] = "current-high",
        [LIMIT_TEMPERATURE_LOW] = "temperature-low", [LIMIT_TEMPERATURE_HIGH] = "temperature-high",
        [LIMIT_CHARGE_LOW] = "charge-low",           [LIMIT_CHARGE_HIGH] = "charge-high",
        [LIMIT_OVERCURRENT] = "overcurrent",         [LIMIT_SHORT_CIRCUIT] = "short-circuit",
        [LIMIT_PERCENT_STEP] = "percent-step",
};

const Quantity limit_quantities[LIMIT_COUNT] = {
        [LIMIT_VOLTAGE_LOW] = { DIMENSION_VOLTAGE, "V", UNIT, 5100 * MILLI },
        [LIMIT_VOLTAGE_HIGH] = { DIMENSION_VOLTAGE, "V", UNIT, 5100 * MILLI },
        [LIMIT_CURRENT_LOW] = { DIMENSION_CURRENT, "mA", -512 * UNIT, 512 * UNIT },
        [LIMIT_CURRENT_HIGH] = { DIMENSION_CURRENT, "mA", -512 * UNIT, 512 * UNIT },
        [LIMIT_TEMPERATURE_LOW] = { DIMENSION_TEMPERATURE, "C", -127 * UNIT, 126 * UNIT },
        [LIMIT_TEMPERATURE_HIGH] = { DIMENSION_TEMPERATURE, "C", -127 * UNIT, 126 * UNIT },
        [LIMIT_CHARGE_LOW] = { DIMENSION_PERCENT, "%", 0, 100 * UNIT },
        [LIMIT_CHARGE_HIGH] = { DIMENSION_PERCENT, "%", 0, 100 * UNIT },
        [LIMIT_OVERCURRENT] = { DIMENSION_CURRENT, "mA", MILLI, 1550 * UNIT },
        [LIMIT_SHORT_CIRCUIT] = { DIMENSION_CURRENT, "mA", MILLI, 1550 * UNIT },
        [LIMIT_PERCENT_STEP] = { DIMENSION_NUMBER, "", UNIT, UNIT },
};
