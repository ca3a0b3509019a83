#pragma once

/* What a gauge can tell or take beyond the routine: forecasts, records, calibration, LEDs. */

#include "chips/chip.h"

typedef struct Forecast {
        Value time_to_empty_s, percentage, charge_ah;
} Forecast;

/* What the battery would deliver under this load, given as a magnitude. */
int chip_forecast(Chip *chip, int64_t load_na, Forecast *ret, GError **error);

#define IDENTITY_TEXTS 4

typedef struct Inspection {
        ValueMap values;
        char texts[IDENTITY_TEXTS][24]; /* as the pack's maker wrote them, so any bytes; empty if not */
} Inspection;

extern const char *const identity_text_names[IDENTITY_TEXTS];

/* Writes nothing. */
int chip_inspect(Chip *chip, Inspection *ret, GError **error);

/* Writes the TuningSettings of the chip's options; they last until a reset. */
int chip_tune(Chip *chip, GError **error);
int chip_set_hibernation(Chip *chip, bool allowed, GError **error);

/* Unknown gives the measurement back to the chip, as chip_put_back() does. */
int chip_set_temperature(Chip *chip, Value temperature_c, GError **error);
