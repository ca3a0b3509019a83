#include "daemon/supply/checkpoint.h"

#include "daemon/log.h"
#include "daemon/manager.h"
#include "daemon/worker/learned-jobs.h"

/* logind waits five seconds by default. */
#define PATIENCE_USEC (4 * USEC_PER_SEC)

typedef struct Checkpoint {
        void *userdata;
        CheckpointFunction done; /* NULL once called */
        unsigned n_pending;
        Timer deadline;
} Checkpoint;

static void call_done(Checkpoint *checkpoint) {
        CheckpointFunction done = checkpoint->done;

        checkpoint->done = NULL;
        if (done)
                done(checkpoint->userdata);
}

static void on_deadline(void *checkpoint) {
        log_warning(NULL, "Saving takes too long; going on without");
        call_done(checkpoint);
}

static void on_step_done(void *data, int result, const GError *error) {
        Checkpoint *checkpoint = data;

        if (--checkpoint->n_pending > 0)
                return;

        call_done(checkpoint);
        timer_done(&checkpoint->deadline);
        g_free(checkpoint);
}

void checkpoint_start(Manager *manager, CheckpointFunction done, void *userdata) {
        Checkpoint *checkpoint = g_new(Checkpoint, 1);

        *checkpoint = (Checkpoint){ userdata, done, .n_pending = manager->batteries->len + 1 };
        if (timer_init(&checkpoint->deadline, manager->event, on_deadline, checkpoint) >= 0)
                timer_start(&checkpoint->deadline, PATIENCE_USEC);

        for (unsigned i = 0; i < manager->batteries->len; i++) {
                Gauge *gauge = ((Battery *) manager->batteries->pdata[i])->gauge;

                /* The job would wait behind it. */
                gauge_cancel_transfer(gauge);
                gauge_submit(gauge, learned_job_save, on_step_done, checkpoint);
        }

        store_flush(manager->store, on_step_done, checkpoint);
}
