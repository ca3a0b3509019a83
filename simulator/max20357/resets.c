#include "simulator/max20357/device.h"

#define SYSTEM_OFF 7
#define SYSTEM_SOFT_RESET 6
#define SYSTEM_HARD_RESET 5
#define SYSTEM_BOTH_RESETS 4
#define SYSTEM_SEAL 3
#define SYSTEM_STAY_ON 1

#define BOT_CMD_GAUGE_RESET 7
#define BOT_CMD_GAUGE_MANUAL 6
#define BOT_CMD_GAUGE_ON 5

#define INT5_WATCHDOG 2
#define BOOT_CAUSE_THERMAL 8

#define POWER_DOWN_NS (20 * MILLI)
#define STAY_ON_NS (500 * MILLI)
#define HARD_RESET_NS (50 * MILLI) /* our figure */

/* The bits of reset_mode. wd_rst_type has them the other way round. */
enum {
        RESET_SOFT = 1,
        RESET_HARD = 2,
};

bool device_is_on(const Device *device) {
        return device->resets.mode == POWER_ON;
}

bool device_powers_system(const Device *device) {
        return device_is_on(device) && device->resets.hard_reset_ns == 0;
}

static void reload(Device *device, unsigned boot_cause, bool power_lost) {
        Resets *resets = &device->resets;

        *resets = (Resets){ .gauge_off = resets->gauge_off, .counts = resets->counts };
        device_load_defaults(device, 0, MAIN_REGISTERS - 1);
        device->regs[MAIN_STATUS5] |= (uint8_t) boot_cause;

        linear_charger_reset(device);
        moisture_reset(device);
        link_reset(device, power_lost);
}

static void boot(Device *device, unsigned cause) {
        device->resets.gauge_off = false;
        chip_reset(device->gauge);
        reload(device, cause, true);
}

void device_power_on_reset(Device *device) {
        boot(device, 0);
}

void device_thermal_restart(Device *device) {
        boot(device, BOOT_CAUSE_THERMAL);
}

void device_wake(Device *device) {
        if (!device_is_on(device))
                boot(device, device->resets.mode);
}

static void reset(Device *device, unsigned kinds) {
        Resets *resets = &device->resets;

        if (kinds & RESET_SOFT) {
                resets->counts.soft++;
                reload(device, device_field(device, MAIN_STATUS5, 3, 0), false);
        }
        if (kinds & RESET_HARD) {
                resets->counts.hard++;
                resets->hard_reset_ns = device->now_ns + HARD_RESET_NS;
        }

        resets->watchdog = (Watchdog){ .since_ns = device->now_ns, .skips = true };
        device_set_field(device, MAIN_BOT_RDB, 7, 5, kinds);
}

void device_soft_reset(Device *device) {
        reset(device, RESET_SOFT);
}

void device_hard_reset(Device *device) {
        reset(device, RESET_HARD);
}

void device_reset_gauge(Device *device) {
        chip_reset(device->gauge);
}

static void announce_power_down(Device *device, PowerMode mode) {
        Resets *resets = &device->resets;

        if (resets->power_down_ns != 0)
                return;

        resets->next_mode = mode;
        resets->power_down_ns = device->now_ns + POWER_DOWN_NS;
        device_set_field(device, MAIN_STATUS6, 2, 0, mode);
}

void device_seal(Device *device) {
        announce_power_down(device, POWER_SEAL);
}

static void power_down(Device *device) {
        Resets *resets = &device->resets;

        resets->mode = resets->next_mode;
        resets->stay_on_ns = resets->hard_reset_ns = 0;
        link_reset(device, true);
}

static void system_written(Device *device) {
        Resets *resets = &device->resets;
        unsigned value = device->regs[MAIN_SYSTEM_REG0], kinds = 0;

        if (value & BIT(SYSTEM_STAY_ON))
                resets->stay_on_ns = 0;
        else {
                device_violation(device, "Stay_ON written 0");
                resets->stay_on_ns = resets->stay_on_ns ?: device->now_ns + STAY_ON_NS;
        }

        if (value & (BIT(SYSTEM_SOFT_RESET) | BIT(SYSTEM_BOTH_RESETS)))
                kinds |= RESET_SOFT;
        if (value & (BIT(SYSTEM_HARD_RESET) | BIT(SYSTEM_BOTH_RESETS)))
                kinds |= RESET_HARD;
        if (kinds != 0)
                reset(device, kinds);

        if (value & (BIT(SYSTEM_SEAL) | BIT(SYSTEM_OFF)))
                announce_power_down(device, value & BIT(SYSTEM_SEAL) ? POWER_SEAL : POWER_OFF);
}

static unsigned watchdog_kinds(unsigned config) {
        return (config & BIT(2) ? RESET_HARD : 0) | (config & BIT(3) ? RESET_SOFT : 0);
}

void resets_written(Device *device, unsigned reg, uint8_t before) {
        if (reg == MAIN_SYSTEM_REG0)
                system_written(device);

        if (reg == MAIN_BOT_CMD && device_bit(device, reg, BOT_CMD_GAUGE_RESET)) {
                device_reset_gauge(device);
                device_set_bit(device, reg, BOT_CMD_GAUGE_RESET, false);
        }

        /* A running watchdog counts on when it is written again. */
        if (reg == MAIN_WATCHDOG0 && watchdog_kinds(before) == 0) {
                device->resets.watchdog.since_ns = device->now_ns;
                device->resets.watchdog.queued = false;
        }
}

void resets_feed_watchdog(Device *device) {
        Resets *resets = &device->resets;

        resets->watchdog = (Watchdog){ .since_ns = device->now_ns, .held = resets->watchdog.held };
        resets->counts.feeds++;
}

static int64_t watchdog_deadline_ns(const Device *device) {
        if (!device_is_on(device) || watchdog_kinds(device->regs[MAIN_WATCHDOG0]) == 0)
                return INT64_MAX;

        return device->resets.watchdog.since_ns + (4 * UNIT << device_field(device, MAIN_WATCHDOG0, 1, 0));
}

static void watchdog_settle(Device *device) {
        Watchdog *watchdog = &device->resets.watchdog;
        unsigned kinds = watchdog_kinds(device->regs[MAIN_WATCHDOG0]);
        bool held = link_holds_watchdog(device) || !device_powers_system(device);

        if (watchdog->held && !held)
                watchdog->skips = true;
        watchdog->held = held;

        if (device->now_ns >= watchdog_deadline_ns(device)) {
                device_raise(device, MAIN_INT5, INT5_WATCHDOG);
                watchdog->since_ns = device->now_ns;
                watchdog->queued |= !watchdog->skips;
                watchdog->skips = false;
        }

        if (watchdog->queued && !held && kinds != 0) {
                device->resets.counts.watchdog++;
                reset(device, kinds);
        }
}

static void gauge_settle(Device *device) {
        bool off = !device_is_on(device) || (device_bit(device, MAIN_BOT_CMD, BOT_CMD_GAUGE_MANUAL) &&
                                             !device_bit(device, MAIN_BOT_CMD, BOT_CMD_GAUGE_ON));

        if (off)
                device->gauge->shutdown.mode = SHUTDOWN_UNTIL_CHARGE;
        else if (device->resets.gauge_off)
                chip_reset(device->gauge);
        device->resets.gauge_off = off;
}

void resets_settle(Device *device) {
        Resets *resets = &device->resets;

        if (device_take_deadline(device, &resets->hard_reset_ns))
                device_set_bit(device, MAIN_SYSTEM_REG0, SYSTEM_HARD_RESET, false);
        if (device_take_deadline(device, &resets->stay_on_ns))
                announce_power_down(device, POWER_OFF);
        if (device_take_deadline(device, &resets->power_down_ns))
                power_down(device);

        if (link_wakes_device(device))
                device_wake(device);

        watchdog_settle(device);
        gauge_settle(device);
}

int64_t resets_deadline_ns(const Device *device) {
        const Resets *resets = &device->resets;
        const int64_t deadlines[] = { resets->power_down_ns, resets->stay_on_ns, resets->hard_reset_ns };
        int64_t earliest = watchdog_deadline_ns(device);

        for (size_t i = 0; i < G_N_ELEMENTS(deadlines); i++)
                if (deadlines[i] != 0)
                        earliest = MIN(earliest, deadlines[i]);

        return earliest;
}
