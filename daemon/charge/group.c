#include "daemon/charge/group.h"

#include "common/dbus-names.h"
#include "daemon/api/group.h"
#include "daemon/log.h"
#include "daemon/manager.h"

#define TICK_USEC (500 * USEC_PER_MSEC)
#define SILENT_USEC (1300 * USEC_PER_MSEC)

/* Where the packs themselves must tell of a charger, or of each other. */
#define WATCH_USEC (2 * USEC_PER_SEC)

Charger *group_charger(const Group *group) {
        return charger_find(group->manager, &group->config->charger);
}

void group_record_event(Group *group, const Event *event) {
        event_log(event, group->status.name, NULL);
        store_add_event(group->manager->store, group->status.name, "", timestamp_now(), event);
}

/* A chip that was moved to its address falls back to the factory's, where it passes for the pack that is
 * there. */
static bool is_misplaced(const Group *group, const Battery *battery) {
        const GroupPacks *members = &group->status.members;

        for (size_t i = 0; i < members->n && battery->status.present; i++) {
                const Battery *other = members->packs[i].battery;

                if (other != battery && streq(other->config->bus, battery->config->bus) &&
                    battery->pack[0] && streq(other->pack, battery->pack))
                        return true;
        }

        return battery->shares_address;
}

static Value discharge_limit_of(const ProtectorReading *protector) {
        if (!protector->thresholds.names)
                return (Value){};

        int i = word_parse("overdischarge_a", protector->thresholds.names, NULL);
        return i < 0 ? (Value){} : protector->thresholds.values[i];
}

static PackView view_of(const Group *group, const Battery *battery, bool online) {
        const BatteryStatus *status = &battery->status;
        const ControlState *levers = &status->details.control;
        const Reading *reading = &status->reading;
        int64_t age_usec = clock_usec(CLOCK_BOOTTIME) - status->time.boottime_usec;

        if (is_misplaced(group, battery))
                return (PackView){ PACK_MISPLACED };
        if (!status->present)
                return (PackView){ PACK_ABSENT };
        if (!reading->voltage_v.known || !reading->current_a.known ||
            (online ? age_usec > SILENT_USEC : battery->silent))
                return (PackView){ PACK_SILENT };

        return (PackView){
                .presence = PACK_PRESENT,
                .control = group->status.paused || group->config->charger.kind == CHARGER_NONE ? CONTROL_NONE
                           : !levers->no_parallel                    ? CONTROL_PARALLEL
                           : !levers->no_switch && levers->no_manual ? CONTROL_SWITCH
                                                                     : CONTROL_NONE,
                .time_usec = now_usec() - age_usec,
                .cell_nv = reading->voltage_v.nano / MAX(reading->series_cells, 1U),
                .current_na = reading->current_a.nano,
                .average_current_na = reading->average_current_a.nano,
                .terminal_nv = levers->terminal_v,
                .percentage = battery->estimate.percentage,
                .capacity_nah = reading->charge_full_ah,
                .resistance_nohm = reading->resistance_ohm,
                .own_current_na = levers->own_current_a,
                .termination_na = levers->termination_a,
                .discharge_limit_na = discharge_limit_of(&reading->protector),
                .full = levers->full,
                .at_limit = battery->charge.holding,
                .charge_fault = levers->charge_fault,
                .discharge_fault = levers->discharge_fault,
                .dropout = levers->dropout,
                .hot = levers->hot,
                .beating = status->details.beating,
                .discharge_blocked = levers->discharge_blocked,
        };
}

static void view_all(const Group *group, bool online, PackView views[static GROUP_PACKS_MAX]) {
        for (size_t i = 0; i < group->status.members.n; i++)
                views[i] = view_of(group, group->status.members.packs[i].battery, online);
}

static Presence find_charger(Group *group) {
        Charger *charger = group_charger(group);
        PackView views[GROUP_PACKS_MAX] = {};

        if (!charger)
                return PRESENCE_UNKNOWN;

        if (charger->source.kind == CHARGER_PACK_VOLTAGE) {
                view_all(group, false, views);

                /* A pack that has not been looked for yet may be what lifts the rail. */
                for (size_t i = 0; i < group->status.members.n; i++)
                        if (!group->status.members.packs[i].battery->polled)
                                views[i] = (PackView){ PACK_SILENT };

                charger_set(charger, charger_from_voltages(charger->presence, &group->config->settings,
                                                           views, group->status.members.n));
        } else if (charger->watch) {
                file_watch_set_urgent(charger->watch, true);
                charger_check(charger);
        }

        return charger->presence;
}

/* Just after a plug event the readings are old, and a decision on half of them could let one pack feed
 * another. */
static bool awaits_readings(const Group *group) {
        int64_t waited_usec = now_usec() - group->plugged_usec;

        for (size_t i = 0; i < group->status.members.n && waited_usec < SILENT_USEC; i++) {
                const Battery *battery = group->status.members.packs[i].battery;

                if (!battery->polled ||
                    (battery->status.present &&
                     clock_usec(CLOCK_BOOTTIME) - battery->status.time.boottime_usec > waited_usec))
                        return true;
        }

        return false;
}

static bool is_coordinated(const Group *group, const Battery *battery) {
        return !group->status.paused && group->config->charger.kind != CHARGER_NONE &&
               !battery->status.details.control.no_parallel;
}

/* ParEn stays through a silence: it is what keeps a pack that we cannot see from being charged by the
 * others. */
static void send_orders(Group *group, Battery *battery, const PackView *view, const PackOrder *order,
                        bool online) {
        battery->charge.group_orders = (ChargeOrders){
                .chip = {
                        .parallel = is_coordinated(group, battery),
                        .block_discharge = order->block_discharge,
                        .switch_off_charge = view->control == CONTROL_SWITCH && !order->may_charge,
                        .current_a = order->current_limit_na,
                },
                .heartbeat = view->control == CONTROL_PARALLEL && order->may_charge,
                .poll_usec = online ? TICK_USEC : group->config->charger.kind == CHARGER_PACK_VOLTAGE ? WATCH_USEC : 0,
        };
        charge_send_orders(battery);
}

static void announce_role(Group *group, GroupPack *pack, const PackView *view, const PackOrder *order) {
        const ControlState *levers = &pack->battery->status.details.control;
        const char *role = role_to_string(order->role), *reason = order->reason;

        if (order->role == ROLE_FREE && view->control == CONTROL_NONE)
                reason = group->status.paused ? "Coordination is paused"
                         : group->config->charger.kind == CHARGER_NONE
                                 ? "It is only watched, since the group has no ChargerOnline="
                         : levers->no_manual && pack->battery->status.capabilities & CAPABILITY_PROTECTOR
                                 ? levers->no_switch
                                 : levers->no_parallel;

        pack->current_limit_a = order->current_limit_na;
        if (g_strcmp0(role, pack->role) == 0 && g_strcmp0(reason, pack->reason) == 0)
                return;

        pack->role = role;
        pack->reason = reason;
        if (!pack->battery->polled)
                return;

        Event event = event_make(EVENT_CHARGE, "decision", "%s is %s: %s", pack->battery->config->name, role,
                                 reason);
        event.detail = role;
        group_record_event(group, &event);
        group_signal_decision(group, pack);
}

static void announce(Group *group, const Decision *decision) {
        GroupStatus *status = &group->status;

        if (decision->cross_charge_alert != status->cross_charge_alert) {
                Event event =
                        event_make(EVENT_ALERT, "cross-charge",
                                   decision->cross_charge_alert ? "the packs are charging each other"
                                                                : "the packs no longer charge each other");

                event.phase = decision->cross_charge_alert ? PHASE_START : PHASE_END;
                event.value = value_of(decision->cross_charge_na);
                group_record_event(group, &event);
                group_signal_alert(group, &event);
        }

        if (decision->source_nv.known && !value_equal(decision->source_nv, status->source_v)) {
                file_writer_set(group->source_file, decision->source_nv.nano);
                group_signal_steer(group, decision->source_nv);
        }

        status->cross_charge_alert = decision->cross_charge_alert;
        status->cross_charge_a = value_of(decision->cross_charge_na);
        status->source_v = decision->source_nv;
}

static void publish(Group *group, Presence charger) {
        GroupStatus *status = &group->status;
        Estimate estimates[GROUP_PACKS_MAX];
        bool any_controlled = false;

        for (size_t i = 0; i < status->members.n; i++) {
                const Battery *battery = status->members.packs[i].battery;

                estimates[i] = battery->estimate;
                any_controlled |= view_of(group, battery, false).control != CONTROL_NONE;
        }

        status->estimate = estimates_combine(estimates, status->members.n);
        status->charger = presence_to_string(charger);
        status->mode = status->paused               ? "paused"
                       : group->manager->going_down ? "handed-back"
                       : any_controlled             ? "coordinating"
                                                    : "watching";

        group_emit_changes(group);
}

static void decide(Group *group) {
        GroupPacks *members = &group->status.members;
        Presence charger = find_charger(group);
        bool online = charger == PRESENCE_ONLINE && !group->manager->going_down;
        PackView views[GROUP_PACKS_MAX] = {};

        if (online && !group->was_online) {
                group->plugged_usec = now_usec();
                for (size_t i = 0; i < members->n; i++)
                        gauge_poll_now(members->packs[i].battery->gauge, 0);
        }

        group->was_online = online;
        if (online)
                timer_start(&group->tick, TICK_USEC);

        if (!online || !awaits_readings(group)) {
                view_all(group, online, views);

                Decision decision = coordinate(
                        &group->coordinator, &group->config->settings, views, members->n,
                        charger == PRESENCE_ONLINE && !online ? PRESENCE_UNKNOWN : charger, now_usec());

                for (size_t i = 0; i < members->n; i++)
                        send_orders(group, members->packs[i].battery, &views[i], &decision.orders[i],
                                    online);
                for (size_t i = 0; i < members->n; i++)
                        announce_role(group, &members->packs[i], &views[i], &decision.orders[i]);
                announce(group, &decision);
        }

        publish(group, charger);
}

void group_decide(Group *group) {
        /* Looking at the charger may itself lead here. */
        if (group->deciding || !group->config || group->manager->stopping)
                return;

        group->deciding = true;
        decide(group);
        group->deciding = false;
}

static void on_tick(void *group) {
        group_decide(group);
}

static void group_free(Group *group) {
        group_object_done(group);
        timer_done(&group->tick);
        file_writer_follow(&group->source_file, NULL, NULL);
        g_free(group->path);
        g_free(group);
}

static void attach(Group *group, const GroupConfig *config) {
        GroupPacks *members = &group->status.members;
        const GroupPacks former = *members;

        group->config = config;
        members->n = 0;

        for (char **name = config->batteries; *name; name++) {
                Battery *battery = manager_find_battery(group->manager, *name);
                GroupPack *pack = &members->packs[members->n];

                if (!battery)
                        continue;
                if (members->n >= former.n || pack->battery != battery) {
                        *pack = (GroupPack){ battery };
                        group->coordinator = (Coordinator){};
                }

                battery->charge.group = group;
                members->n++;
        }

        file_writer_follow(&group->source_file, config->source_file, config->name);
}

static void add_group(Manager *manager, const GroupConfig *config) {
        Group *group = g_new0(Group, 1);

        group->manager = manager;
        group->path = g_strconcat(GAUGED_GROUPS_PATH "/", config->path_element, NULL);
        g_strlcpy(group->status.name, config->name, sizeof(group->status.name));
        attach(group, config);

        int r = timer_init(&group->tick, manager->event, on_tick, group);
        if (r >= 0)
                r = sd_event_source_set_priority(group->tick.source, SD_EVENT_PRIORITY_IMPORTANT);
        if (r >= 0)
                r = group_object_init(group);
        if (r < 0)
                log_error(config->name, "cannot be published: %s", g_strerror(-r));

        g_ptr_array_add(manager->groups, group);
}

void groups_detach(Manager *manager) {
        for (unsigned i = 0; i < manager->groups->len; i++)
                ((Group *) manager->groups->pdata[i])->config = NULL;

        for (unsigned i = 0; i < manager->batteries->len; i++) {
                ChargeControl *charge = &((Battery *) manager->batteries->pdata[i])->charge;

                charge->group = NULL;
                charge->group_orders = (ChargeOrders){};
        }
}

static Group *find_group(Manager *manager, const char *name) {
        for (unsigned i = 0; i < manager->groups->len; i++)
                if (streq(((Group *) manager->groups->pdata[i])->status.name, name))
                        return manager->groups->pdata[i];

        return NULL;
}

static void free_detached_groups(Manager *manager) {
        for (unsigned i = manager->groups->len; i-- > 0;)
                if (!((Group *) manager->groups->pdata[i])->config)
                        group_free(g_ptr_array_steal_index(manager->groups, i));
}

void groups_reconfigure(Manager *manager) {
        for (unsigned i = 0; i < manager->config->groups->len; i++) {
                const GroupConfig *config = manager->config->groups->pdata[i];
                Group *group = find_group(manager, config->name);

                if (group)
                        attach(group, config);
                else
                        add_group(manager, config);
        }

        free_detached_groups(manager);

        for (unsigned i = 0; i < manager->groups->len; i++)
                group_decide(manager->groups->pdata[i]);
        for (unsigned i = 0; i < manager->batteries->len; i++)
                charge_send_orders(manager->batteries->pdata[i]);
}

void groups_free(Manager *manager) {
        groups_detach(manager);
        free_detached_groups(manager);
}
