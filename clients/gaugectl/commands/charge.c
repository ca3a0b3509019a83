#include <math.h>
#include <stdio.h>

#include "clients/gaugectl/call.h"
#include "clients/gaugectl/command.h"
#include "clients/gaugectl/properties.h"
#include "common/quantity.h"

static char *arg_limit, *arg_resume, *arg_current, *arg_voltage, *arg_for;
static gboolean arg_full_once, arg_auto, arg_clear_fault, arg_test;

static const GOptionEntry options[] = {
        OPTION_TEXT("limit", &arg_limit, "PERCENT|off", "Stop charging there"),
        OPTION_TEXT("resume", &arg_resume, "PERCENT", "Go on again there (default: 5% below the limit)"),
        OPTION_FLAG("full-once", &arg_full_once, "Set the limit aside until the battery is next full"),
        OPTION_TEXT("current", &arg_current, "CURRENT",
                    "Charge with less than the chip would, such as 500mA"),
        OPTION_TEXT("voltage", &arg_voltage, "VOLTAGE", "Charge to less than the chip would, such as 4.1V"),
        OPTION_TEXT("for", &arg_for, "DURATION", "End that after this long, such as 2h"),
        OPTION_FLAG("auto", &arg_auto, "End it now"),
        OPTION_FLAG("clear-fault", &arg_clear_fault, "Start again after a timer has stopped the charger"),
        OPTION_FLAG("test-presence", &arg_test, "Find out whether a cell is connected"),
        {},
};

static const Property properties[] = {
        { "State", "state", "Charger" },
        { "Fault", "fault", "Fault", .style = STYLE_BAD },
        { "Restraints", "restraints", "Held down by", .in_one_row = true },
        { "Settings", "settings" },
        { "PendingCharge", "pending_charge", "Pending charge", .style = STYLE_WARNING },
        { "Zone", "zone", "Temperature zone" },
        { "Step", "step", "Step", MEASURE_WHOLE },
        { "TargetCurrentAmps", "target_current_a", "Target current", MEASURE_CURRENT },
        { "TargetVoltageVolts", "target_voltage_v", "Target voltage", MEASURE_VOLTAGE },
        { "ManualCurrentAmps", "manual_current_a", "Manual current", MEASURE_CURRENT },
        { "ManualVoltageVolts", "manual_voltage_v", "Manual voltage", MEASURE_VOLTAGE },
        { "LimitProblem", "limit_problem", "No limit possible", .style = STYLE_WARNING },
        { "LimitEnabled", "limit_enabled", "Limit" },
        { "LimitStopPercent", "limit_stop_percent", "Stop at", MEASURE_PERCENT,
          .only_with = "LimitEnabled" },
        { "LimitResumePercent", "limit_resume_percent", "Resume at", MEASURE_PERCENT,
          .only_with = "LimitEnabled" },
        { "FullOnce", "full_once", "Full this once" },
        {},
};

typedef struct Change {
        const char *method; /* NULL for none */
        GVariant *parameters;
} Change;

static void change_done(Change *change) {
        g_clear_pointer(&change->parameters, g_variant_unref);
}

static int change_set(Change *change, const char *method, GVariant *parameters) {
        *change = (Change){ method, parameters ? g_variant_ref_sink(parameters) : NULL };
        return 0;
}

/* Leaves 'number' as it is for an option that was not given. The daemon knows the narrower bounds. */
static int parse_number(const char *option, const char *text, const Quantity *quantity, double *number,
                        GError **error) {
        int64_t nano;

        if (!text)
                return 0;
        if (quantity_parse(text, quantity, &nano, error) < 0)
                return option_refused(error, option);

        *number = (double) nano / (double) UNIT;
        return 0;
}

static int parse_limit(Change *change, GError **error) {
        static const Quantity percent = { DIMENSION_PERCENT, "%", 0, 100 * UNIT };
        double stop = NAN, resume = NAN;

        if (strcaseeq(arg_limit, "off"))
                return change_set(change, "EnableLimit", g_variant_new("(b)", FALSE));

        int r = parse_number("--limit", arg_limit, &percent, &stop, error);
        if (r >= 0)
                r = parse_number("--resume", arg_resume, &percent, &resume, error);

        return r < 0 ? r : change_set(change, "SetLimit", g_variant_new("(dd)", stop, resume));
}

static int parse_manual(Change *change, GError **error) {
        static const Quantity current = { DIMENSION_CURRENT, "mA", 0, 100 * UNIT };
        static const Quantity voltage = { DIMENSION_VOLTAGE, "V", 0, 5 * UNIT };
        static const Quantity duration = { DIMENSION_DURATION, "s", UNIT, UNIT * 365 * 24 * 3600 };
        double amps = NAN, volts = NAN, seconds = 0;

        int r = parse_number("--current", arg_current, &current, &amps, error);
        if (r >= 0)
                r = parse_number("--voltage", arg_voltage, &voltage, &volts, error);
        if (r >= 0)
                r = parse_number("--for", arg_for, &duration, &seconds, error);

        return r < 0 ? r
                     : change_set(change, "SetManual",
                                  g_variant_new("(ddu)", amps, volts, (uint32_t) lround(seconds)));
}

static int parse_change(Change *change, GError **error) {
        bool manual = arg_current || arg_voltage;

        if (!!arg_limit + manual + !!arg_full_once + !!arg_auto + !!arg_clear_fault + !!arg_test > 1)
                return usage_error(error,
                                   "Give only one change at a time; --current and --voltage count as one");
        if (arg_resume && (!arg_limit || strcaseeq(arg_limit, "off")))
                return usage_error(error, "--resume needs a limit, such as --limit 80%%");
        if (arg_for && !manual)
                return usage_error(error, "--for needs --current or --voltage");

        if (arg_limit)
                return parse_limit(change, error);
        if (manual)
                return parse_manual(change, error);

        if (arg_clear_fault)
                return change_set(change, "ClearFault", NULL);

        return change_set(change, arg_full_once ? "ChargeFullOnce" : arg_auto ? "ClearManual" : NULL, NULL);
}

static int test_presence(GDBusProxy *proxy, bool json, GError **error) {
        g_autoptr(GVariant) reply = NULL;
        gboolean present;

        int r = call_procedure(proxy, "TestPresence", NULL, "the test", &reply, error);
        if (r < 0)
                return r;

        g_variant_get(reply, "(b)", &present);
        if (json)
                printf("{\"present\":%s}\n", present ? "true" : "false");
        else
                puts(present ? "A cell is connected." : "No cell is connected.");
        return 0;
}

/* What the owner has set, for a charger that has settings of ours. */
static void print_settings(GDBusProxy *proxy) {
        static const struct {
                const char *key, *label;
                Measure measure;
        } rows[] = {
                { "current_a", "Charge current", MEASURE_CURRENT },
                { "voltage_v", "Charge voltage", MEASURE_VOLTAGE },
                { "input_limit_a", "Input limit", MEASURE_CURRENT },
                { "step_current_a", "First step's current", MEASURE_CURRENT },
                { "step_voltage_v", "First step ends at", MEASURE_VOLTAGE },
                { "cold_below_c", "Charges from", MEASURE_TEMPERATURE },
                { "hot_above_c", "Charges up to", MEASURE_TEMPERATURE },
                { "safety_timer_s", "Safety timer", MEASURE_HOURS },
                { "precharge_timer_s", "Precharge timer", MEASURE_HOURS },
        };
        g_autoptr(GVariant) settings = g_dbus_proxy_get_cached_property(proxy, "Settings");
        g_autoptr(GString) out = g_string_new(NULL);
        double number;

        for (size_t i = 0; settings && i < G_N_ELEMENTS(rows); i++)
                if (g_variant_lookup(settings, rows[i].key, "d", &number))
                        properties_append_number(out, rows[i].label, rows[i].measure,
                                                 rows[i].measure == MEASURE_HOURS ? number / 3600 : number);

        if (out->len > 0)
                puts(out->str + strlen("\n"));
}

static int run(const Invocation *invocation, GError **error) {
        _cleanup_(change_done) Change change = {};
        _cleanup_(target_done) Target target = {};

        int r = parse_change(&change, error);
        if (r >= 0)
                r = target_open_hardware(&target, invocation->arguments[0], gauged_charger_interface_info(),
                                         "charger", error);
        if (r >= 0 && arg_test)
                return test_presence(target.proxy, invocation->json, error);
        if (r >= 0 && change.method)
                r = call_change(target.proxy, change.method, change.parameters, error);
        if (r < 0)
                return r;

        properties_print(target.proxy, properties, target.name, invocation->json);
        if (!invocation->json)
                print_settings(target.proxy);
        return 0;
}

const Command command_charge = {
        .name = "charge",
        .synopsis = "[NAME]",
        .summary = "Show how a battery is charged, or limit that",
        .max_arguments = 1,
        .options = options,
        .run = run,
};
