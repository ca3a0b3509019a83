#include "clients/gaugectl/battery-json.h"

#include "clients/gaugectl/group-view.h"

static JsonObject *charger_to_json(const BatteryView *view) {
        const ChargerReading *charger = &view->reading.charger;

        if (!charger->state && !charger->zone && !charger->target_current_a.known)
                return NULL;

        JsonObject *object = json_object_new();
        json_set_text(object, "state", charger->state);
        json_set_text(object, "fault", charger->fault);
        json_set_text(object, "zone", charger->zone);
        json_set_number(object, "step", value_to_double(charger->step, UNIT));
        json_set_number(object, "target_current_a", value_to_double(charger->target_current_a, UNIT));
        json_set_number(object, "target_voltage_v", value_to_double(charger->target_voltage_v, UNIT));
        json_object_set_boolean_member(object, "pending_charge", view->pending_charge);
        return object;
}

static JsonObject *link_to_json(const LinkReading *link) {
        if (!link->state)
                return NULL;

        JsonObject *object = json_object_new();
        json_set_text(object, "state", link->state);
        json_object_set_boolean_member(object, "connected", link->connected);
        json_set_number(object, "case_percentage", value_to_double(link->case_percentage, UNIT));
        json_object_set_boolean_member(object, "case_flat", link->case_is_flat);
        json_object_set_boolean_member(object, "wet", link->is_wet);
        return object;
}

JsonObject *battery_to_json(const BatteryView *view) {
        static const char *const no_alerts[] = { NULL };
        const Reading *reading = &view->reading;
        JsonObject *object = json_object_new();
        double cells[CELLS_MAX] = {};

        json_set_text(object, "name", view->name);
        json_set_text(object, "chip", view->chip);
        json_set_text(object, "serial", view->serial);
        json_set_text(object, "pack", view->pack);
        json_set_text(object, "case_of", view->case_of);
        json_object_set_boolean_member(object, "present", view->present);
        json_object_set_boolean_member(object, "stale", view->stale);
        json_object_set_boolean_member(object, "read_only", view->read_only);
        if (view->trust_known)
                json_object_set_boolean_member(object, "trusted", view->trusted);
        else
                json_object_set_null_member(object, "trusted");
        json_set_text(object, "problem", view->problem);
        json_set_number(object, "update_time",
                        view->update_usec > 0 ? (double) view->update_usec / USEC_PER_SEC : (double) NAN);
        json_set_text(object, "state", state_to_string(reading->state));

        for (const ReadingField *field = reading_fields; field->property; field++)
                json_set_number(object, field->key,
                                value_to_double(reading_get(reading, field), field->scale));

        for (unsigned i = 0; i < reading->n_cell_voltages; i++)
                cells[i] = value_to_double(reading->cell_voltages_v[i], UNIT);
        json_set_numbers(object, "cell_voltages_v", cells, reading->n_cell_voltages);

        json_set_texts(object, "protector_flags",
                       reading->protector_known ? reading->protector_flags : NULL);
        json_object_set_object_member(object, "charger", charger_to_json(view));
        json_object_set_object_member(object, "link", link_to_json(&reading->link));
        json_set_texts(object, "faults", reading->faults);
        json_set_texts(object, "alerts", view->alerts ? (const char *const *) view->alerts : no_alerts);
        return object;
}

JsonObject *status_to_json(const GPtrArray *views, const GPtrArray *groups) {
        JsonObject *object = json_object_new();
        JsonArray *batteries = json_array_new();

        for (unsigned i = 0; i < views->len; i++)
                json_array_add_object_element(batteries, battery_to_json(views->pdata[i]));

        json_object_set_array_member(object, "batteries", batteries);
        json_object_set_array_member(object, "groups", groups_to_json(groups));
        return object;
}
