#pragma once

/* Tells of each warning level once, in a notification that replaces the last. */

#include "clients/indicator/notifier.h"
#include "clients/shared/panel-view.h"

/* What was told last. Starts out zeroed. */
typedef struct LowCharge {
        WarningLevel level;
        double percentage;
        bool counting_down;
} LowCharge;

void low_charge_update(LowCharge *told, Notifier *notifier, const PanelView *view, GaugedSupply *supply);
