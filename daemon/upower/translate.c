#include "daemon/upower/translate.h"

#include "daemon/manager.h"

#define UP_LEVEL_NONE 1
#define UP_LEVEL_LOW 3
#define UP_START_AND_END_THRESHOLDS 3
#define UP_TECHNOLOGY_LI_ION 1
#define UP_TECHNOLOGY_LIFEPO4 3

#define CASE_LOW_PERCENT 10
#define FULL_ENOUGH_PERCENT 90
#define TIME_TO_EMPTY_MAX_SEC (240 * 3600)
#define TIME_TO_FULL_MAX_SEC (20 * 3600)

/* libupower-glib refuses what is negative. */
static double number_of(Value value) {
        return value.known ? fmax(value_to_double(value, UNIT), 0) : 0;
}

static int64_t seconds_of(Value value, int64_t max) {
        return value.nano / UNIT > max ? 0 : value.nano / UNIT;
}

uint32_t translate_state(State state, double percentage, Presence charger, bool held) {
        switch (state) {
        case STATE_CHARGING:
                return UP_STATE_CHARGING;
        case STATE_DISCHARGING:
                return UP_STATE_DISCHARGING;
        case STATE_EMPTY:
                return UP_STATE_EMPTY;
        case STATE_IDLE:
        case STATE_FULL:
                if (charger == PRESENCE_OFFLINE)
                        return UP_STATE_DISCHARGING;

                return state == STATE_FULL || (percentage >= FULL_ENOUGH_PERCENT && !held)
                               ? UP_STATE_FULLY_CHARGED
                               : UP_STATE_PENDING_CHARGE;
        default:
                return UP_STATE_UNKNOWN;
        }
}

static const char *icon_of(const DeviceStatus *status, double low_percent) {
        static const char *const names[][2] = {
                { "battery-caution-symbolic", "battery-caution-charging-symbolic" },
                { "battery-low-symbolic", "battery-low-charging-symbolic" },
                { "battery-good-symbolic", "battery-good-charging-symbolic" },
                { "battery-full-symbolic", "battery-full-charging-symbolic" },
        };
        double percent = status->percentage;

        if (status->state == UP_STATE_UNKNOWN)
                return "battery-missing-symbolic";
        if (status->state == UP_STATE_EMPTY)
                return "battery-empty-symbolic";
        if (status->state == UP_STATE_FULLY_CHARGED)
                return "battery-full-charged-symbolic";

        return names[percent <= low_percent ? 0
                     : percent < 30         ? 1
                     : percent < 60         ? 2
                                            : 3][status->state != UP_STATE_DISCHARGING];
}

static DeviceStatus blank(uint32_t type) {
        return (DeviceStatus){ .type = type,
                               .charge_cycles = -1,
                               .warning_level = UP_LEVEL_NONE,
                               .battery_level = UP_LEVEL_NONE };
}

static DeviceStatus translate_estimate(const Estimate *estimate, const Supply *supply, bool held,
                                       const DeviceStatus *former) {
        DeviceStatus status = blank(UP_TYPE_BATTERY);
        bool known = estimate->percentage.known;

        status.is_present = status.power_supply = true;
        status.percentage = known ? number_of(estimate->percentage) : former->percentage;
        status.energy = known ? number_of(estimate->energy_wh) : former->energy;
        status.energy_full = known ? number_of(estimate->energy_full_wh) : former->energy_full;
        status.state = translate_state(estimate->state, status.percentage, supply->status.charger, held);
        status.time_to_empty = seconds_of(estimate->time_to_empty_s, TIME_TO_EMPTY_MAX_SEC);
        status.time_to_full = seconds_of(estimate->time_to_full_s, TIME_TO_FULL_MAX_SEC);

        if (status.state != UP_STATE_FULLY_CHARGED && status.state != UP_STATE_PENDING_CHARGE)
                status.energy_rate =
                        number_of((Value){ estimate->power_w.known, ABS(estimate->power_w.nano) });
        if (supply->status.level != LEVEL_NONE)
                status.warning_level = UP_LEVEL_LOW + supply->status.level - LEVEL_LOW;

        status.icon_name =
                icon_of(&status, (double) supply->manager->config->desktop.level_percentages[LEVEL_LOW] /
                                         (double) UNIT);
        return status;
}

static const char *capacity_level_of(const DeviceStatus *status) {
        return status->state == UP_STATE_UNKNOWN         ? "Unknown"
               : status->state == UP_STATE_FULLY_CHARGED ? "Full"
               : status->warning_level > UP_LEVEL_LOW    ? "Critical"
               : status->warning_level == UP_LEVEL_LOW   ? "Low"
                                                         : "Normal";
}

DeviceStatus translate_battery(const Battery *battery, const DeviceStatus *former) {
        const BatteryConfig *config = battery->config;
        const Reading *reading = &battery->status.reading;
        DeviceStatus status = translate_estimate(&battery->estimate, &battery->manager->supply,
                                                 battery->charge.holding, former);
        g_autofree char *model = g_ascii_strup(battery->status.chip, -1);

        g_strlcpy(status.native_path, config->name, sizeof(status.native_path));
        g_strlcpy(status.model, model, sizeof(status.model));
        g_strlcpy(status.serial, battery->status.serial, sizeof(status.serial));
        status.vendor = "Maxim";
        status.is_rechargeable = status.has_history = true;
        status.technology = model_chemistry(&config->chip.model) == CHEMISTRY_LIFEPO4 ? UP_TECHNOLOGY_LIFEPO4
                                                                                      : UP_TECHNOLOGY_LI_ION;
        status.update_time = battery->status.time.realtime_usec / USEC_PER_SEC;

        status.energy_full_design = number_of(battery->estimate.energy_design_wh);
        status.capacity = status.energy_full_design > 0
                                  ? fmin(100 * status.energy_full / status.energy_full_design, 100)
                                  : 0;
        status.voltage = number_of(reading->voltage_v);
        status.voltage_min_design = number_of(value_of(config->cell.nominal_nv * reading->series_cells));
        status.temperature = number_of(reading->temperature_c);
        if (reading->cycles.known)
                status.charge_cycles = (int32_t) (reading->cycles.nano / UNIT);

        status.charge_threshold_supported =
                (battery->status.capabilities & CAPABILITY_CHARGER) && !battery->charge.limit_problem;
        if (status.charge_threshold_supported) {
                status.charge_threshold_enabled = battery->charge.limit.enabled;
                status.charge_start_threshold =
                        (uint32_t) (battery->charge.limit.resume_percent.nano / UNIT);
                status.charge_end_threshold = (uint32_t) (battery->charge.limit.stop_percent.nano / UNIT);
                status.charge_threshold_settings = UP_START_AND_END_THRESHOLDS;
        }

        status.power_supply = config->powers_system;
        if (!config->powers_system)
                status.warning_level = UP_LEVEL_NONE;

        status.capacity_level = capacity_level_of(&status);
        return status;
}

DeviceStatus translate_supply(const Supply *supply, const DeviceStatus *former) {
        const Estimate *estimate = &supply->status.estimate;
        bool held = false, limited = false;

        for (unsigned i = 0; i < supply->manager->batteries->len; i++) {
                const Battery *battery = supply->manager->batteries->pdata[i];

                held |= battery->config->powers_system && battery->charge.holding;
                limited |= battery->config->powers_system && battery->charge.limit.enabled &&
                           !battery->charge.limit_problem;
        }

        DeviceStatus status = translate_estimate(estimate, supply, held, former);
        status.charge_threshold_enabled = limited;

        if (!estimate->present || (!estimate->percentage.known && !former->is_present)) {
                status = blank(UP_TYPE_UNKNOWN);
                status.percentage = former->percentage;
                status.icon_name = "battery-missing-symbolic";
        }

        status.update_time = clock_usec(CLOCK_REALTIME) / USEC_PER_SEC;
        return status;
}

DeviceStatus translate_case(const Battery *case_battery) {
        DeviceStatus status = blank(UP_TYPE_BATTERY);

        g_strlcpy(status.native_path, case_battery->config->name, sizeof(status.native_path));
        g_strlcpy(status.model, "Charging case", sizeof(status.model));
        status.is_present = status.is_rechargeable = true;
        status.percentage = number_of(case_battery->status.reading.percentage);
        status.update_time = case_battery->status.time.realtime_usec / USEC_PER_SEC;

        /* The link does not tell whether the case is plugged in. */
        status.state = UP_STATE_DISCHARGING;
        status.icon_name = icon_of(&status, CASE_LOW_PERCENT);
        status.capacity_level = capacity_level_of(&status);
        return status;
}

DeviceStatus translate_charger(const Charger *charger) {
        DeviceStatus status = blank(UP_TYPE_LINE_POWER);

        g_strlcpy(status.native_path, charger->name, sizeof(status.native_path));
        g_strlcat(status.native_path, "-charger", sizeof(status.native_path));
        status.power_supply = true;
        status.online = charger->presence == PRESENCE_ONLINE;
        status.icon_name = "ac-adapter-symbolic";
        status.update_time = clock_usec(CLOCK_REALTIME) / USEC_PER_SEC;
        return status;
}

bool translate_on_battery(const Supply *supply) {
        const SupplyStatus *status = &supply->status;

        return status->estimate.present && status->charger != PRESENCE_ONLINE &&
               (status->estimate.average_power_nw < 0 ||
                (status->charger == PRESENCE_OFFLINE && status->estimate.state != STATE_CHARGING));
}
