#include "daemon/worker/gauge-private.h"

struct Gauge {
        Worker *worker;
        Mailbox *main_mailbox;
        const GaugeCallbacks *callbacks;
        void *userdata;

        BatteryConfig *config;
        Bus *bus;
        Chip *chip;
        unsigned n_failures;
        int64_t poll_due_usec;
        bool stopping;
};

typedef struct ReportMail {
        const GaugeCallbacks *callbacks;
        void *userdata;
        GError *error;
        Report report;
} ReportMail;

static void deliver_report(void *data) {
        g_autofree ReportMail *mail = data;

        mail->report.problem = mail->error ? mail->error->message : NULL;
        mail->callbacks->report(mail->userdata, &mail->report);

        g_clear_pointer(&mail->report.chip.warnings, g_ptr_array_unref);
        g_clear_error(&mail->error);
}

static void close_chip(Gauge *gauge) {
        g_clear_pointer(&gauge->chip, chip_free);
        g_clear_pointer(&gauge->bus, bus_close);
}

static int open_chip(Gauge *gauge, GError **error) {
        g_autoptr(Bus) bus = NULL;

        int r = bus_open(gauge->config->bus, &bus, error);
        if (r < 0)
                return r;

        r = chip_open(bus, &gauge->config->chip, &gauge->chip, error);
        if (r < 0)
                return r;

        gauge->bus = g_steal_pointer(&bus);
        return 0;
}

static int read_chip(Gauge *gauge, Reading *ret, GError **error) {
        if (gauge->chip) {
                int r = chip_read(gauge->chip, now_usec(), ret, error);
                if (r != -ESTALE)
                        return r;

                g_clear_error(error);
                close_chip(gauge);
        }

        int r = open_chip(gauge, error);
        if (r < 0)
                return r;

        /* This reads the identity a second time, and only two reads that agree make a battery. */
        r = chip_read(gauge->chip, now_usec(), ret, error);
        if (r < 0)
                close_chip(gauge);

        return r;
}

static void poll_chip(Gauge *gauge) {
        ReportMail *mail = g_new0(ReportMail, 1);

        mail->callbacks = gauge->callbacks;
        mail->userdata = gauge->userdata;

        if (read_chip(gauge, &mail->report.reading, &mail->error) >= 0) {
                gauge->n_failures = 0;
                mail->report.chip = *chip_info(gauge->chip);
                g_ptr_array_ref(mail->report.chip.warnings);
        } else if (++gauge->n_failures >= FAILURES_UNTIL_GONE)
                close_chip(gauge);

        mail->report.time = timestamp_now();
        mailbox_post(gauge->main_mailbox, deliver_report, mail);
}

int64_t gauge_serve(Gauge *gauge) {
        int64_t interval_usec = gauge->config->poll_interval_usec;

        if (!gauge->stopping && now_usec() >= gauge->poll_due_usec) {
                poll_chip(gauge);

                /* On multiples of the interval, so that all batteries share one wake-up. */
                gauge->poll_due_usec = (now_usec() / interval_usec + 1) * interval_usec;
        }

        return gauge->poll_due_usec;
}

bool gauge_is_stopping(const Gauge *gauge) {
        return gauge->stopping;
}

void gauge_free(Gauge *gauge) {
        close_chip(gauge);
        battery_config_unref(gauge->config);
        mailbox_post(gauge->main_mailbox, gauge->callbacks->gone, gauge->userdata);
        g_free(gauge);
}

static void on_start(void *data) {
        Gauge *gauge = data;

        worker_add(gauge->worker, gauge);
}

Gauge *gauge_start(Worker *worker, BatteryConfig *config, Mailbox *main_mailbox,
                   const GaugeCallbacks *callbacks, void *userdata) {
        Gauge *gauge = g_new(Gauge, 1);

        *gauge = (Gauge){
                .worker = worker,
                .main_mailbox = main_mailbox,
                .callbacks = callbacks,
                .userdata = userdata,
                .config = battery_config_ref(config),
        };

        mailbox_post(worker_mailbox(worker), on_start, gauge);
        return gauge;
}

typedef struct ConfigMail {
        Gauge *gauge;
        BatteryConfig *config;
} ConfigMail;

static void on_reconfigure(void *data) {
        g_autofree ConfigMail *mail = data;
        Gauge *gauge = mail->gauge;

        close_chip(gauge);
        battery_config_unref(gauge->config);
        gauge->config = mail->config;
        gauge->poll_due_usec = 0;
}

void gauge_reconfigure(Gauge *gauge, BatteryConfig *config) {
        ConfigMail mail = { gauge, battery_config_ref(config) };

        mailbox_post(worker_mailbox(gauge->worker), on_reconfigure, g_memdup2(&mail, sizeof(mail)));
}

static void on_stop(void *data) {
        ((Gauge *) data)->stopping = true;
}

void gauge_stop(Gauge *gauge) {
        mailbox_post(worker_mailbox(gauge->worker), on_stop, gauge);
}
