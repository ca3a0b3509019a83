#include <stdio.h>

#include "clients/gaugectl/command.h"
#include "clients/gaugectl/properties.h"
#include "common/faults.h"

static const Property battery_properties[] = {
        { "Faults", "faults", "Faults", .style = STYLE_BAD, .describe = fault_describe },
        {},
};

static const Property properties[] = {
        { "FlagsKnown", "flags_known" },
        { "Flags", "flags", "Flags", .describe = fault_describe },
        { "LatchedFaults", "latched_faults", "Faults so far", .style = STYLE_WARNING,
          .describe = fault_describe },
        { "Failures", "failures", "Permanent failure", .style = STYLE_BAD, .describe = fault_describe },
        { "ChargeFet", "charge_fet", "Charge FET" },
        { "DischargeFet", "discharge_fet", "Discharge FET" },
        { "SelfDischargeAmps", "self_discharge_a", "Self-discharge", MEASURE_CURRENT },
        { "Thresholds", "thresholds" },
        {},
};

static const struct {
        const char *key, *label;
        Measure measure;
} thresholds[] = {
        { "undervoltage_v", "Undervoltage", MEASURE_VOLTAGE },
        { "open_circuit_v", "Undervoltage at rest", MEASURE_VOLTAGE },
        { "shutdown_v", "Shutdown", MEASURE_VOLTAGE },
        { "overvoltage_v", "Overvoltage", MEASURE_VOLTAGE },
        { "overvoltage_release_v", "Overvoltage ends", MEASURE_VOLTAGE },
        { "permanent_overvoltage_v", "Fails for good at", MEASURE_VOLTAGE },
        { "overcharge_a", "Charge current", MEASURE_CURRENT },
        { "overdischarge_a", "Discharge current", MEASURE_CURRENT },
        { "fast_overcharge_a", "Charge surge", MEASURE_CURRENT },
        { "fast_overdischarge_a", "Discharge surge", MEASURE_CURRENT },
        { "short_circuit_a", "Short circuit", MEASURE_CURRENT },
        { "too_cold_c", "Too cold to charge", MEASURE_TEMPERATURE },
        { "too_hot_c", "Too hot to charge", MEASURE_TEMPERATURE },
        { "too_hot_discharge_c", "Too hot to discharge", MEASURE_TEMPERATURE },
        { "die_hot_c", "Chip too hot", MEASURE_TEMPERATURE },
        { "permanent_hot_c", "Fails for good at", MEASURE_TEMPERATURE },
};

static void append_thresholds(GString *out, GVariant *values) {
        if (!values || g_variant_n_children(values) == 0)
                return;

        g_string_append(out, "\n\n");
        terminal_append(out, STYLE_HEADING, 0, "Thresholds at room temperature");
        for (size_t i = 0; i < G_N_ELEMENTS(thresholds); i++) {
                double number;

                if (g_variant_lookup(values, thresholds[i].key, "d", &number))
                        properties_append_number(out, thresholds[i].label, thresholds[i].measure, number);
        }
}

static void print_text(const Target *target) {
        GaugedBattery *battery = gauged_object_peek_battery(target->battery);
        GaugedProtector *protector = GAUGED_PROTECTOR(target->proxy);
        const char *const *faults = gauged_battery_get_faults(battery);
        g_autoptr(GString) out = g_string_new(NULL);

        terminal_append(out, STYLE_HEADING, 0, target->name);
        if (!gauged_protector_get_flags_known(protector) || gauged_battery_get_stale(battery))
                terminal_append_row(out, PROPERTY_LABEL_WIDTH, "Problem", STYLE_WARNING,
                                    "the protector's present state cannot be read");
        else if (!faults || !faults[0])
                terminal_append_row(out, PROPERTY_LABEL_WIDTH, "Faults", STYLE_GOOD, "none");

        properties_append(out, G_DBUS_PROXY(battery), battery_properties);
        properties_append(out, target->proxy, properties);
        append_thresholds(out, gauged_protector_get_thresholds(protector));
        puts(out->str);
}

static int run(const Invocation *invocation, GError **error) {
        _cleanup_(target_done) Target target = {};

        int r = target_open_hardware(&target, invocation->arguments[0], gauged_protector_interface_info(),
                                     "protector", error);
        if (r < 0)
                return r;

        if (!invocation->json) {
                print_text(&target);
                return 0;
        }

        g_autoptr(JsonObject) object = json_object_new();
        json_set_text(object, "name", target.name);
        properties_to_json(object, G_DBUS_PROXY(gauged_object_peek_battery(target.battery)),
                           battery_properties);
        properties_to_json(object, target.proxy, properties);
        json_print(object);
        return 0;
}

const Command command_protector = {
        .name = "protector",
        .synopsis = "[NAME]",
        .summary = "Show a protector's faults, FETs and thresholds",
        .max_arguments = 1,
        .run = run,
};
