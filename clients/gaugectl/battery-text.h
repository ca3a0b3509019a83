#pragma once

#include "clients/shared/battery-view.h"

/* All that is known, a line for each value under 'title'. */
void battery_print(const BatteryView *view, const char *title);

/* The main values on one line, without the name and a line end. */
char *battery_summary(const BatteryView *view);

/* The columns that such a line shares with the rows of a history. NaN is unknown. */
void battery_append_columns(GString *out, const char *state, double percentage, double voltage_v,
                            double current_a, double temperature_c);

/* Their headings. */
void battery_append_headings(GString *out);
