#pragma once

/* A chip's thresholds, its alert flags and its ALRT pin. */

#include "chips/chip.h"
#include "common/alert-limits.h"

/* In the order of the pairs of Limit. */
typedef enum Channel {
        CHANNEL_VOLTAGE,
        CHANNEL_CURRENT,
        CHANNEL_TEMPERATURE,
        CHANNEL_CHARGE,
        CHANNEL_COUNT,
} Channel;

#define CHARGER_LIMITS_MAX 3

/* What the chip has flagged since the last time, and what it measures beyond the Reading. */
typedef struct AlertFlags {
        bool below[CHANNEL_COUNT], above[CHANNEL_COUNT];
        bool overcurrent, short_circuit, percent_step, swapped, charger;
        const char *latched_faults[FLAGS_MAX + 1];

        const char *charger_limits[CHARGER_LIMITS_MAX + 1];
        Value lowest_cell_v, highest_cell_v; /* the chip's thresholds see the lowest */
        int direction;                       /* of the latest current, not its average: 1, 0 or -1 */
        int64_t idle_current_na;             /* 0 for the default, which is less than a threshold's step */
} AlertFlags;

/* Unknown is no limit. The chip's steps are coarse; it rounds outwards, so that a flag means a violation. */
typedef struct Window {
        Value low, high;
} Window;

typedef enum Pin {
        PIN_UNUSED,    /* nobody listens */
        PIN_FORBIDDEN, /* it must never go low */
        PIN_USED,
} Pin;

typedef struct AlertSettings {
        Pin pin;
        Window windows[CHANNEL_COUNT];
        Value overcurrent_a, short_circuit_a;
        bool percent_step, charger; /* these are of interest */
} AlertSettings;

/* From the last poll; flags are confirmed by a second read. Without 'use_flags', only what is measured. */
int chip_alerts_read(Chip *chip, bool use_flags, AlertFlags *ret);

/* Writes what differs from last time, then clears the flags that were read. NULL leaves the thresholds and
 * the pin as they are. -EPERM if the chip is locked. */
int chip_alerts_apply(Chip *chip, const AlertSettings *settings);

/* Whether a low ALRT opens this chip's FETs or shuts it down. */
bool chip_alrt_is_hazard(const Chip *chip);

/* Whether a chip can watch for this value. 'sense_resistor_nohm' may be 0 for unknown. */
int chip_check_limit(Limit limit, int64_t value, Capability capabilities, int64_t sense_resistor_nohm,
                     GError **error);
