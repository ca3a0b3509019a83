#include "clients/gaugectl/battery-text.h"

#include <stdio.h>

#include "clients/gaugectl/terminal.h"
#include "clients/shared/time-text.h"

enum {
        LABEL_WIDTH = 17,
        BAR_WIDTH = 20,
        COLUMN_STATE = 12,
        COLUMN_BAR = 10,
        COLUMN_PERCENTAGE = 8,
        COLUMN_VOLTAGE = 9,
        COLUMN_CURRENT = 10,
        COLUMN_TEMPERATURE = 9,
};

static void start_row(GString *out, const char *label) {
        g_string_append(out, "\n  ");
        terminal_append(out, STYLE_PLAIN, -LABEL_WIDTH, label);
}

/* Each kind of row is left out when there is nothing to say. */
static void text_row(GString *out, const char *label, Style style, const char *text) {
        terminal_append_row(out, LABEL_WIDTH, label, style, text);
}

static void value_row(GString *out, const char *label, Measure measure, Value value, int64_t scale) {
        if (!value.known)
                return;

        start_row(out, label);
        terminal_append_measure(out, measure, 0, value_to_double(value, scale));
}

static void duration_row(GString *out, const char *label, Value seconds) {
        g_autofree char *text = seconds.known ? duration_format(seconds.nano / NSEC_PER_USEC) : NULL;

        text_row(out, label, STYLE_PLAIN, text);
}

static void flags_row(GString *out, const char *label, Style style, const char *const *flags) {
        g_autofree char *text = g_strjoinv(", ", (char **) flags);

        text_row(out, label, style, text);
}

static void charge_row(GString *out, Value percentage) {
        if (!percentage.known)
                return;

        start_row(out, "Charge");
        terminal_append_bar(out, BAR_WIDTH, value_to_double(percentage, UNIT));
        g_string_append_c(out, ' ');
        terminal_append_measure(out, MEASURE_PERCENT, 0, value_to_double(percentage, UNIT));
}

static void cells_row(GString *out, const Reading *reading) {
        for (unsigned i = 0; i < reading->n_cell_voltages; i++) {
                if (i == 0)
                        start_row(out, "Cell voltages");
                else
                        g_string_append(out, ", ");

                terminal_append_measure(out, MEASURE_VOLTAGE, 0,
                                        value_to_double(reading->cell_voltages_v[i], UNIT));
        }
}

static void reading_rows(GString *out, const BatteryView *view) {
        const Reading *reading = &view->reading;
        bool waits = view->pending_charge && reading->state != STATE_DISCHARGING;

        text_row(out, "State", STYLE_PLAIN, waits ? "pending charge" : state_to_string(reading->state));
        text_row(out, "Charger", STYLE_PLAIN, reading->charger.state);
        text_row(out, "Charger's fault", STYLE_BAD, reading->charger.fault);
        text_row(out, "Link", STYLE_PLAIN, reading->link.state);
        text_row(out, "Contact", STYLE_BAD, reading->link.is_wet ? "wet" : NULL);
        flags_row(out, "Faults", STYLE_BAD, reading->faults);
        charge_row(out, reading->percentage);
        duration_row(out, "Time to empty", reading->time_to_empty_s);
        duration_row(out, "Time to full", reading->time_to_full_s);
        value_row(out, "Voltage", MEASURE_VOLTAGE, reading->voltage_v, UNIT);
        cells_row(out, reading);
        value_row(out, "Current", MEASURE_CURRENT, reading->current_a, UNIT);
        value_row(out, "Average current", MEASURE_CURRENT, reading->average_current_a, UNIT);
        value_row(out, "Power", MEASURE_POWER, reading->power_w, UNIT);
        value_row(out, "Temperature", MEASURE_TEMPERATURE, reading->temperature_c, UNIT);
        value_row(out, "Remaining", MEASURE_CHARGE, reading->charge_ah, MILLI);
        value_row(out, "Full capacity", MEASURE_CHARGE, reading->charge_full_ah, MILLI);
        value_row(out, "Design capacity", MEASURE_CHARGE, reading->charge_design_ah, MILLI);
        value_row(out, "Health", MEASURE_PERCENT, reading->health_percent, UNIT);
        value_row(out, "Cycles", MEASURE_COUNT, reading->cycles, UNIT);
        value_row(out, "Cell resistance", MEASURE_RESISTANCE, reading->resistance_ohm, MILLI);
        value_row(out, "Sense resistor", MEASURE_RESISTANCE, reading->sense_resistor_ohm, MILLI);

        if (reading->protector_known && !reading->protector_flags[0])
                text_row(out, "Protector flags", STYLE_PLAIN, "none");
        else if (reading->protector_known)
                flags_row(out, "Protector flags", STYLE_PLAIN, reading->protector_flags);
}

void battery_print(const BatteryView *view, const char *title) {
        g_autoptr(GString) out = g_string_new(NULL);
        g_autofree char *stale_since = view->present && view->stale ? time_format(view->update_usec) : NULL;

        terminal_append(out, STYLE_HEADING, 0, title);
        text_row(out, "Problem", STYLE_WARNING, view->problem);
        text_row(out, "Stale since", STYLE_WARNING, stale_since);
        if (view->alerts)
                flags_row(out, "Alerts", STYLE_BAD, (const char *const *) view->alerts);

        if (view->present)
                reading_rows(out, view);
        else
                text_row(out, "State", STYLE_BAD, "not present");

        text_row(out, "Chip", STYLE_PLAIN, view->chip);
        text_row(out, "Serial", STYLE_PLAIN, view->serial);
        text_row(out, "Access", STYLE_PLAIN, view->read_only ? "read-only" : NULL);
        puts(out->str);
}

static void append_columns(GString *out, const char *state, double percentage, double voltage_v,
                           double current_a, double temperature_c) {
        terminal_append(out, STYLE_PLAIN, -COLUMN_STATE, state);
        terminal_append_bar(out, COLUMN_BAR, percentage);
        terminal_append_measure(out, MEASURE_PERCENT, COLUMN_PERCENTAGE, percentage);
        terminal_append_measure(out, MEASURE_VOLTAGE, COLUMN_VOLTAGE, voltage_v);
        terminal_append_measure(out, MEASURE_CURRENT, COLUMN_CURRENT, current_a);
        terminal_append_measure(out, MEASURE_TEMPERATURE, COLUMN_TEMPERATURE, temperature_c);
}

static void append_remark(GString *out, Style style, const char *text) {
        if (!text || !*text)
                return;

        g_string_append(out, "  ");
        terminal_append(out, style, 0, text);
}

char *battery_summary(const BatteryView *view) {
        const Reading *reading = &view->reading;
        GString *out = g_string_new(NULL);

        if (view->present)
                append_columns(
                        out, state_to_string(reading->state), value_to_double(reading->percentage, UNIT),
                        value_to_double(reading->voltage_v, UNIT), value_to_double(reading->current_a, UNIT),
                        value_to_double(reading->temperature_c, UNIT));
        else
                terminal_append(out, STYLE_BAD, 0, "not present");

        for (const char *const *fault = reading->faults; *fault; fault++)
                append_remark(out, STYLE_BAD, *fault);
        for (char **alert = view->alerts; alert && *alert; alert++)
                append_remark(out, STYLE_BAD, *alert);

        append_remark(out, STYLE_PLAIN, view->pending_charge ? "pending charge" : NULL);
        append_remark(out, STYLE_WARNING, view->present && view->stale ? "stale" : NULL);
        append_remark(out, STYLE_WARNING, view->problem);
        return g_string_free(out, FALSE);
}
