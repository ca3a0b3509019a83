#include "daemon/worker/worker.h"

#include <pthread.h>
#include <stdatomic.h>

#include "daemon/worker/gauge-private.h"

struct Worker {
        pthread_t thread;
        Mailbox *mailbox;
        GPtrArray *gauges;
        bool quitting;
        atomic_uint awake_sec; /* since when, counted from 1; 0 while it waits for work */
};

static void rest(Worker *worker, int64_t until_usec) {
        worker->awake_sec = 0;
        if (now_usec() < until_usec)
                mailbox_wait(worker->mailbox, until_usec);
        worker->awake_sec = (unsigned) (now_usec() / USEC_PER_SEC) + 1;
}

int64_t worker_stuck_usec(Worker *worker) {
        int64_t awake_sec = worker->awake_sec;

        return awake_sec == 0 ? 0 : now_usec() - awake_sec * USEC_PER_SEC;
}

static int64_t serve_controls(Worker *worker) {
        int64_t next_usec = INT64_MAX;

        for (unsigned i = 0; i < worker->gauges->len; i++) {
                int64_t due_usec = control_serve(worker->gauges->pdata[i]);

                next_usec = MIN(next_usec, due_usec);
        }

        return next_usec;
}

/* Does what is due, and yields when more will be. No heartbeat waits for more than one poll. */
static int64_t serve(Worker *worker) {
        mailbox_dispatch(worker->mailbox);

        int64_t control_usec = serve_controls(worker), next_usec = INT64_MAX;

        for (unsigned i = 0; i < worker->gauges->len; i++) {
                Gauge *gauge = worker->gauges->pdata[i];

                if (gauge->poll_due_usec <= now_usec()) {
                        gauge_serve(gauge);
                        control_usec = serve_controls(worker);
                }
        }

        for (unsigned i = 0; i < worker->gauges->len; i++) {
                const Gauge *gauge = worker->gauges->pdata[i];

                if (!gauge->stopping && !gauge->chip_lost)
                        next_usec = MIN(next_usec, gauge->poll_due_usec);
        }

        return MIN(next_usec, control_usec);
}

void worker_serve_until(Worker *worker, int64_t until_usec) {
        int64_t next_usec = serve(worker);

        rest(worker, MIN(next_usec, until_usec));
}

/* Runs one procedure if any is due, and yields when the next will be. The gauges take turns. */
static int64_t run_procedure(Worker *worker) {
        int64_t next_usec = INT64_MAX;

        for (unsigned i = 0; i < worker->gauges->len; i++) {
                Gauge *gauge = worker->gauges->pdata[i];
                int64_t due_usec = gauge_procedure_due(gauge);

                if (due_usec <= now_usec()) {
                        g_ptr_array_add(worker->gauges, g_ptr_array_steal_index(worker->gauges, i));
                        gauge_run_procedure(gauge);
                        return 0;
                }

                next_usec = MIN(next_usec, due_usec);
        }

        return next_usec;
}

static void *run(void *userdata) {
        Worker *worker = userdata;

        pthread_setname_np(pthread_self(), "gauged-bus");

        for (;;) {
                int64_t poll_usec = serve(worker), procedure_usec = run_procedure(worker);

                if (worker->quitting)
                        return NULL;

                rest(worker, MIN(poll_usec, procedure_usec));
        }
}

int worker_new(Worker **ret) {
        g_autoptr(GPtrArray) gauges = g_ptr_array_new();
        g_autoptr(Mailbox) mailbox = NULL;

        int r = mailbox_new(&mailbox);
        if (r < 0)
                return r;

        g_autofree Worker *worker = g_new(Worker, 1);
        *worker = (Worker){ .mailbox = mailbox, .gauges = gauges };

        r = pthread_create(&worker->thread, NULL, run, worker);
        if (r != 0)
                return -r;

        g_steal_pointer(&gauges);
        g_steal_pointer(&mailbox);
        *ret = g_steal_pointer(&worker);
        return 0;
}

static void quit(void *data) {
        ((Worker *) data)->quitting = true;
}

void worker_free(Worker *worker) {
        mailbox_post(worker->mailbox, quit, worker);
        pthread_join(worker->thread, NULL);

        mailbox_free(worker->mailbox);
        g_ptr_array_unref(worker->gauges);
        g_free(worker);
}

Mailbox *worker_mailbox(Worker *worker) {
        return worker->mailbox;
}

void worker_add(Worker *worker, Gauge *gauge) {
        g_ptr_array_add(worker->gauges, gauge);
}

void worker_remove(Worker *worker, Gauge *gauge) {
        g_ptr_array_remove(worker->gauges, gauge);
}
