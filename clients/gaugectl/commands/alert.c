#include <math.h>
#include <stdio.h>

#include "clients/gaugectl/call.h"
#include "clients/gaugectl/command.h"
#include "clients/gaugectl/follower.h"
#include "clients/gaugectl/json.h"
#include "clients/gaugectl/terminal.h"
#include "clients/shared/time-text.h"
#include "common/alert-limits.h"

enum {
        LABEL_WIDTH = 18,
        PHASE_WIDTH = 7,
};

static char *arg_limits[LIMIT_COUNT];
static gboolean arg_reset, arg_watch;

static const GOptionEntry options[] = {
        OPTION_TEXT("voltage-low", &arg_limits[LIMIT_VOLTAGE_LOW], "V", "Of one cell, such as 3.2V; or off"),
        OPTION_TEXT("voltage-high", &arg_limits[LIMIT_VOLTAGE_HIGH], "V", "Such as 4.25V; or off"),
        OPTION_TEXT("current-low", &arg_limits[LIMIT_CURRENT_LOW], "I",
                    "Negative for a discharge, such as -2A; or off"),
        OPTION_TEXT("current-high", &arg_limits[LIMIT_CURRENT_HIGH], "I", "Such as 1500mA; or off"),
        OPTION_TEXT("temperature-low", &arg_limits[LIMIT_TEMPERATURE_LOW], "T", "Such as -10C; or off"),
        OPTION_TEXT("temperature-high", &arg_limits[LIMIT_TEMPERATURE_HIGH], "T", "Such as 45C; or off"),
        OPTION_TEXT("charge-low", &arg_limits[LIMIT_CHARGE_LOW], "PERCENT", "Such as 10%; or off"),
        OPTION_TEXT("charge-high", &arg_limits[LIMIT_CHARGE_HIGH], "PERCENT", "Such as 90%; or off"),
        OPTION_TEXT("overcurrent", &arg_limits[LIMIT_OVERCURRENT], "I",
                    "Discharge that trips the chip's comparator, such as 5A; or off"),
        OPTION_TEXT("short-circuit", &arg_limits[LIMIT_SHORT_CIRCUIT], "I",
                    "The same for its fast comparator; or off"),
        OPTION_TEXT("percent-step", &arg_limits[LIMIT_PERCENT_STEP], "on|off",
                    "Announce every whole percent"),
        OPTION_FLAG("reset", &arg_reset, "Go back to the limits of the configuration"),
        OPTION_FLAG("watch", &arg_watch, "Print alerts as they come"),
        {},
};

/* Yields NaN for a limit that is switched off. */
static int limit_parse(Limit limit, const char *text, double *ret, GError **error) {
        int64_t value = UNIT;
        bool on = !strcaseeq(text, "off");
        int r = 0;

        if (limit == LIMIT_PERCENT_STEP)
                r = boolean_parse(text, &on, error);
        else if (on)
                r = quantity_parse(text, &limit_quantities[limit], &value, error);
        if (r < 0)
                return r;

        *ret = on ? (double) value / UNIT : (double) NAN;
        return 0;
}

/* Yields an a{sd} of the limits that the options name. */
static int changes_parse(GVariant **ret, GError **error) {
        g_auto(GVariantBuilder) changes = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("a{sd}"));

        for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
                double value;

                if (!arg_limits[limit])
                        continue;
                if (limit_parse(limit, arg_limits[limit], &value, error) < 0) {
                        g_autofree char *option = g_strconcat("--", limit_names[limit], NULL);

                        return option_refused(error, option);
                }

                g_variant_builder_add(&changes, "{sd}", limit_names[limit], value);
        }

        *ret = g_variant_ref_sink(g_variant_builder_end(&changes));
        return 0;
}

/* NaN if it is not set. */
static double limit_get(GaugedAlerts *alerts, Limit limit) {
        GVariant *limits = gauged_alerts_get_limits(alerts);
        double value;

        return limits && g_variant_lookup(limits, limit_names[limit], "d", &value) ? value : (double) NAN;
}

/* As the option takes it. */
static char *limit_format(Limit limit, double value) {
        if (!isfinite(value))
                return g_strdup("off");
        if (limit == LIMIT_PERCENT_STEP)
                return g_strdup("on");

        return quantity_format(llround(value * UNIT), limit_quantities[limit].dimension);
}

static void print_json(const char *name, GaugedAlerts *alerts) {
        g_autoptr(JsonObject) object = json_object_new();
        g_auto(GStrv) active = gauged_alerts_dup_active(alerts);
        JsonObject *limits = json_object_new();

        for (Limit limit = 0; limit < LIMIT_COUNT; limit++)
                if (isfinite(limit_get(alerts, limit)))
                        json_set_number(limits, limit_names[limit], limit_get(alerts, limit));

        json_set_text(object, "name", name);
        json_object_set_object_member(object, "limits", limits);
        json_set_texts(object, "active", (const char *const *) active);
        json_set_text(object, "delivery", gauged_alerts_get_delivery(alerts));
        json_set_text(object, "delivery_problem", gauged_alerts_get_delivery_problem(alerts));
        json_print(object);
}

static void print_text(const char *name, GaugedAlerts *alerts) {
        g_autoptr(GString) out = g_string_new(NULL);
        g_auto(GStrv) active = gauged_alerts_dup_active(alerts);
        g_autofree char *list = active && *active ? g_strjoinv(", ", active) : NULL;

        terminal_append(out, STYLE_HEADING, 0, name);
        terminal_append_row(out, LABEL_WIDTH, "Active", list ? STYLE_BAD : STYLE_PLAIN, list ?: "none");
        terminal_append_row(out, LABEL_WIDTH, "Delivery", STYLE_PLAIN, gauged_alerts_get_delivery(alerts));
        terminal_append_row(out, LABEL_WIDTH, "Problem", STYLE_WARNING,
                            gauged_alerts_get_delivery_problem(alerts));

        for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
                g_autofree char *text = limit_format(limit, limit_get(alerts, limit));

                terminal_append_row(out, LABEL_WIDTH, limit_names[limit], STYLE_PLAIN, text);
        }

        puts(out->str);
}

static void print_alert(const char *battery, GVariant *parameters, bool json) {
        const char *name, *detail, *phase, *text;
        int64_t now_usec = g_get_real_time();
        double value;

        g_variant_get(parameters, "(&s&s&sd&s)", &name, &detail, &phase, &value, &text);

        if (json) {
                g_autoptr(JsonObject) object = json_object_new();

                json_set_text(object, "name", battery);
                json_set_number(object, "time", (double) now_usec / USEC_PER_SEC);
                json_set_text(object, "alert", name);
                json_set_text(object, "detail", detail);
                json_set_text(object, "phase", phase);
                json_set_number(object, "value", value);
                json_set_text(object, "text", text);
                json_print(object);
                return;
        }

        g_autofree char *now = time_format(now_usec);
        g_autofree char *what = g_strconcat(name, *detail ? ":" : "", detail, "  ", text, NULL);
        g_autoptr(GString) out = g_string_new(NULL);

        terminal_append(out, STYLE_HEADING, 0, battery);
        g_string_append(out, "  ");
        terminal_append(out, streq(phase, "start") ? STYLE_BAD : STYLE_PLAIN, -PHASE_WIDTH, phase);
        terminal_append(out, STYLE_PLAIN, 0, what);
        printf("%s  %s\n", now, out->str);
}

static void on_signal(GDBusObjectManager *client, GaugedObject *battery, GDBusProxy *proxy,
                      const char *sender, const char *member, GVariant *parameters,
                      const Invocation *invocation) {
        const char *wanted = invocation->arguments[0];

        if (!GAUGED_IS_ALERTS(proxy) || !streq(member, "Alert") || !gauged_object_peek_battery(battery) ||
            !g_variant_is_of_type(parameters, G_VARIANT_TYPE("(sssds)")))
                return;

        if (!wanted || strcaseeq(wanted, client_battery_name(battery)))
                print_alert(client_battery_name(battery), parameters, invocation->json);
}

static int watch(const Invocation *invocation, GError **error) {
        _cleanup_(follower_done) Follower follower = {};

        int r = follower_open(&follower, invocation->arguments[0], error);
        if (r < 0)
                return r;

        g_signal_connect(follower.client, "interface-proxy-signal", G_CALLBACK(on_signal),
                         (void *) invocation);
        do
                r = follower_wait(&follower, error);
        while (r > 0);

        return r;
}

static int run(const Invocation *invocation, GError **error) {
        _cleanup_(target_done) Target target = {};
        g_autoptr(GVariant) changes = NULL;
        int r;

        r = changes_parse(&changes, error);
        if (r < 0)
                return r;

        bool changing = g_variant_n_children(changes) > 0;
        if (changing + arg_reset + arg_watch > 1)
                return usage_error(error,
                                   "Limits, --reset and --watch exclude each other; give one at a time");
        if (arg_watch)
                return watch(invocation, error);

        r = target_open(&target, invocation->arguments[0], gauged_alerts_interface_info(), "alerts", error);
        if (r < 0)
                return r;

        if (changing)
                r = call_change(target.proxy, "SetLimits", g_variant_new_tuple(&changes, 1), error);
        else if (arg_reset)
                r = call_change(target.proxy, "ResetLimits", NULL, error);
        if (r < 0)
                return r;

        if (invocation->json)
                print_json(target.name, GAUGED_ALERTS(target.proxy));
        else
                print_text(target.name, GAUGED_ALERTS(target.proxy));

        return 0;
}

const Command command_alert = {
        .name = "alert",
        .synopsis = "[NAME]",
        .summary = "Show or change the limits that raise alerts, or watch for alerts",
        .max_arguments = 1,
        .options = options,
        .run = run,
};
