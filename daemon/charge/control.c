#include "daemon/charge/control.h"

#include "daemon/api/battery-object.h"
#include "daemon/charge/group.h"
#include "daemon/manager.h"
#include "daemon/store/settings.h"
#include "daemon/upower/upower.h"

#define TOPIC "charge-limit"
#define WATCH_USEC USEC_PER_SEC

/* The heartbeat's order lasts this long, and is renewed once a sixth of that has passed. */
#define ORDER_LIFE_USEC (1500 * USEC_PER_MSEC)

/* The chip's charge voltage is at least this in every zone; less would only be a slip. */
#define MANUAL_VOLTAGE_MIN_NV (2500 * MILLI)

static const ControlState *levers_of(const Battery *battery) {
        return &battery->status.details.control;
}

static Value lower_of(Value a, Value b) {
        return !b.known || (a.known && a.nano < b.nano) ? a : b;
}

static ChargeOrders compose(const Battery *battery) {
        const ChargeControl *c = &battery->charge;
        ChargeOrders orders = c->group_orders;

        if (battery->manager->going_down)
                return (ChargeOrders){ .chip.parallel =
                                               orders.chip.parallel && battery->config->chip.keep_parallel };

        /* Without a heartbeat the chip blocks charging, and still discharges through its ideal diode. */
        if (c->holding && !levers_of(battery)->no_parallel) {
                orders.chip.parallel = true;
                orders.heartbeat = orders.chip.block_discharge = false;
        } else if (c->holding)
                orders.chip.switch_off_charge = true;

        orders.chip.watchdog = battery->config->chip.link.watchdog != RESET_NONE;
        orders.chip.current_a = lower_of(orders.chip.current_a, c->manual_current_a);
        orders.chip.voltage_v = c->manual_voltage_v;

        if (orders.chip.current_a.known || orders.chip.voltage_v.known ||
            (orders.chip.switch_off_charge && battery->status.reading.state != STATE_DISCHARGING))
                orders.poll_usec = orders.poll_usec ?: WATCH_USEC;

        return orders;
}

static bool same_orders(const ChargeOrders *a, const ChargeOrders *b) {
        return a->heartbeat == b->heartbeat && a->poll_usec == b->poll_usec &&
               a->chip.parallel == b->chip.parallel && a->chip.block_discharge == b->chip.block_discharge &&
               a->chip.switch_off_charge == b->chip.switch_off_charge &&
               a->chip.watchdog == b->chip.watchdog && value_equal(a->chip.current_a, b->chip.current_a) &&
               value_equal(a->chip.voltage_v, b->chip.voltage_v);
}

void charge_send_orders(Battery *battery) {
        ChargeOrders orders = compose(battery), *sent = &battery->charge.sent;

        orders.valid_until_usec = now_usec() + ORDER_LIFE_USEC;
        if (same_orders(&orders, sent) &&
            (!orders.heartbeat || orders.valid_until_usec - sent->valid_until_usec < ORDER_LIFE_USEC / 6))
                return;

        *sent = orders;
        gauge_order_charge(battery->gauge, &orders);
}

static void take_effect(Battery *battery) {
        charge_observe(battery);
        if (battery->charge.group)
                group_decide(battery->charge.group);
        charge_send_orders(battery);
        battery_object_update(battery->object);
        upower_battery_changed(battery->manager->upower, battery);
}

static void record(Battery *battery, Event event) {
        battery_record_event(battery, &event);
}

void charge_end_manual(Battery *battery, const char *why) {
        ChargeControl *c = &battery->charge;

        if (!c->manual_current_a.known && !c->manual_voltage_v.known)
                return;

        c->manual_current_a = c->manual_voltage_v = (Value){};
        timer_stop(&c->lease);
        if (why)
                record(battery, event_make(EVENT_CHARGE, "manual", "manual charging has ended: %s", why));

        charge_send_orders(battery);
        battery_object_update(battery->object);
}

static void on_lease_over(void *battery) {
        charge_end_manual(battery, "its time is up");
}

static int check_downward(Value asked, Value own, Dimension dimension, int64_t min, GError **error) {
        if (!asked.known || (own.known && asked.nano >= min && asked.nano <= own.nano))
                return 0;

        g_autofree char *low = quantity_format(min, dimension), *high = quantity_format(own.nano, dimension);
        return error_set(error, -ERANGE,
                         "Manual charging only goes down from the chip's own target; ask for %s to %s", low,
                         high);
}

int charge_set_manual(Battery *battery, Value current_a, Value voltage_v, int64_t duration_usec,
                      GError **error) {
        const ControlState *levers = levers_of(battery);
        ChargeControl *c = &battery->charge;

        if (!battery->status.present)
                return error_set(error, -ENXIO, "The battery is not present");
        if (levers->no_manual)
                return error_set(error, -EOPNOTSUPP, "%s", levers->no_manual);
        if (!current_a.known && !voltage_v.known)
                return error_set(error, -EINVAL, "Give a current, a voltage or both");

        int r = check_downward(current_a, levers->own_current_a, DIMENSION_CURRENT, levers->least_current_na,
                               error);
        if (r >= 0)
                r = check_downward(voltage_v, levers->own_voltage_v, DIMENSION_VOLTAGE,
                                   MANUAL_VOLTAGE_MIN_NV, error);
        if (r < 0)
                return r;

        c->manual_current_a = current_a.known ? current_a : c->manual_current_a;
        c->manual_voltage_v = voltage_v.known ? voltage_v : c->manual_voltage_v;
        c->manual_zone = levers->zone;

        timer_stop(&c->lease);
        if (duration_usec > 0)
                timer_start(&c->lease, duration_usec);

        take_effect(battery);
        return 0;
}

static void store_limit(Battery *battery, DoneFunction done, void *data) {
        const ChargeLimit *limit = &battery->charge.limit;
        const Setting settings[] = {
                { "enabled", value_of(limit->enabled * UNIT) },
                { "full-once", value_of(limit->full_once * UNIT) },
                { "stop-percent", limit->stop_percent },
                { "resume-percent", limit->resume_percent },
        };

        battery->charge.limit_overridden = true;
        settings_store(battery->manager->store, battery->config->name, TOPIC, settings,
                       G_N_ELEMENTS(settings), done, data);
}

int charge_set_limit(Battery *battery, const ChargeLimit *limit, DoneFunction done, void *data,
                     GError **error) {
        if (limit->enabled && battery->charge.limit_problem)
                return error_set(error, -EOPNOTSUPP, "%s", battery->charge.limit_problem);

        int r = charge_limit_check(limit, error);
        if (r < 0)
                return r;

        /* A new limit is not yet reached, whatever the old one was. */
        battery->charge.holding &= limit->stop_percent.nano <= battery->charge.limit.stop_percent.nano;
        battery->charge.limit = *limit;
        take_effect(battery);
        store_limit(battery, done, data);
        return 0;
}

static void on_limit_recalled(void *manager, const Settings *stored) {
        Battery *battery = manager_find_battery(manager, stored->battery);
        ChargeLimit limit = { settings_get(stored, "enabled").nano != 0,
                              settings_get(stored, "full-once").nano != 0,
                              settings_get(stored, "stop-percent"), settings_get(stored, "resume-percent") };

        if (!battery || battery->charge.limit_overridden || charge_limit_check(&limit, NULL) < 0)
                return;

        battery->charge.limit = limit;
        battery->charge.limit_overridden = true;
        take_effect(battery);
}

static void pass_on_prescription(Battery *battery) {
        const ChargerReading *charger = &battery->status.reading.charger;

        /* Two polls must agree, and no lithium cell takes more than this. */
        if (charger->target_current_a.known &&
            value_equal(charger->target_current_a, battery->charge.last_target_current_a))
                file_writer_set(battery->charge.current_file, charger->target_current_a.nano);
        if (charger->target_voltage_v.known &&
            value_equal(charger->target_voltage_v, battery->charge.last_target_voltage_v) &&
            charger->target_voltage_v.nano > 0 && charger->target_voltage_v.nano <= 4600 * MILLI)
                file_writer_set(battery->charge.voltage_file, charger->target_voltage_v.nano);

        battery->charge.last_target_current_a = charger->target_current_a;
        battery->charge.last_target_voltage_v = charger->target_voltage_v;
}

void charge_observe(Battery *battery) {
        const ControlState *levers = levers_of(battery);
        ChargeControl *c = &battery->charge;
        bool present = battery->status.present;

        c->limit_problem = present && levers->no_parallel ? levers->no_switch : NULL;

        if (!present || levers->zone != c->manual_zone)
                charge_end_manual(battery,
                                  present ? "the temperature zone has changed" : "the battery is gone");

        if (c->limit.full_once && battery->status.reading.state == STATE_FULL) {
                c->limit.full_once = false;
                store_limit(battery, NULL, NULL);
        }

        bool holding = !c->limit_problem && charge_limit_holds(&c->limit, c->holding, &battery->estimate);
        if (holding != c->holding && present)
                record(battery, event_make(EVENT_CHARGE, "charge-limit",
                                           holding ? "the charge limit is reached" : "charging may go on"));
        c->holding = holding;

        if (!battery->status.stale)
                pass_on_prescription(battery);
}

void charge_reconfigure(Battery *battery) {
        const BatteryConfig *config = battery->config;
        ChargeControl *c = &battery->charge;

        if (!c->limit_overridden)
                c->limit = config->charge_limit;

        file_writer_follow(&c->current_file, config->current_file, config->name);
        file_writer_follow(&c->voltage_file, config->voltage_file, config->name);
}

int charge_init(Battery *battery) {
        int r = timer_init(&battery->charge.lease, battery->manager->event, on_lease_over, battery);
        if (r < 0)
                return r;

        charge_reconfigure(battery);
        settings_recall(battery->manager->store, battery->config->name, TOPIC, on_limit_recalled,
                        battery->manager);
        return 0;
}

void charge_done(Battery *battery) {
        timer_done(&battery->charge.lease);
        file_writer_follow(&battery->charge.current_file, NULL, NULL);
        file_writer_follow(&battery->charge.voltage_file, NULL, NULL);
}
