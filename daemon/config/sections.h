#pragma once

/* What the sections of the configuration file give to config.c. */

#include "daemon/config/config.h"
#include "daemon/config/parser.h"

extern const Key battery_keys[];

int battery_config_add(void *root, const char *name, unsigned line, void **ret_object, GError **error);

/* Once the whole file is read: fills in what depends on other keys, and checks them against each other. */
int battery_config_finish(BatteryConfig *battery, const Config *config, GError **error);

extern const Key dock_keys[];

int dock_config_finish(BatteryConfig *battery, const Config *config, GError **error);

extern const Key desktop_keys[];
extern const DesktopConfig desktop_defaults;

int desktop_config_check(const DesktopConfig *config, GError **error);

int parse_key_charger(const Assignment *assignment, GError **error); /* ChargerSource */

extern const Key group_keys[];

int group_config_add(void *root, const char *name, unsigned line, void **ret_object, GError **error);
int group_config_finish(GroupConfig *group, const Config *config, GError **error);
void group_config_free(GroupConfig *group);

int config_check_name(const char *name, GError **error);

/* Batteries and groups share their names, since events are filed under them. */
int config_claim_name(const Config *config, const char *name, char **ret_path_element, GError **error);
