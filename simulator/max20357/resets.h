#pragma once

/* What restarts a MAX20357 or turns it off: the resets, the watchdog, SEAL and OFF. */

#include "common/macro.h"

typedef struct Device Device;

/* The numbers are those of swc_off_mod, and of botcode_ltc afterwards. */
typedef enum PowerMode {
        POWER_ON,
        POWER_OFF,
        POWER_SEAL,
} PowerMode;

typedef struct Watchdog {
        int64_t since_ns;
        bool skips;  /* its next expiry */
        bool held;   /* by UART mode or a hard reset */
        bool queued; /* it expired while it was held */
} Watchdog;

typedef struct ResetCounts {
        uint64_t feeds, watchdog, hard, soft;
} ResetCounts;

typedef struct Resets {
        PowerMode mode, next_mode;
        int64_t power_down_ns, stay_on_ns, hard_reset_ns;
        bool gauge_off;
        Watchdog watchdog;
        ResetCounts counts;
} Resets;

/* False in SEAL and OFF. */
bool device_is_on(const Device *device);

/* False also during a hard reset. */
bool device_powers_system(const Device *device);

/* Whatever reloads the registers then calls link_reset(). */
void device_power_on_reset(Device *device);
void device_soft_reset(Device *device);
void device_hard_reset(Device *device);
void device_reset_gauge(Device *device);

void device_seal(Device *device);

/* Ends SEAL or OFF. Does nothing to a chip that is on. */
void device_wake(Device *device);

/* The chip has cooled down from a thermal shutdown. */
void device_thermal_restart(Device *device);

/* Acts on what the host has just written to 1Ah, 1Bh or 3Ch. */
void resets_written(Device *device, unsigned reg, uint8_t before);

void resets_feed_watchdog(Device *device);
void resets_settle(Device *device);

/* The earliest deadline, or INT64_MAX. */
int64_t resets_deadline_ns(const Device *device);
