#pragma once

#include "clients/gaugectl/json.h"
#include "clients/shared/battery-view.h"

JsonObject *battery_to_json(const BatteryView *view);

/* What status and monitor print, from an array of BatteryViews and one of GaugedGroups. */
JsonObject *status_to_json(const GPtrArray *views, const GPtrArray *groups);
