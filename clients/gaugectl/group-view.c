#include "clients/gaugectl/group-view.h"

#include <math.h>

#include "clients/gaugectl/properties.h"
#include "clients/shared/time-text.h"

static const Property properties[] = {
        { "Name", "name" },
        { "Mode", "mode", "Mode" },
        { "Charger", "charger", "Charger" },
        { "State", "state", "State" },
        { "Percentage", "percentage", "Charge", MEASURE_PERCENT },
        { "EnergyWattHours", "energy_wh", "Remaining", MEASURE_ENERGY },
        { "EnergyFullWattHours", "energy_full_wh", "When full", MEASURE_ENERGY },
        { "PowerWatts", "power_w", "Power", MEASURE_POWER },
        { "TimeToEmptySeconds", "time_to_empty_s" },
        { "TimeToFullSeconds", "time_to_full_s" },
        { "CrossChargeAmps", "cross_charge_a", "Cross-charge", MEASURE_CURRENT },
        { "CrossChargeAlert", "cross_charge_alert", "Cross-charge alert", .style = STYLE_BAD },
        { "SourceVolts", "source_v", "Source steered to", MEASURE_VOLTAGE },
        {},
};

typedef struct Member {
        const char *name, *role, *reason; /* in the proxy's cache */
        double limit_a;
} Member;

static bool get_member(GaugedGroup *group, size_t index, Member *ret) {
        GVariant *packs = gauged_group_get_packs(group);

        if (!packs || index >= g_variant_n_children(packs))
                return false;

        g_variant_get_child(packs, index, "(&s&s&sd)", &ret->name, &ret->role, &ret->reason, &ret->limit_a);
        return true;
}

static const char *name_of(GaugedGroup *group) {
        return gauged_group_get_name(group) ?: "";
}

static int compare_names(const void *a, const void *b) {
        return strverscmp(name_of(*(GaugedGroup *const *) a), name_of(*(GaugedGroup *const *) b));
}

GPtrArray *groups_list(GDBusObjectManager *client, const char *name) {
        GPtrArray *groups = g_ptr_array_new_with_free_func(g_object_unref);
        GList *objects = g_dbus_object_manager_get_objects(client);

        for (GList *o = objects; o; o = o->next) {
                GaugedGroup *group = gauged_object_peek_group(o->data);

                if (group && (!name || strcaseeq(name, name_of(group))))
                        g_ptr_array_add(groups, g_object_ref(group));
        }

        g_list_free_full(objects, g_object_unref);
        g_ptr_array_sort(groups, compare_names);
        return groups;
}

static bool has_member(GaugedGroup *group, const char *battery) {
        Member member;

        for (size_t i = 0; get_member(group, i, &member); i++)
                if (strcaseeq(member.name, battery))
                        return true;

        return false;
}

GPtrArray *groups_of_battery(GDBusObjectManager *client, const char *battery) {
        GPtrArray *groups = groups_list(client, NULL);

        for (unsigned i = groups->len; battery && i > 0; i--)
                if (!has_member(groups->pdata[i - 1], battery))
                        g_ptr_array_remove_index(groups, i - 1);

        return groups;
}

static JsonObject *group_to_json(GaugedGroup *group) {
        JsonObject *object = json_object_new();
        JsonArray *packs = json_array_new();
        Member member;

        for (size_t i = 0; get_member(group, i, &member); i++) {
                JsonObject *pack = json_object_new();

                json_set_text(pack, "name", member.name);
                json_set_text(pack, "role", member.role);
                json_set_text(pack, "reason", member.reason);
                json_set_number(pack, "current_limit_a", member.limit_a);
                json_array_add_object_element(packs, pack);
        }

        properties_to_json(object, G_DBUS_PROXY(group), properties);
        json_object_set_array_member(object, "packs", packs);
        return object;
}

JsonArray *groups_to_json(const GPtrArray *groups) {
        JsonArray *array = json_array_new();

        for (unsigned i = 0; i < groups->len; i++)
                json_array_add_object_element(array, group_to_json(groups->pdata[i]));

        return array;
}

static void append_duration(GString *out, const char *label, double seconds) {
        g_autofree char *text = seconds > 0 ? duration_format(llround(seconds * USEC_PER_SEC)) : NULL;

        terminal_append_row(out, PROPERTY_LABEL_WIDTH, label, STYLE_PLAIN, text);
}

static void append_member(GString *out, const Member *member) {
        g_autofree char *label = g_strdup_printf("Pack %s ", member->name);
        g_autoptr(GString) text = g_string_new(member->role);
        bool is_out = streq(member->role, "faulted") || streq(member->role, "absent");

        if (!isnan(member->limit_a)) {
                g_string_append(text, " at up to ");
                terminal_append_measure(text, MEASURE_CURRENT, 0, member->limit_a);
        }
        if (*member->reason)
                g_string_append_printf(text, ": %s", member->reason);

        terminal_append_row(out, PROPERTY_LABEL_WIDTH, label, is_out ? STYLE_BAD : STYLE_PLAIN, text->str);
}

char *group_format(GaugedGroup *group) {
        g_autofree char *title = g_strconcat("Group ", name_of(group), NULL);
        GString *out = g_string_new(NULL);
        Member member;

        terminal_append(out, STYLE_HEADING, 0, title);
        properties_append(out, G_DBUS_PROXY(group), properties);
        append_duration(out, "Time to empty", gauged_group_get_time_to_empty_seconds(group));
        append_duration(out, "Time to full", gauged_group_get_time_to_full_seconds(group));
        for (size_t i = 0; get_member(group, i, &member); i++)
                append_member(out, &member);

        return g_string_free(out, FALSE);
}
