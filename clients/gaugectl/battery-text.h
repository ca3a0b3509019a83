#pragma once

#include "clients/shared/battery-view.h"

/* All that is known, a line for each value under 'title'. */
void battery_print(const BatteryView *view, const char *title);

/* The main values on one line, without the name and a line end. */
char *battery_summary(const BatteryView *view);
