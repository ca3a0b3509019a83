#include <math.h>
#include <stdio.h>

#include "clients/gaugectl/command.h"
#include "clients/gaugectl/properties.h"

static const struct {
        const char *key, *label;
} texts[] = {
        { "manufacturer", "Maker" },
        { "device_name", "Device" },
        { "manufacture_date", "Made on" },
        { "serial_number", "Serial number" },
};

static const struct {
        const char *key, *label;
        Measure measure;
} numbers[] = {
        { "voltage_max_v", "Highest cell voltage", MEASURE_VOLTAGE },
        { "voltage_min_v", "Lowest cell voltage", MEASURE_VOLTAGE },
        { "current_max_a", "Highest current", MEASURE_CURRENT },
        { "current_min_a", "Lowest current", MEASURE_CURRENT },
        { "temperature_max_c", "Highest temperature", MEASURE_TEMPERATURE },
        { "temperature_min_c", "Lowest temperature", MEASURE_TEMPERATURE },
        { "die_temperature_c", "Chip temperature", MEASURE_TEMPERATURE },
        { "fet_temperature_c", "FET temperature", MEASURE_TEMPERATURE },
        { "thermistor1_c", "Thermistor 1", MEASURE_TEMPERATURE },
        { "thermistor2_c", "Thermistor 2", MEASURE_TEMPERATURE },
        { "balancing_threshold_v", "Balances cells from", MEASURE_VOLTAGE },
        { "age_hours", "Age", MEASURE_HOURS },
};

static const char *text_of(GVariant *identity, const char *key) {
        const char *text;

        return g_variant_lookup(identity, key, "&s", &text) ? text : NULL;
}

static double number_of(GVariant *values, const char *key) {
        double number;

        return g_variant_lookup(values, key, "d", &number) ? number : (double) NAN;
}

static void print_json(const char *name, GVariant *values, GVariant *identity) {
        g_autoptr(JsonObject) object = json_object_new();

        json_set_text(object, "name", name);
        for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
                json_set_text(object, texts[i].key, text_of(identity, texts[i].key));
        for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
                json_set_number(object, numbers[i].key, number_of(values, numbers[i].key));
        json_object_set_boolean_member(object, "hibernating", number_of(values, "hibernating") > 0);
        json_print(object);
}

static void print_text(const char *name, GVariant *values, GVariant *identity) {
        g_autoptr(GString) out = g_string_new(NULL);

        terminal_append(out, STYLE_HEADING, 0, name);
        for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
                terminal_append_row(out, PROPERTY_LABEL_WIDTH, texts[i].label, STYLE_PLAIN,
                                    text_of(identity, texts[i].key));
        for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
                properties_append_number(out, numbers[i].label, numbers[i].measure,
                                         number_of(values, numbers[i].key));
        terminal_append_row(out, PROPERTY_LABEL_WIDTH, "Hibernating", STYLE_PLAIN,
                            number_of(values, "hibernating") > 0 ? "yes" : "no");
        puts(out->str);
}

static int run(const Invocation *invocation, GError **error) {
        _cleanup_(target_done) Target target = {};
        g_autoptr(GVariant) values = NULL, identity = NULL;

        int r = target_open_hardware(&target, invocation->arguments[0], gauged_registers_interface_info(),
                                     "registers", error);
        if (r < 0)
                return r;

        g_autoptr(GVariant) reply = g_dbus_proxy_call_sync(target.proxy, "Inspect", NULL,
                                                           G_DBUS_CALL_FLAGS_NONE, -1, NULL, error);
        if (!reply)
                return client_call_failed(error, target.name);

        g_variant_get(reply, "(@a{sd}@a{ss})", &values, &identity);
        (invocation->json ? print_json : print_text)(target.name, values, identity);
        return 0;
}

const Command command_inspect = {
        .name = "inspect",
        .synopsis = "[NAME]",
        .summary = "Show a chip's records of extremes, and who made the pack",
        .max_arguments = 1,
        .run = run,
};
