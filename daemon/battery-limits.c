#include "daemon/battery-limits.h"

#include "daemon/api/battery-object.h"
#include "daemon/manager.h"
#include "daemon/store/settings.h"

#define TOPIC "limits"

typedef struct Errand {
        Settings *settings;
        Manager *manager;
        DoneFunction done;
        void *data;
} Errand;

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

static int read_settings(sqlite3 *db, void *errand, GError **error) {
        return settings_read(db, ((Errand *) errand)->settings, error);
}

static void on_recalled(void *data, int result, const GError *error) {
        g_autofree Errand *errand = data;
        g_autoptr(Settings) stored = errand->settings;
        Battery *battery = manager_find_battery(errand->manager, stored->battery);

        if (!battery || stored->settings->len == 0)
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
        Errand errand = { settings_new(battery->config->name, TOPIC), battery->manager };

        store_submit(battery->manager->store, STORE_READ, read_settings, on_recalled,
                     g_memdup2(&errand, sizeof(errand)));
}

static int replace_settings(sqlite3 *db, void *errand, GError **error) {
        return settings_replace(db, ((Errand *) errand)->settings, error);
}

static void on_stored(void *data, int result, const GError *error) {
        g_autofree Errand *errand = data;
        g_autoptr(GError) reworded = NULL;

        if (result < 0)
                error_fill(&reworded, -EIO, "The limits are in force, but only until gauged stops: %s",
                           error->message);

        errand->done(errand->data, result, reworded);
        settings_free(errand->settings);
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

        Errand errand = { settings_new(battery->config->name, TOPIC), battery->manager, done, data };
        for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
                Setting setting = { .value = overrides->limits.values[limit] };

                g_strlcpy(setting.name, limit_names[limit], sizeof(setting.name));
                if (overrides->given[limit])
                        g_array_append_val(errand.settings->settings, setting);
        }

        store_submit(battery->manager->store, STORE_WRITE, replace_settings, on_stored,
                     g_memdup2(&errand, sizeof(errand)));
        return 0;
}
