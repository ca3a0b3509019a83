#include "daemon/battery.h"

#include "daemon/api/battery-object.h"
#include "daemon/log.h"
#include "daemon/manager.h"

/* A poll that is this late counts as failed: its bus hangs. */
#define POLL_PATIENCE_USEC (2 * USEC_PER_SEC)

static void expect_report(Battery *battery) {
        timer_start(&battery->silence, battery->config->poll_interval_usec + POLL_PATIENCE_USEC);
}

static void publish(Battery *battery) {
        battery_object_update(battery->object);
        expect_report(battery);

        if (!battery->polled) {
                battery->polled = true;
                manager_check_ready(battery->manager);
        }
}

static void record_sample(Battery *battery, bool after_gap) {
        const BatteryStatus *status = &battery->status;
        int64_t interval_usec = battery->manager->config->sample_interval_usec;

        if (!after_gap && status->time.boottime_usec < battery->sample_due_usec &&
            status->reading.state == battery->sampled_state)
                return;

        /* Half a poll early, or the jitter of polls would make every other sample wait for the next. */
        battery->sample_due_usec =
                status->time.boottime_usec + interval_usec - battery->config->poll_interval_usec / 2;
        battery->sampled_state = status->reading.state;
        store_add_sample(battery->manager->store, battery->identity, status->time, &status->reading,
                         after_gap);
}

static void take_failure(Battery *battery, const char *problem) {
        BatteryStatus *status = &battery->status;

        if (status->present && ++battery->n_failures < FAILURES_UNTIL_GONE)
                status->stale = true;
        else if (status->present || !battery->polled) {
                log_warning(battery->config->name, "not present: %s", problem);
                g_clear_pointer(&battery->announced, g_free);
                *status = (BatteryStatus){ .read_only = battery->config->chip.read_only };
        }

        g_strlcpy(status->problem, problem, sizeof(status->problem));
        publish(battery);
}

static void announce_chip(Battery *battery, const ChipInfo *chip, const Reading *reading) {
        g_autofree char *resistor = quantity_format(reading->sense_resistor_ohm.nano, DIMENSION_RESISTANCE);
        g_autofree char *text =
                g_strdup_printf("found %s at 0x%02x on %s%s%s, sensing with %s%s", chip->part, chip->address,
                                battery->config->bus, chip->serial[0] ? ", serial " : "", chip->serial,
                                resistor, chip->read_only ? ", read-only" : "");

        if (g_strcmp0(text, battery->announced) == 0)
                return;

        log_info(battery->config->name, "%s", text);
        for (unsigned i = 0; i < chip->warnings->len; i++)
                log_warning(battery->config->name, "%s", (const char *) chip->warnings->pdata[i]);

        g_free(battery->announced);
        battery->announced = g_steal_pointer(&text);
}

/* Yields whether it is another pack than before. */
static bool identify_pack(Battery *battery, const ChipInfo *chip) {
        char identity[IDENTITY_SIZE];

        g_snprintf(identity, sizeof(identity), chip->serial[0] ? "serial:%s" : "name:%s",
                   chip->serial[0] ? chip->serial : battery->config->name);
        if (streq(identity, battery->identity))
                return false;

        g_strlcpy(battery->identity, identity, sizeof(battery->identity));
        store_place_pack(battery->manager->store, battery->config->name, identity, chip->part);
        return true;
}

static void take_reading(Battery *battery, const Report *report) {
        bool after_gap = identify_pack(battery, &report->chip) || !battery->status.present;

        announce_chip(battery, &report->chip, &report->reading);

        battery->n_failures = 0;
        battery->status = (BatteryStatus){
                .chip = report->chip.part,
                .capabilities = report->chip.capabilities,
                .present = true,
                .read_only = report->chip.read_only,
                .time = report->time,
                .reading = report->reading,
        };
        g_strlcpy(battery->status.serial, report->chip.serial, sizeof(battery->status.serial));

        record_sample(battery, after_gap);
        publish(battery);
}

static void on_report(void *userdata, const Report *report) {
        Battery *battery = userdata;

        if (!battery->gauge)
                return;

        if (report->problem)
                take_failure(battery, report->problem);
        else
                take_reading(battery, report);
}

static void on_silence(void *userdata) {
        take_failure(userdata, "The bus hangs; look for a device that holds SDA or SCL low");
}

static void on_gone(void *userdata) {
        Battery *battery = userdata;

        manager_battery_gone(battery->manager, battery);
}

int battery_new(Manager *manager, BatteryConfig *config, Worker *worker, Battery **ret) {
        static const GaugeCallbacks callbacks = { .report = on_report, .gone = on_gone };
        Battery *battery = g_new0(Battery, 1);

        battery->manager = manager;
        battery->config = battery_config_ref(config);
        battery->status.read_only = config->chip.read_only;

        int r = timer_init(&battery->silence, manager->event, on_silence, battery);
        if (r >= 0)
                r = battery_object_new(battery, &battery->object);
        if (r < 0) {
                battery_free(battery);
                return r;
        }

        battery->gauge = gauge_start(worker, config, manager->mailbox, &callbacks, battery);
        timer_start(&battery->silence, POLL_PATIENCE_USEC);

        *ret = battery;
        return 0;
}

void battery_reconfigure(Battery *battery, BatteryConfig *config) {
        battery_config_unref(battery->config);
        battery->config = battery_config_ref(config);
        battery->sample_due_usec = 0;

        gauge_reconfigure(battery->gauge, config);
        expect_report(battery);
}

void battery_stop(Battery *battery) {
        timer_stop(&battery->silence);
        g_clear_pointer(&battery->object, battery_object_free);
        g_clear_pointer(&battery->gauge, gauge_stop);
}

void battery_free(Battery *battery) {
        timer_done(&battery->silence);
        battery_config_unref(battery->config);
        g_free(battery->announced);
        g_free(battery);
}
