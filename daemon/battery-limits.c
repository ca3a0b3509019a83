#include "daemon/battery-limits.h"

#include "daemon/api/battery-object.h"
#include "daemon/manager.h"
#include "daemon/store/settings.h"

#define TOPIC "limits"

static Limits merge(const Limits *configured, const LimitOverrides *overrides) {
        Limits limits = *configured;

        for (Limit limit = 0; limit < LIMIT_COUNT; limit++)
                if (overrides->given[limit])
                        limits.values[limit] = overrides->limits.values[limit];

        return limits;
}

void battery_update_limits(Battery *battery) {
        battery->orders.limits = merge(&battery->config->limits, &battery->overrides);
        gauge_order_alerts(battery->gauge, &battery->orders);
        battery_object_update(battery->object);
}

static void on_recalled(void *manager, const Settings *stored) {
        Battery *battery = manager_find_battery(manager, stored->battery);

        if (!battery)
                return;

        for (unsigned i = 0; i < stored->settings->len; i++) {
                const Setting *setting = &g_array_index(stored->settings, Setting, i);
                int limit = word_parse(setting->name, limit_names, NULL);

                if (limit >= 0 && !battery->overrides.given[limit]) {
                        battery->overrides.given[limit] = true;
                        battery->overrides.limits.values[limit] = setting->value;
                }
        }

        battery_update_limits(battery);
}

void battery_recall_limits(Battery *battery) {
        settings_recall(battery->manager->store, battery->config->name, TOPIC, on_recalled,
                        battery->manager);
}

int battery_override_limits(Battery *battery, const LimitOverrides *overrides, DoneFunction done, void *data,
                            GError **error) {
        Limits limits = merge(&battery->config->limits, overrides);
        const BatteryStatus *status = &battery->status;
        const ChipOptions *options = &battery->config->chip;

        /* Going back to the configuration always works. */
        int r = !limits_any(&overrides->limits) ? 0
                : status->present               ? limits_check(&limits, status->capabilities,
                                                               status->reading.sense_resistor_ohm.nano, error)
                                  : limits_check(&limits, chip_part_capabilities(options->part),
                                                 options->sense_resistor_nohm, error);
        if (r < 0)
                return r;

        battery->overrides = *overrides;
        battery_update_limits(battery);

        Setting settings[LIMIT_COUNT];
        size_t n = 0;

        for (Limit limit = 0; limit < LIMIT_COUNT; limit++)
                if (overrides->given[limit]) {
                        g_strlcpy(settings[n].name, limit_names[limit], sizeof(settings[n].name));
                        settings[n++].value = overrides->limits.values[limit];
                }

        settings_store(battery->manager->store, battery->config->name, TOPIC, settings, n, done, data);
        return 0;
}
