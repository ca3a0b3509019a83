#pragma once

/* A battery's alert limits: the configuration's, under what was set over D-Bus. */

#include "daemon/battery.h"

/* Puts the limits in force, after the configuration or the overrides have changed. */
void battery_update_limits(Battery *battery);

/* Asks the store for the overrides of an earlier run. */
void battery_recall_limits(Battery *battery);

/* Unless it fails here, they are in force, and 'done' follows once they are stored. */
int battery_override_limits(Battery *battery, const LimitOverrides *overrides, DoneFunction done, void *data,
                            GError **error);
