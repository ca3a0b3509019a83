#pragma once

/* A battery on D-Bus. */

#include "daemon/battery.h"

int battery_object_new(Battery *battery, BatteryObject **ret);
void battery_object_free(BatteryObject *object);

/* Tells clients what has changed since the last call. */
void battery_object_update(BatteryObject *object);
void battery_object_signal_alert(BatteryObject *object, const Event *event);
