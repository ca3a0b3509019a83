/* A gauge's life, its mail and its procedures. */

#include "daemon/worker/gauge-private.h"

#define JOBS_MAX 16
#define STORE_PATIENCE_USEC (15 * USEC_PER_SEC)
#define STORE_LOOK_USEC (2 * USEC_PER_MSEC)

typedef struct Job {
        Gauge *gauge;
        GaugeWork work;
        DoneFunction done;
        void *data;
        unsigned n_cancels;
        int result;
        GError *error;
} Job;

static void deliver_job(void *data) {
        g_autofree Job *job = data;

        job->done(job->data, job->result, job->error);
        g_clear_error(&job->error);
}

static void finish_job(Job *job, int result) {
        job->result = result;
        mailbox_post(job->gauge->host.mailbox, deliver_job, job);
}

static int run_job(Gauge *gauge, Job *job) {
        if (!gauge->chip || gauge->keeper.battery_absent)
                return error_set(&job->error, -ENXIO, "The battery is not present");

        gauge->docking.cancelled = job->n_cancels != gauge->docking.n_cancels;

        int r = keeper_identify(gauge, &job->error);
        return r < 0 ? r : job->work(gauge, job->data, &job->error);
}

static bool is_cancelled(const Gauge *gauge) {
        return gauge->chip_lost || (!gauge->finishing && gauge->stopping);
}

int gauge_wait(void *userdata, int64_t usec) {
        Gauge *gauge = userdata;
        int64_t until_usec = now_usec() + usec;

        do {
                if (is_cancelled(gauge))
                        return -ECANCELED;

                worker_serve_until(gauge->worker, until_usec);
        } while (now_usec() < until_usec);

        return 0;
}

int gauge_await_store(Gauge *gauge, StoreMode mode, StoreWork work, void *data, size_t size,
                      GError **error) {
        g_autoptr(StoreTicket) ticket = store_start(gauge->host.store, mode, work, data, size);
        int64_t deadline_usec = now_usec() + STORE_PATIENCE_USEC;

        while (!store_ticket_is_done(ticket)) {
                if (now_usec() >= deadline_usec)
                        return error_set(error, -ETIMEDOUT,
                                         "The database does not answer; its disk has stalled");
                if (gauge_wait(gauge, STORE_LOOK_USEC) < 0)
                        return error_set(error, -ECANCELED, "Interrupted");
        }

        return store_ticket_collect(ticket, data, error);
}

static void let_go_of_chip(Gauge *gauge) {
        gauge->finishing = true;
        if (gauge->chip)
                control_finish(gauge);
        if (gauge->chip)
                keeper_finish(gauge);

        /* With nobody to clear its flags the pin would stay low. */
        if (gauge->chip && !gauge->chip_lost && gauge->stopping && gauge->orders.pin == PIN_USED)
                chip_alerts_apply(gauge->chip, &(AlertSettings){ PIN_UNUSED });

        gauge->finishing = false;
        gauge->chip_lost = true;
}

static void gauge_free(Gauge *gauge) {
        for (Job *job; (job = g_queue_pop_head(&gauge->jobs));)
                finish_job(job,
                           error_set(&job->error, -ECANCELED, "The battery is being taken out of service"));

        docking_done(gauge);
        worker_remove(gauge->worker, gauge);
        battery_config_unref(gauge->config);
        battery_config_unref(gauge->next_config);
        g_array_unref(gauge->events);
        mailbox_post(gauge->host.mailbox, gauge->host.gone, gauge->host.userdata);
        g_free(gauge);
}

bool gauge_is_ready(const Gauge *gauge) {
        return gauge->chip && gauge->n_failures == 0 && gauge->keeper.identified &&
               keeper_is_settled(&gauge->keeper);
}

void gauge_unsettle(Gauge *gauge) {
        gauge->tuner.is_current = false;
        gauge->keeper.retrace = true;
        gauge->controller.is_due = true;
        gauge->poll_due_usec = 0;
}

/* The first that is due, or else the one that will be next. */
static const Duty *next_duty(const Gauge *gauge) {
        static const Duty keeper_duty = { keeper_due, keeper_run };
        static const Duty *const duties[] = { &keeper_duty, &tuner_duty, &verifier_duty, &lifelog_duty };
        const Duty *next = duties[0];

        for (size_t i = 1; i < G_N_ELEMENTS(duties) && next->due(gauge) > now_usec(); i++)
                if (duties[i]->due(gauge) < next->due(gauge))
                        next = duties[i];

        return next;
}

int64_t gauge_procedure_due(const Gauge *gauge) {
        return gauge->stopping || gauge->next_config || gauge->jobs.length > 0
                       ? 0
                       : next_duty(gauge)->due(gauge);
}

void gauge_run_procedure(Gauge *gauge) {
        bool leaves = gauge->stopping, changes = gauge->next_config;
        Job *job = NULL;
        int r = 0;

        gauge->busy = true;
        if (leaves || changes)
                let_go_of_chip(gauge);
        else if (next_duty(gauge)->due(gauge) <= now_usec())
                next_duty(gauge)->run(gauge);
        else if ((job = g_queue_pop_head(&gauge->jobs)))
                r = run_job(gauge, job);
        gauge->busy = false;

        if (gauge->chip_lost)
                gauge_close_chip(gauge);

        if (leaves) {
                gauge_free(gauge);
                return;
        }

        if (changes) {
                battery_config_unref(gauge->config);
                gauge->config = g_steal_pointer(&gauge->next_config);
                gauge->poll_due_usec = 0;
        }

        /* Whoever gets the answer finds its effects published. */
        if (job) {
                gauge_serve(gauge);
                finish_job(job, r);
        }
}

/* A message to the gauge, of whatever kind. */
typedef struct Letter {
        Gauge *gauge;
        BatteryConfig *config;
        AlertOrders orders;
        ChargeOrders charge;
        unsigned ticket;
} Letter;

static void post(MailFunction function, Letter letter) {
        mailbox_post(worker_mailbox(letter.gauge->worker), function, g_memdup2(&letter, sizeof(letter)));
}

static void on_start(void *data) {
        Gauge *gauge = data;

        worker_add(gauge->worker, gauge);
}

Gauge *gauge_start(Worker *worker, BatteryConfig *config, const AlertOrders *orders, bool quiet,
                   const GaugeHost *host) {
        Gauge *gauge = g_new(Gauge, 1);

        *gauge = (Gauge){
                .worker = worker,
                .host = *host,
                .config = battery_config_ref(config),
                .events = g_array_new(FALSE, FALSE, sizeof(Event)),
                .orders = *orders,
                .quiet = quiet,
        };

        mailbox_post(worker_mailbox(worker), on_start, gauge);
        return gauge;
}

static void on_reconfigure(void *data) {
        g_autofree Letter *letter = data;

        battery_config_unref(letter->gauge->next_config);
        letter->gauge->next_config = letter->config;

        /* New limits for the charger must not wait for a stream to end. */
        letter->gauge->docking.cancelled = true;
}

void gauge_reconfigure(Gauge *gauge, BatteryConfig *config) {
        post(on_reconfigure, (Letter){ gauge, .config = battery_config_ref(config) });
}

static void on_orders(void *data) {
        g_autofree Letter *letter = data;

        letter->gauge->orders = letter->orders;
        letter->gauge->poll_due_usec = 0;
}

void gauge_order_alerts(Gauge *gauge, const AlertOrders *orders) {
        post(on_orders, (Letter){ gauge, .orders = *orders });
}

static void on_charge_orders(void *data) {
        g_autofree Letter *letter = data;
        Gauge *gauge = letter->gauge;

        if (letter->charge.poll_usec != gauge->controller.orders.poll_usec ||
            letter->charge.chip.parallel != gauge->controller.orders.chip.parallel ||
            letter->charge.chip.watchdog != gauge->controller.orders.chip.watchdog)
                gauge->poll_due_usec = 0;

        gauge->controller.orders = letter->charge;
        gauge->controller.is_due = true;
}

void gauge_order_charge(Gauge *gauge, const ChargeOrders *orders) {
        post(on_charge_orders, (Letter){ gauge, .charge = *orders });
}

static void on_poll_now(void *data) {
        g_autofree Letter *letter = data;

        letter->gauge->ticket = letter->ticket ?: letter->gauge->ticket;
        letter->gauge->poll_due_usec = 0;
}

void gauge_poll_now(Gauge *gauge, unsigned ticket) {
        post(on_poll_now, (Letter){ gauge, .ticket = ticket });
}

static void on_job(void *data) {
        Job *job = data;

        job->n_cancels = job->gauge->docking.n_cancels;
        if (job->gauge->jobs.length >= JOBS_MAX)
                finish_job(job, error_set(&job->error, -EBUSY,
                                          "Too many requests wait for this battery; try again later"));
        else
                g_queue_push_tail(&job->gauge->jobs, job);
}

void gauge_submit(Gauge *gauge, GaugeWork work, DoneFunction done, void *data) {
        Job job = { gauge, work, done, data };

        mailbox_post(worker_mailbox(gauge->worker), on_job, g_memdup2(&job, sizeof(job)));
}

static void on_wake(void *data) {
        Gauge *gauge = data;

        gauge->quiet = false;
        gauge->poll_due_usec = 0;
}

void gauge_wake(Gauge *gauge) {
        mailbox_post(worker_mailbox(gauge->worker), on_wake, gauge);
}

static void on_feed(void *data) {
        Gauge *gauge = data;

        if (gauge->chip && !gauge->quiet)
                chip_feed_watchdog(gauge->chip);
}

void gauge_feed_watchdog(Gauge *gauge) {
        mailbox_post(worker_mailbox(gauge->worker), on_feed, gauge);
}

static void on_cancel(void *data) {
        Docking *docking = &((Gauge *) data)->docking;

        docking->cancelled = true;
        docking->n_cancels++;
}

void gauge_cancel_transfer(Gauge *gauge) {
        mailbox_post(worker_mailbox(gauge->worker), on_cancel, gauge);
}

static void on_stop(void *data) {
        ((Gauge *) data)->stopping = true;
}

void gauge_stop(Gauge *gauge) {
        mailbox_post(worker_mailbox(gauge->worker), on_stop, gauge);
}
