/* Forecasts, and the temperature that the host may supply for them. */

#include <math.h>
#include <stdio.h>

#include "clients/gaugectl/call.h"
#include "clients/gaugectl/command.h"
#include "clients/gaugectl/properties.h"
#include "clients/shared/time-text.h"
#include "common/quantity.h"

static char *arg_load;

static int open_forecast(Target *target, const char *name, GError **error) {
        return target_open_hardware(target, name, gauged_forecast_interface_info(), "forecasts", error);
}

typedef struct Figure {
        const char *key, *label;
        Measure measure; /* MEASURE_HOURS for a duration, whose value is in seconds */
        double value;
} Figure;

/* 'figures' ends with {}. */
static void print_figures(const char *name, const Figure *figures, bool json) {
        g_autoptr(JsonObject) object = json_object_new();
        g_autoptr(GString) out = g_string_new(NULL);

        json_set_text(object, "name", name);
        terminal_append(out, STYLE_HEADING, 0, name);

        for (const Figure *f = figures; f->key; f++) {
                json_set_number(object, f->key, f->value);

                if (f->measure == MEASURE_HOURS && isfinite(f->value)) {
                        g_autofree char *duration = duration_format(llround(f->value) * USEC_PER_SEC);

                        terminal_append_row(out, PROPERTY_LABEL_WIDTH, f->label, STYLE_PLAIN, duration);
                } else
                        properties_append_number(out, f->label, f->measure, f->value);
        }

        if (json)
                json_print(object);
        else
                puts(out->str);
}

static int show_dynamic_power(const Target *target, bool json, GError **error) {
        GaugedForecast *forecast = GAUGED_FORECAST(target->proxy);
        const char *problem = gauged_forecast_get_dynamic_power_problem(forecast);

        if (problem && *problem)
                return error_set(error, -ENODATA, "%s: %s. For the time under a load, add --load",
                                 target->name, problem);

        print_figures(target->name,
                      (const Figure[]){
                              { "peak_power_w", "Power for 10 ms", MEASURE_POWER,
                                gauged_forecast_get_peak_power_watts(forecast) },
                              { "peak_current_a", "Current for 10 ms", MEASURE_CURRENT,
                                gauged_forecast_get_peak_current_amps(forecast) },
                              { "sustained_power_w", "Power for 10 s", MEASURE_POWER,
                                gauged_forecast_get_sustained_power_watts(forecast) },
                              { "sustained_current_a", "Current for 10 s", MEASURE_CURRENT,
                                gauged_forecast_get_sustained_current_amps(forecast) },
                              {},
                      },
                      json);
        return 0;
}

/* Yields the arguments of Estimate. */
static int load_parse(const char *text, GVariant **ret, GError **error) {
        static const Quantity current = { DIMENSION_CURRENT, "mA", MILLI, 1000 * UNIT },
                              power = { DIMENSION_POWER, "W", MILLI, 10000 * UNIT };
        bool is_power = strpbrk(text, "Ww");
        int64_t load;

        if (quantity_parse(text, is_power ? &power : &current, &load, error) < 0)
                return option_refused(error, "--load takes a current or a power, such as 500mA or 2W");

        *ret = g_variant_ref_sink(g_variant_new("(ds)", (double) load / UNIT, is_power ? "W" : "A"));
        return 0;
}

static int run_estimate(const Invocation *invocation, GError **error) {
        g_autoptr(GVariant) load = NULL, reply = NULL;
        _cleanup_(target_done) Target target = {};
        double current_a, time_s, percentage, charge_mah;

        int r = arg_load ? load_parse(arg_load, &load, error) : 0;
        if (r >= 0)
                r = open_forecast(&target, invocation->arguments[0], error);
        if (r < 0)
                return r;
        if (!load)
                return show_dynamic_power(&target, invocation->json, error);

        r = call_procedure(target.proxy, "Estimate", load,
                           "the forecast, which takes 12 s or more in hibernation", &reply, error);
        if (r < 0)
                return r;

        g_variant_get(reply, "(dddd)", &current_a, &time_s, &percentage, &charge_mah);
        print_figures(target.name,
                      (const Figure[]){
                              { "load_a", "Load", MEASURE_CURRENT, current_a },
                              { "time_to_empty_s", "Time to empty", MEASURE_HOURS, time_s },
                              { "percentage", "Available", MEASURE_PERCENT, percentage },
                              { "charge_mah", "Available charge", MEASURE_CHARGE, charge_mah },
                              {},
                      },
                      invocation->json);
        return 0;
}

static int run_temperature(const Invocation *invocation, GError **error) {
        static const Quantity temperature = { DIMENSION_TEMPERATURE, "C", -40 * UNIT, 85 * UNIT };
        const char *text = invocation->arguments[0];
        _cleanup_(target_done) Target target = {};
        int64_t nano = 0;

        if (!text)
                return usage_error(error, "Give the cell's temperature, such as 25C, or auto");

        bool is_auto = strcaseeq(text, "auto");
        if (!is_auto && quantity_parse(text, &temperature, &nano, error) < 0)
                return option_refused(error, "Give a temperature or auto");

        int r = open_forecast(&target, invocation->arguments[1], error);
        if (r < 0)
                return r;

        return call_change(target.proxy, "SetTemperature",
                           g_variant_new("(d)", is_auto ? (double) NAN : (double) nano / UNIT), error);
}

const Command command_estimate = {
        .name = "estimate",
        .synopsis = "[NAME]",
        .summary = "Show the power that a battery can give, or how long it lasts under a load",
        .max_arguments = 1,
        .options =
                (const GOptionEntry[]){
                        OPTION_TEXT("load", &arg_load, "LOAD", "A current or a power: 500mA, 2W"),
                        {},
                },
        .run = run_estimate,
};

const Command command_temperature = {
        .name = "temperature",
        .synopsis = "[--] TEMPERATURE|auto [NAME]",
        .summary = "Tell a gauge its cell's temperature, for two minutes",
        .max_arguments = 2,
        .run = run_temperature,
};
