#pragma once

/* The configuration file, as gauged.conf(5) describes it. What is loaded never changes. */

#include "chips/catalog/catalog.h"
#include "daemon/policy/alerts.h"
#include "daemon/policy/charge-limit.h"
#include "daemon/policy/coordinator.h"
#include "daemon/store/store.h"

#define BATTERY_NAME_SIZE_MAX 64

typedef enum ChargerKind {
        CHARGER_NONE,
        CHARGER_FILE,
        CHARGER_GPIO,
        CHARGER_PACK_VOLTAGE,
        CHARGER_DBUS,
} ChargerKind;

typedef struct ChargerSource {
        ChargerKind kind;
        char *target; /* the file or the line; for the other two, the group */
        bool active_low;
} ChargerSource;

/* Counted by reference, since a bus worker may hold on to one across a reload. */
typedef struct BatteryConfig {
        char *name;
        char *path_element; /* the name as it stands in object paths */
        unsigned line;
        char *bus;
        ChipOptions chip;
        int64_t poll_interval_usec; /* 0: it depends on whether the chip can interrupt */
        char *alert_gpio, *interrupt_gpio;
        Limits limits;
        bool on_board; /* the gauge stays when the pack goes */
        char *pack_name;
        bool powers_system;
        CellVoltages cell;
        ChargerSource charger;
        ChargeLimit charge_limit;
        char *current_file, *voltage_file; /* for the prescription */
        char *shadow_file;
        Image *shadow;
        bool verify_on_insertion;
        struct BatteryConfig *case_config; /* of which only the names are set */
        char *case_of;                     /* in that: the name of this one */
} BatteryConfig;

BatteryConfig *battery_config_ref(BatteryConfig *config);
void battery_config_unref(BatteryConfig *config);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(BatteryConfig, battery_config_unref)

typedef struct GroupConfig {
        char *name, *path_element;
        unsigned line;
        char **batteries;
        ChargerSource charger;
        CoordinatorSettings settings;
        char *source_file;
        bool hand_back;
} GroupConfig;

typedef enum UPowerMode {
        UPOWER_AUTO,
        UPOWER_REPLACE,
        UPOWER_OFF,
} UPowerMode;

typedef enum CriticalAction {
        CRITICAL_POWER_OFF,
        CRITICAL_HIBERNATE,
        CRITICAL_HYBRID_SLEEP,
        CRITICAL_NONE,
} CriticalAction;

const char *critical_action_to_string(CriticalAction action);

typedef struct DesktopConfig {
        UPowerMode upower;
        CriticalAction critical_action;
        int64_t level_percentages[LEVEL_COUNT];
        int64_t action_delay_usec;
} DesktopConfig;

typedef struct Config {
        DesktopConfig desktop;
        int64_t poll_interval_usec;
        int64_t sample_interval_usec;
        StoreSettings store;
        GPtrArray *batteries; /* of BatteryConfig */
        GPtrArray *groups;    /* of GroupConfig */
        GPtrArray *warnings;
} Config;

/* The defaults, without a battery. */
Config *config_new(void);
void config_free(Config *config);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Config, config_free)

/* The error starts with "FILE:LINE: " where a line is to blame. */
int config_load(const char *path, Config **ret, GError **error);
int config_parse(const char *path, char **lines, Config **ret, GError **error);

typedef struct NamedCharger {
        const ChargerSource *source;
        const char *name, *path_element;
} NamedCharger;

/* Every ChargerOnline=, as NamedChargers that point into the configuration. */
GArray *config_list_chargers(const Config *config);
