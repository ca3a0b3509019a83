#pragma once

/* The configuration file, as gauged.conf(5) describes it. What is loaded never changes. */

#include "daemon/policy/alerts.h"

#define BATTERY_NAME_SIZE_MAX 64

/* Counted by reference, since a bus worker may hold on to one across a reload. */
typedef struct BatteryConfig {
        char *name;
        char *path_element; /* the name as it stands in object paths */
        unsigned line;
        char *bus;
        ChipOptions chip;
        int64_t poll_interval_usec; /* 0: it depends on whether the chip can interrupt */
        char *alert_gpio;
        Limits limits;
        bool on_board; /* the gauge stays when the pack goes */
        char *pack_name;
} BatteryConfig;

BatteryConfig *battery_config_ref(BatteryConfig *config);
void battery_config_unref(BatteryConfig *config);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(BatteryConfig, battery_config_unref)

typedef struct Config {
        int64_t poll_interval_usec;
        int64_t sample_interval_usec;
        GPtrArray *batteries; /* of BatteryConfig */
        GPtrArray *warnings;
} Config;

/* The defaults, without a battery. */
Config *config_new(void);
void config_free(Config *config);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Config, config_free)

/* The error starts with "FILE:LINE: " where a line is to blame. */
int config_load(const char *path, Config **ret, GError **error);
int config_parse(const char *path, char **lines, Config **ret, GError **error);
