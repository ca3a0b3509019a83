#include "clients/shared/battery-view.h"

void battery_view_free(BatteryView *view) {
        if (!view)
                return;

        g_free(view->name);
        g_free(view->chip);
        g_free(view->serial);
        g_free(view->pack);
        g_free(view->problem);
        g_free(view->case_of);
        g_strfreev(view->alerts);
        g_free(view);
}

/* Undoes value_to_double(). */
static Value value_from_double(double number, int64_t scale) {
        double nano = number * (double) scale;

        return isfinite(nano) && fabs(nano) < (double) INT64_MAX ? value_of(llround(nano)) : (Value){};
}

static State state_from_string(const char *name) {
        for (State state = 0; name && state < STATE_COUNT; state++)
                if (streq(name, state_to_string(state)))
                        return state;

        return STATE_UNKNOWN;
}

/* A Reading holds static strings. The datasheets have few names, so interning them costs little. */
static void copy_flags(const char *flags[static FLAGS_MAX + 1], const char *const *names) {
        for (size_t i = 0; names && names[i] && i < FLAGS_MAX; i++)
                flags[i] = g_intern_string(names[i]);
}

static void read_values(Reading *reading, GaugedBattery *battery) {
        /* By name, because the generated getters give 0 for a property that is missing. */
        for (const ReadingField *field = reading_fields; field->property; field++) {
                g_autoptr(GVariant) number =
                        g_dbus_proxy_get_cached_property(G_DBUS_PROXY(battery), field->property);

                if (number)
                        G_STRUCT_MEMBER(Value, reading, field->offset) =
                                value_from_double(g_variant_get_double(number), field->scale);
        }

        g_autoptr(GVariant) cells = gauged_battery_dup_cell_voltages_volts(battery);
        if (!cells)
                return;

        size_t count;
        const double *volts = g_variant_get_fixed_array(cells, &count, sizeof(double));

        reading->n_cell_voltages = (unsigned) MIN(count, CELLS_MAX);
        for (unsigned i = 0; i < reading->n_cell_voltages; i++)
                reading->cell_voltages_v[i] = value_from_double(volts[i], UNIT);
}

static const char *intern_known(const char *text) {
        return text && *text ? g_intern_string(text) : NULL;
}

static void read_charger(BatteryView *view, GaugedCharger *charger) {
        if (!charger)
                return;

        view->pending_charge = gauged_charger_get_pending_charge(charger);
        view->reading.charger = (ChargerReading){
                .state = intern_known(gauged_charger_get_state(charger)),
                .fault = intern_known(gauged_charger_get_fault(charger)),
                .zone = intern_known(gauged_charger_get_zone(charger)),
                .step = value_from_double(gauged_charger_get_step(charger), UNIT),
                .target_current_a = value_from_double(gauged_charger_get_target_current_amps(charger), UNIT),
                .target_voltage_v =
                        value_from_double(gauged_charger_get_target_voltage_volts(charger), UNIT),
        };
}

static void read_link(BatteryView *view, GaugedLink *link) {
        if (!link)
                return;

        view->reading.link = (LinkReading){
                .state = intern_known(gauged_link_get_state(link)),
                .connected = gauged_link_get_connected(link),
                .case_is_flat = gauged_link_get_case_flat(link),
                .is_wet = gauged_link_get_wet(link),
                .case_percentage = value_from_double(gauged_link_get_case_percentage(link), UNIT),
        };
}

static BatteryView *battery_view_from_object(GaugedObject *object) {
        GaugedBattery *battery = gauged_object_peek_battery(object);
        GaugedProtector *protector = gauged_object_peek_protector(object);
        GaugedAlerts *alerts = gauged_object_peek_alerts(object);
        BatteryView *view = g_new(BatteryView, 1);

        *view = (BatteryView){
                .name = g_strdup(client_battery_name(object)),
                .chip = gauged_battery_dup_chip(battery),
                .serial = gauged_battery_dup_serial(battery),
                .pack = gauged_battery_dup_pack(battery),
                .problem = gauged_battery_dup_problem(battery),
                .case_of = gauged_battery_dup_case_of(battery),
                .present = gauged_battery_get_present(battery),
                .stale = gauged_battery_get_stale(battery),
                .read_only = gauged_battery_get_read_only(battery),
                .trust_known = true,
                .trusted = gauged_battery_get_trusted(battery),
                .alerts = alerts ? gauged_alerts_dup_active(alerts) : NULL,
                .update_usec = gauged_battery_get_update_time_usec(battery),
                .reading.state = state_from_string(gauged_battery_get_state(battery)),
                .reading.protector_known = protector && gauged_protector_get_flags_known(protector),
        };

        read_values(&view->reading, battery);
        read_charger(view, gauged_object_peek_charger(object));
        read_link(view, gauged_object_peek_link(object));

        g_auto(GStrv) faults = gauged_battery_dup_faults(battery);
        copy_flags(view->reading.faults, (const char *const *) faults);

        g_auto(GStrv) flags = view->reading.protector_known ? gauged_protector_dup_flags(protector) : NULL;
        copy_flags(view->reading.protector_flags, (const char *const *) flags);

        return view;
}

GPtrArray *battery_views_from_client(GDBusObjectManager *client, const char *name) {
        g_autoptr(GPtrArray) batteries = client_list_batteries(client, name);
        GPtrArray *views = g_ptr_array_new_with_free_func((GDestroyNotify) battery_view_free);

        for (unsigned i = 0; i < batteries->len; i++)
                g_ptr_array_add(views, battery_view_from_object(batteries->pdata[i]));

        return views;
}
