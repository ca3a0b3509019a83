#include "daemon/api/group.h"

#include "common/dbus-names.h"
#include "daemon/api/properties.h"
#include "daemon/api/request.h"
#include "daemon/manager.h"

#define INTERFACE GAUGED_NAME ".Group"
#define FIELD(member) offsetof(Group, status.member)

PROPERTY_GETTER(property_get_packs) {
        const GroupPacks *members = userdata;

        int r = sd_bus_message_open_container(reply, 'a', "(sssd)");
        for (const GroupPack *pack = members->packs; pack < members->packs + members->n && r >= 0; pack++)
                r = sd_bus_message_append(reply, "(sssd)", pack->battery->config->name,
                                          pack->role ?: "absent", pack->reason ?: "",
                                          value_to_double(pack->current_limit_a, UNIT));

        return r < 0 ? r : sd_bus_message_close_container(reply);
}

bool property_equal_packs(const void *a, const void *b) {
        const GroupPacks *x = a, *y = b;

        for (size_t i = 0; i < x->n && x->n == y->n; i++)
                if (x->packs[i].battery != y->packs[i].battery || x->packs[i].role != y->packs[i].role ||
                    x->packs[i].reason != y->packs[i].reason ||
                    !value_equal(x->packs[i].current_limit_a, y->packs[i].current_limit_a))
                        return false;

        return x->n == y->n;
}

/* A request finds its way back by a battery's name, so the group's first stands for it. */
static int group_of(Request *request, Battery *battery, Group **ret, GError **error) {
        if (!battery->charge.group ||
            !streq(battery->charge.group->path, sd_bus_message_get_path(request->call)))
                return error_set(error, -ENODEV, "The group has changed meanwhile; try again");

        *ret = battery->charge.group;
        return 0;
}

static int set_paused(Request *request, Battery *battery, GError **error) {
        bool paused = sd_bus_message_is_method_call(request->call, NULL, "Pause");
        Group *group;

        int r = group_of(request, battery, &group, error);
        if (r < 0)
                return r;

        Event event = event_make(EVENT_CHANGE, "coordination",
                                 paused ? "paused coordination" : "resumed coordination");
        g_snprintf(event.actor, sizeof(event.actor), "uid %u", request->uid);
        group_record_event(group, &event);

        group->status.paused = paused;
        group_decide(group);
        request_finish(request, 0, NULL);
        return 0;
}

static int on_no_lease_left(sd_bus_track *track, void *userdata) {
        Group *group = userdata;
        Charger *charger = group->config ? group_charger(group) : NULL;

        if (charger && charger->source.kind == CHARGER_DBUS)
                charger_set(charger, PRESENCE_OFFLINE);
        return 1;
}

static int set_charger_online(Request *request, Battery *battery, GError **error) {
        Group *group;
        int online;

        int r = group_of(request, battery, &group, error);
        if (r >= 0)
                r = sd_bus_message_read(request->call, "b", &online);
        if (r < 0)
                return r;

        if (group->config->charger.kind != CHARGER_DBUS)
                return error_set(error, -EOPNOTSUPP,
                                 "This group does not take that from D-Bus; set ChargerOnline=dbus");

        r = group->leases ? 0
                          : sd_bus_track_new(group->manager->bus, &group->leases, on_no_lease_left, group);
        if (r >= 0)
                r = online ? sd_bus_track_add_sender(group->leases, request->call)
                           : sd_bus_track_remove_sender(group->leases, request->call);
        if (r < 0 && r != -EUNATCH)
                return error_set(error, r, "The lease ends with its caller, who is gone; stay connected");

        charger_set(group_charger(group),
                    sd_bus_track_count(group->leases) > 0 ? PRESENCE_ONLINE : PRESENCE_OFFLINE);
        request_finish(request, 0, NULL);
        return 0;
}

static int start_request(sd_bus_message *call, Group *group, RequestFunction function, sd_bus_error *error) {
        if (group->status.members.n == 0)
                return sd_bus_error_set(error, SD_BUS_ERROR_FAILED,
                                        "None of the group's batteries could be started.");

        return request_start(call, group->status.members.packs[0].battery, ACTION_CONTROL_CHARGING, function,
                             error);
}

static int method_set_paused(sd_bus_message *call, void *group, sd_bus_error *error) {
        return start_request(call, group, set_paused, error);
}

static int method_set_charger_online(sd_bus_message *call, void *group, sd_bus_error *error) {
        return start_request(call, group, set_charger_online, error);
}

static const sd_bus_vtable group_vtable[] = {
        SD_BUS_VTABLE_START(0),
        SD_BUS_PROPERTY("Name", "s", property_get_text, FIELD(name), SD_BUS_VTABLE_PROPERTY_CONST),
        PROPERTY("Mode", "s", literal, FIELD(mode)),
        PROPERTY("Charger", "s", literal, FIELD(charger)),
        PROPERTY("Packs", "a(sssd)", packs, FIELD(members)),
        PROPERTY("State", "s", state, FIELD(estimate.state)),
        PROPERTY("Percentage", "d", value, FIELD(estimate.percentage)),
        PROPERTY("EnergyWattHours", "d", value, FIELD(estimate.energy_wh)),
        PROPERTY("EnergyFullWattHours", "d", value, FIELD(estimate.energy_full_wh)),
        PROPERTY("PowerWatts", "d", value, FIELD(estimate.power_w)),
        PROPERTY("TimeToEmptySeconds", "d", value, FIELD(estimate.time_to_empty_s)),
        PROPERTY("TimeToFullSeconds", "d", value, FIELD(estimate.time_to_full_s)),
        PROPERTY("CrossChargeAmps", "d", value, FIELD(cross_charge_a)),
        PROPERTY("CrossChargeAlert", "b", bool, FIELD(cross_charge_alert)),
        PROPERTY("SourceVolts", "d", value, FIELD(source_v)),
        SD_BUS_METHOD("Pause", NULL, NULL, method_set_paused, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("Resume", NULL, NULL, method_set_paused, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("SetChargerOnline", SD_BUS_ARGS("b", online), SD_BUS_NO_RESULT,
                                method_set_charger_online, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_SIGNAL_WITH_ARGS("Decision", SD_BUS_ARGS("s", battery, "s", role, "s", reason), 0),
        SD_BUS_SIGNAL_WITH_ARGS("Steer", SD_BUS_ARGS("d", volts), 0),
        SD_BUS_SIGNAL_WITH_ARGS("CrossCharge", SD_BUS_ARGS("s", phase, "d", amps), 0),
        SD_BUS_VTABLE_END,
};

int group_object_init(Group *group) {
        group->published = group->status;

        int r = sd_bus_add_object_vtable(group->manager->bus, &group->slot, group->path, INTERFACE,
                                         group_vtable, group);
        return r < 0 ? r : sd_bus_emit_object_added(group->manager->bus, group->path);
}

void group_object_done(Group *group) {
        sd_bus_emit_object_removed(group->manager->bus, group->path);
        sd_bus_track_unref(group->leases);
        sd_bus_slot_unref(group->slot);
}

void group_emit_changes(Group *group) {
        properties_emit_changes(group->manager->bus, group->path, INTERFACE, group_vtable, &group->published,
                                &group->status);
        group->published = group->status;
}

void group_signal_decision(Group *group, const GroupPack *pack) {
        sd_bus_emit_signal(group->manager->bus, group->path, INTERFACE, "Decision", "sss",
                           pack->battery->config->name, pack->role, pack->reason);
}

void group_signal_steer(Group *group, Value source_v) {
        sd_bus_emit_signal(group->manager->bus, group->path, INTERFACE, "Steer", "d",
                           value_to_double(source_v, UNIT));
}

void group_signal_alert(Group *group, const Event *event) {
        sd_bus_emit_signal(group->manager->bus, group->path, INTERFACE, "CrossCharge", "sd",
                           phase_to_string(event->phase), value_to_double(event->value, UNIT));
}
