#include "daemon/config/config.h"

#include "common/text-file.h"
#include "daemon/config/sections.h"

#define FIELD(member) offsetof(Config, member)

static const Quantity poll_interval = { DIMENSION_DURATION, "s", 10 * MILLI, 3600 * UNIT };
static const Quantity sample_interval = { DIMENSION_DURATION, "s", 0, 3600 * UNIT };
static const Quantity flush_interval = { DIMENSION_DURATION, "min", 100 * MILLI, 86400 * UNIT };
static const Quantity retention = { DIMENSION_DURATION, "d", 7 * 86400 * UNIT, 36500 * UNIT * 86400 };
static const Quantity raw_retention = { DIMENSION_DURATION, "d", 86400 * UNIT, 36500 * UNIT * 86400 };
static const Quantity max_size = { DIMENSION_SIZE, "MB", UNIT, 100000 * UNIT };

static const Key daemon_keys[] = {
        { "PollInterval", parse_key_usec, FIELD(poll_interval_usec), &poll_interval },
        {},
};

static const Key history_keys[] = {
        { "SampleInterval", parse_key_usec, FIELD(sample_interval_usec), &sample_interval },
        { "FlushInterval", parse_key_usec, FIELD(store.flush_interval_usec), &flush_interval },
        { "Retention", parse_key_usec, FIELD(store.retention_usec), &retention },
        { "RawRetention", parse_key_usec, FIELD(store.raw_retention_usec), &raw_retention },
        { "MaxSize", parse_key_quantity, FIELD(store.max_size), &max_size },
        {},
};

static const Section sections[] = {
        { "Daemon", { daemon_keys } },
        { "History", { history_keys } },
        { "Desktop", { desktop_keys } },
        { "Battery", { battery_keys, dock_keys }, battery_config_add },
        { "Group", { group_keys }, group_config_add },
        {},
};

/* Here, so that what reads the configuration need not link the store. */
const StoreSettings store_default_settings = {
        .flush_interval_usec = 30 * USEC_PER_MINUTE,
        .retention_usec = 20 * 365 * USEC_PER_DAY,
        .raw_retention_usec = 30 * USEC_PER_DAY,
        .max_size = 200 * UNIT,
};

Config *config_new(void) {
        Config *config = g_new(Config, 1);

        *config = (Config){
                .store = store_default_settings,
                .desktop = desktop_defaults,
                .groups = g_ptr_array_new_with_free_func((GDestroyNotify) group_config_free),
                .warnings = g_ptr_array_new_with_free_func(g_free),
                .sample_interval_usec = 30 * USEC_PER_SEC,
                .batteries = g_ptr_array_new_with_free_func((GDestroyNotify) battery_config_unref),
        };
        return config;
}

void config_free(Config *config) {
        if (!config)
                return;

        g_ptr_array_unref(config->batteries);
        g_ptr_array_unref(config->groups);
        g_ptr_array_unref(config->warnings);
        g_free(config);
}

int config_parse(const char *path, char **lines, Config **ret, GError **error) {
        g_autoptr(Config) config = config_new();

        int r = parse_sections(path, lines, sections, config, error);
        if (r < 0)
                return r;

        for (unsigned i = 0; i < config->batteries->len; i++) {
                BatteryConfig *battery = config->batteries->pdata[i];

                r = battery_config_finish(battery, config, error);
                if (r < 0)
                        return error_prefix(error, r, "%s:%u: ", path, battery->line);
        }

        for (unsigned i = 0; i < config->groups->len; i++) {
                GroupConfig *group = config->groups->pdata[i];

                r = group_config_finish(group, config, error);
                if (r < 0)
                        return error_prefix(error, r, "%s:%u: ", path, group->line);
        }

        r = desktop_config_check(&config->desktop, error);
        if (r < 0)
                return error_prefix(error, r, "%s: ", path);

        *ret = g_steal_pointer(&config);
        return 0;
}

int config_load(const char *path, Config **ret, GError **error) {
        g_auto(GStrv) lines = NULL;

        int r = text_file_read_lines(path, TEXT_FILE_SIZE_MAX, &lines, error);
        if (r < 0)
                return r;

        return config_parse(path, lines, ret, error);
}
