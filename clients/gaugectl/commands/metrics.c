#include "clients/gaugectl/query.h"
#include "clients/shared/battery-view.h"

#define COULOMBS_PER_AH 3600

static char *arg_output;

static const GOptionEntry options[] = {
        OPTION_TEXT("output", &arg_output, "FILE", "Replace FILE in one step, for the textfile collector"),
        {},
};

static const struct {
        const char *name, *help;
        size_t offset;
        double scale;
} values[] = {
        { "charge_ratio", "State of charge, from 0 to 1.", offsetof(Reading, percentage), 0.01 },
        { "voltage_volts", "Voltage of the whole pack.", offsetof(Reading, voltage_v), 1 },
        { "current_amperes", "Current, positive while charging.", offsetof(Reading, current_a), 1 },
        { "average_current_amperes", "The chip's average of the current.",
          offsetof(Reading, average_current_a), 1 },
        { "power_watts", "Power, positive while charging.", offsetof(Reading, power_w), 1 },
        { "temperature_celsius", "Temperature.", offsetof(Reading, temperature_c), 1 },
        { "charge_coulombs", "Charge that is left.", offsetof(Reading, charge_ah), COULOMBS_PER_AH },
        { "charge_full_coulombs", "Capacity today.", offsetof(Reading, charge_full_ah), COULOMBS_PER_AH },
        { "charge_design_coulombs", "Capacity by design.", offsetof(Reading, charge_design_ah),
          COULOMBS_PER_AH },
        { "cycles", "Full cycles, as the pack's chip counts them.", offsetof(Reading, cycles), 1 },
        { "health_ratio", "Capacity today over capacity by design.", offsetof(Reading, health_percent),
          0.01 },
        { "resistance_ohms", "Internal resistance of one cell.", offsetof(Reading, resistance_ohm), 1 },
        { "time_to_empty_seconds", "Estimated time until empty.", offsetof(Reading, time_to_empty_s), 1 },
        { "time_to_full_seconds", "Estimated time until full.", offsetof(Reading, time_to_full_s), 1 },
};

/* The lines of a metric must stand together, so each has a GString that starts with its HELP line. */
typedef GPtrArray Metrics;

static void append_label(GString *out, const char *name, const char *value) {
        g_autoptr(GString) escaped = g_string_new(value);

        g_string_replace(escaped, "\\", "\\\\", 0);
        g_string_replace(escaped, "\"", "\\\"", 0);
        g_string_replace(escaped, "\n", "\\n", 0);
        g_string_append_printf(out, "%s=\"%s\"", name, escaped->str);
}

/* 'labels' holds names and values in turn, and ends with NULL. */
static void add(Metrics *metrics, const char *name, const char *help, double value,
                const char *const *labels) {
        g_autofree char *heading =
                g_strdup_printf("# HELP gauged_%s %s\n# TYPE gauged_%s gauge\n", name, help, name);
        GString *out = NULL;

        if (!isfinite(value))
                return;

        for (unsigned i = 0; i < metrics->len && !out; i++)
                if (g_str_has_prefix(((GString *) metrics->pdata[i])->str, heading))
                        out = metrics->pdata[i];
        if (!out) {
                out = g_string_new(heading);
                g_ptr_array_add(metrics, out);
        }

        g_string_append_printf(out, "gauged_%s", name);
        for (const char *const *label = labels; *label; label += 2) {
                g_string_append_c(out, label == labels ? '{' : ',');
                append_label(out, label[0], label[1]);
        }
        g_string_append_printf(out, "%s %.13g\n", *labels ? "}" : "", value);
}

#define LABELS(...) ((const char *const[]){ __VA_ARGS__, NULL })

static void add_reading(Metrics *metrics, const char *battery, const Reading *reading) {
        for (State state = 0; state < STATE_COUNT; state++)
                add(metrics, "battery_state", "1 for the state that the battery is in.",
                    state == reading->state, LABELS("battery", battery, "state", state_to_string(state)));

        for (size_t i = 0; i < G_N_ELEMENTS(values); i++) {
                g_autofree char *name = g_strconcat("battery_", values[i].name, NULL);

                add(metrics, name, values[i].help,
                    value_to_double(G_STRUCT_MEMBER(Value, reading, values[i].offset), UNIT) *
                            values[i].scale,
                    LABELS("battery", battery));
        }

        for (unsigned i = 0; i < reading->n_cell_voltages; i++) {
                g_autofree char *cell = g_strdup_printf("%u", i + 1);

                add(metrics, "battery_cell_voltage_volts", "Voltage of a cell; 1 is the bottom one.",
                    value_to_double(reading->cell_voltages_v[i], UNIT),
                    LABELS("battery", battery, "cell", cell));
        }
}

static void add_battery(Metrics *metrics, const BatteryView *view) {
        const char *const *labels = LABELS("battery", view->name);

        add(metrics, "battery_info", "What the battery is.", 1,
            LABELS("battery", view->name, "chip", view->chip, "pack", view->pack));
        add(metrics, "battery_present", "Whether the chip answers.", view->present, labels);
        if (!view->present)
                return;

        add(metrics, "battery_stale", "Whether the last poll failed.", view->stale, labels);
        add(metrics, "battery_trusted", "Whether the gauge knows its cell.", view->trusted, labels);
        for (const char *const *fault = view->reading.faults; *fault; fault++)
                add(metrics, "battery_fault", "1 for each present fault.", 1,
                    LABELS("battery", view->name, "fault", *fault));
        for (char **alert = view->alerts; alert && *alert; alert++)
                add(metrics, "battery_alert", "1 for each active alert.", 1,
                    LABELS("battery", view->name, "alert", *alert));

        /* Prometheus would stamp the old values with the time of the scrape. */
        if (!view->stale)
                add_reading(metrics, view->name, &view->reading);
}

static void add_groups(Metrics *metrics, GDBusObjectManager *client) {
        g_autolist(GDBusObject) objects = g_dbus_object_manager_get_objects(client);

        for (GList *o = objects; o; o = o->next) {
                GaugedGroup *group = gauged_object_peek_group(o->data);
                if (!group)
                        continue;

                const char *const *labels = LABELS("group", gauged_group_get_name(group));
                add(metrics, "group_charge_ratio", "Combined state of charge, from 0 to 1.",
                    gauged_group_get_percentage(group) / 100, labels);
                add(metrics, "group_cross_charge_amperes", "Current out of some packs and into others.",
                    gauged_group_get_cross_charge_amps(group), labels);
        }
}

static int add_daemon(Metrics *metrics, GError **error) {
        g_autoptr(GDBusObjectManager) client = NULL;
        g_autoptr(GaugedManager) manager = NULL;
        int r;

        r = client_connect(&client, error);
        if (r < 0)
                return r;

        r = manager_open(client, &manager, error);
        if (r < 0)
                return r;

        /* GIO hides a failure to get the properties. */
        const char *problem = gauged_manager_get_store_problem(manager);
        if (!problem)
                return error_set(error, -ETIMEDOUT, "gauged does not answer; see its log");

        add(metrics, "build_info", "The daemon's version.", 1,
            LABELS("version", gauged_manager_get_version(manager)));
        add(metrics, "store_writable", "Whether history is being written.", *problem == '\0', LABELS(NULL));

        g_autoptr(GPtrArray) views = battery_views_from_client(client, NULL);
        for (unsigned i = 0; i < views->len; i++)
                add_battery(metrics, views->pdata[i]);

        add_groups(metrics, client);
        return 0;
}

static int run(const Invocation *invocation, GError **error) {
        g_autoptr(GPtrArray) texts = g_ptr_array_new();
        g_autoptr(GString) out = g_string_new(NULL);
        g_autoptr(GError) cause = NULL;

        if (invocation->json)
                return usage_error(
                        error, "Metrics are in Prometheus's format; for JSON, use 'gaugectl status --json'");

        bool is_up = add_daemon(texts, &cause) >= 0;
        if (!is_up)
                terminal_notice("%s", cause->message);
        add(texts, "up", "Whether the daemon answers.", is_up, LABELS(NULL));

        for (unsigned i = 0; i < texts->len; i++) {
                g_autoptr(GString) text = texts->pdata[i];

                g_string_append(out, text->str);
        }

        return output_replace(arg_output ?: "-", out->str, error);
}

const Command command_metrics = {
        .name = "metrics",
        .synopsis = "",
        .summary = "Print all batteries in Prometheus's text format",
        .options = options,
        .run = run,
};
