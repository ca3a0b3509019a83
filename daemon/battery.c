#include "daemon/battery.h"

#include "daemon/alert-line.h"
#include "daemon/api/battery-object.h"
#include "daemon/battery-limits.h"
#include "daemon/charge/group.h"
#include "daemon/log.h"
#include "daemon/manager.h"
#include "daemon/quiet.h"
#include "daemon/upower/upower.h"

/* A poll that is this late counts as failed: its bus hangs. */
#define POLL_PATIENCE_USEC (2 * USEC_PER_SEC)

void battery_record_event(Battery *battery, const Event *event) {
        if (event->kind == EVENT_ALERT || event->kind == EVENT_FAULT)
                battery_object_signal_alert(battery->object, event);

        event_log(event, battery->config->name, battery->pack);
        store_add_event(battery->manager->store, battery->config->name, battery->pack, timestamp_now(),
                        event);
}

static void record(Battery *battery, Event event) {
        battery_record_event(battery, &event);
}

void battery_order_pin(Battery *battery, Pin pin, bool listening) {
        if (pin == battery->orders.pin && listening == battery->orders.listening)
                return;

        battery->orders.pin = pin;
        battery->orders.listening = listening;
        gauge_order_alerts(battery->gauge, &battery->orders);
}

/* Values that are stale stay on show, but are no sample to act on. */
static void update_estimate(Battery *battery) {
        const BatteryStatus *status = &battery->status;

        if (!status->present || !status->trusted)
                battery->estimator = (Estimator){};

        if (!status->present)
                battery->estimate = (Estimate){};
        else if (!status->stale) {
                battery->estimate = estimator_step(&battery->estimator, &status->reading, status->trusted,
                                                   &battery->config->cell, status->time.boottime_usec);
                battery->is_fresh = true;
        }
}

static void publish(Battery *battery, bool was_present) {
        bool is_first = !battery->polled;

        battery->polled = true;
        if (battery->line)
                alert_line_polled(battery->line);
        if (battery->interrupt_line)
                alert_line_polled(battery->interrupt_line);

        const char *problem =
                battery->line ? alert_line_problem(battery->line) ?: battery->alerts_problem : NULL;
        battery->delivery = battery->interrupts && battery->orders.listening ? "interrupt" : "polling";
        g_strlcpy(battery->delivery_problem, problem ?: "", sizeof(battery->delivery_problem));

        update_estimate(battery);
        charge_observe(battery);
        if (battery->charge.group)
                group_decide(battery->charge.group);
        charge_send_orders(battery);

        battery_object_update(battery->object);
        upower_battery_changed(battery->manager->upower, battery);
        dock_update(battery);
        supply_update(&battery->manager->supply);
        service_update(&battery->manager->service);
        timer_start(&battery->silence, battery->interval_usec + POLL_PATIENCE_USEC);

        if (is_first)
                manager_check_ready(battery->manager);
        else if (was_present != battery->status.present)
                record(battery, was_present ? event_make(EVENT_ALERT, "removed", "the battery was removed")
                                            : event_make(EVENT_ALERT, "inserted", "a battery was inserted"));
}

static void take_failure(Battery *battery, const char *problem, bool is_certain) {
        BatteryStatus *status = &battery->status;

        if (status->present && !is_certain && ++battery->n_failures < FAILURES_UNTIL_GONE)
                status->stale = true;
        else if (status->present || !battery->polled) {
                log_warning(battery->config->name, "not present: %s", problem);
                g_clear_pointer(&battery->announced, g_free);
                *status = (BatteryStatus){ .read_only = battery->config->chip.read_only };
                recorder_break(&battery->recorder, battery->manager->store);
        }

        g_strlcpy(status->problem, problem, sizeof(status->problem));
}

static void announce_chip(Battery *battery, const ChipInfo *chip, const Reading *reading) {
        g_autofree char *resistor = quantity_format(reading->sense_resistor_ohm.nano, DIMENSION_RESISTANCE);
        g_autofree char *text =
                g_strdup_printf("found %s at 0x%02x on %s, sensing with %s%s", chip->part, chip->address,
                                battery->config->bus, resistor, chip->read_only ? ", read-only" : "");
        g_autoptr(GError) error = NULL;

        if (g_strcmp0(text, battery->announced) == 0)
                return;

        log_info(battery->config->name, "%s", text);
        for (unsigned i = 0; i < chip->warnings->len; i++)
                log_warning(battery->config->name, "%s", (const char *) chip->warnings->pdata[i]);
        if (limits_check(&battery->orders.limits, chip->capabilities, reading->sense_resistor_ohm.nano,
                         &error) < 0)
                log_warning(battery->config->name, "%s", error->message);

        g_free(battery->announced);
        battery->announced = g_steal_pointer(&text);
}

static void warn_of_twin(const Battery *battery) {
        for (unsigned i = 0; i < battery->manager->batteries->len; i++) {
                const Battery *other = battery->manager->batteries->pdata[i];

                if (other != battery && other->status.present && streq(other->pack, battery->pack))
                        log_warning(battery->config->name,
                                    "'%s' has pack %s too; if they are two packs, their histories mix",
                                    other->config->name, battery->pack);
        }
}

static void take_pack(Battery *battery, const Report *report) {
        g_autofree char *former = g_strdup(battery->pack);

        if (streq(report->pack, former))
                return;

        g_strlcpy(battery->pack, report->pack, sizeof(battery->pack));
        battery->estimator = (Estimator){};
        store_place_pack(battery->manager->store, battery->config->name, battery->pack, report->chip.part);
        warn_of_twin(battery);

        if (former[0] && identities_show_swap(former, battery->pack))
                record(battery, event_make(EVENT_SWAP, "swap", "pack %s has taken the place of %s",
                                           battery->pack, former));
        else
                log_info(battery->config->name, "the pack is %s", battery->pack);
}

static void take_reading(Battery *battery, const Report *report) {
        BatteryStatus *status = &battery->status;

        announce_chip(battery, &report->chip, &report->reading);

        battery->n_failures = 0;
        *status = (BatteryStatus){
                .chip = report->chip.part,
                .capabilities = report->chip.capabilities,
                .present = true,
                .read_only = report->chip.read_only,
                .trusted = report->trusted,
                .restorable = report->restorable,
                .time = report->time,
                .reading = report->reading,
                .details = report->details,
        };
        memcpy(status->serial, report->chip.serial, sizeof(status->serial));
        memcpy(status->model, report->model, sizeof(status->model));
        memcpy(status->problem, report->problem, sizeof(status->problem));
        memcpy(status->active_alerts, report->active_alerts, sizeof(status->active_alerts));

        if (report->pack_is_certain) {
                take_pack(battery, report);
                recorder_add(&battery->recorder, battery->manager->store,
                             &(RecorderInput){ battery->pack, &status->reading, status->trusted,
                                               status->time.boottime_usec, battery->interval_usec,
                                               battery->manager->config->sample_interval_usec });
        }
}

static void on_report(void *userdata, const Report *report) {
        Battery *battery = userdata;
        bool was_present = battery->status.present;

        if (!battery->gauge)
                return;

        battery->silent = false;
        battery->shares_address = report->outcome == OUTCOME_SHARED_ADDRESS;
        battery->ticket = report->ticket;
        battery->interval_usec = report->interval_usec;
        battery->interrupts = report->interrupts;

        /* A chip that is silent now may still be on the line. */
        if (report->outcome >= OUTCOME_NO_BATTERY) {
                battery->alrt_is_hazard = report->alrt_is_hazard;
                battery->alerts_problem = report->alerts_problem;
        }

        /* The chip's counter begins again. */
        if (report->was_reset)
                recorder_break(&battery->recorder, battery->manager->store);

        if (report->outcome == OUTCOME_READ)
                take_reading(battery, report);
        else
                take_failure(battery, report->problem,
                             report->outcome == OUTCOME_NO_BATTERY || report->outcome == OUTCOME_QUIET);

        publish(battery, was_present);

        for (unsigned i = 0; i < report->events->len; i++)
                battery_record_event(battery, &g_array_index(report->events, Event, i));
}

static void on_silence(void *userdata) {
        Battery *battery = userdata;
        bool was_present = battery->status.present;

        battery->silent = true;
        take_failure(battery, "The bus hangs; look for a device that holds SDA or SCL low", false);
        publish(battery, was_present);
}

static void on_gone(void *userdata) {
        Battery *battery = userdata;

        manager_battery_gone(battery->manager, battery);
}

int battery_new(Manager *manager, BatteryConfig *config, Worker *worker, Battery **ret) {
        Battery *battery = g_new(Battery, 1);

        *battery = (Battery){
                .manager = manager,
                .config = battery_config_ref(config),
                .status.read_only = config->chip.read_only,
                /* Until the other chips on the line are known. */
                .orders = { .limits = config->limits,
                            .pin = config->alert_gpio ? PIN_FORBIDDEN : PIN_UNUSED },
                .delivery = "polling",
        };

        int r = timer_init(&battery->silence, manager->event, on_silence, battery);
        if (r >= 0)
                r = charge_init(battery);
        if (r >= 0)
                r = dock_init(battery);
        if (r >= 0)
                r = battery_object_new(battery, &battery->object);
        if (r < 0) {
                battery_free(battery);
                return r;
        }

        battery->gauge = gauge_start(worker, config, &battery->orders,
                                     quiet_is_noted(manager->state_directory, config),
                                     &(GaugeHost){ manager->mailbox, manager->store,
                                                   manager->state_directory, on_report, on_gone, battery });
        timer_start(&battery->silence, POLL_PATIENCE_USEC);
        battery_recall_limits(battery);
        dock_reconfigure(battery);
        alert_line_attach(battery);

        *ret = battery;
        return 0;
}

void battery_reconfigure(Battery *battery, BatteryConfig *config) {
        battery_config_unref(battery->config);
        battery->config = battery_config_ref(config);
        battery->recorder.sample_due_ms = 0;

        gauge_reconfigure(battery->gauge, config);
        charge_reconfigure(battery);
        dock_reconfigure(battery);
        battery_update_limits(battery);
        alert_line_attach(battery);
}

void battery_stop(Battery *battery) {
        recorder_break(&battery->recorder, battery->manager->store);
        upower_battery_removed(battery->manager->upower, battery);
        alert_line_detach(battery);
        dock_done(battery);
        timer_stop(&battery->silence);
        timer_stop(&battery->charge.lease);
        g_clear_pointer(&battery->object, battery_object_free);
        g_clear_pointer(&battery->gauge, gauge_stop);
}

void battery_free(Battery *battery) {
        charge_done(battery);
        dock_done(battery);
        timer_done(&battery->silence);
        battery_config_unref(battery->config);
        g_free(battery->announced);
        g_free(battery);
}
