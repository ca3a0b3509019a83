#pragma once

/* Our batteries in UPower's terms, where 0 and "" mean "not set". */

#include "daemon/supply/charger.h"
#include "daemon/supply/supply.h"

enum {
        UP_TYPE_UNKNOWN,
        UP_TYPE_LINE_POWER,
        UP_TYPE_BATTERY,
};

enum {
        UP_STATE_UNKNOWN,
        UP_STATE_CHARGING,
        UP_STATE_DISCHARGING,
        UP_STATE_EMPTY,
        UP_STATE_FULLY_CHARGED,
        UP_STATE_PENDING_CHARGE,
};

typedef struct DeviceStatus {
        char native_path[BATTERY_NAME_SIZE_MAX + 1], model[24], serial[SERIAL_SIZE];
        const char *vendor, *icon_name, *capacity_level;
        bool power_supply, is_present, is_rechargeable, online, has_history;
        double energy, energy_empty, energy_full, energy_full_design, energy_rate;
        double voltage, voltage_min_design, voltage_max_design, temperature, percentage, capacity,
                luminosity;
        int64_t time_to_empty, time_to_full, update_time;
        int32_t charge_cycles;
        uint32_t type, state, technology, warning_level, battery_level;
        uint32_t charge_start_threshold, charge_end_threshold, charge_threshold_settings;
        bool charge_threshold_supported, charge_threshold_enabled;
} DeviceStatus;

/* 'former' is what was last published. Its percentage stays while none is known, since desktops act on 0. */
DeviceStatus translate_battery(const Battery *battery, const DeviceStatus *former);
DeviceStatus translate_supply(const Supply *supply, const DeviceStatus *former);
DeviceStatus translate_case(const Battery *case_battery);
DeviceStatus translate_charger(const Charger *charger);

uint32_t translate_state(State state, double percentage, Presence charger, bool held);
bool translate_on_battery(const Supply *supply);
