/* The store's thread, and the ways to give it work. */

#include <malloc.h>

#include "daemon/store/store-private.h"

#define READS_MAX 256

/* However urgent: an SD card wears. */
#define FLUSH_SPACING_USEC (10 * USEC_PER_SEC)

/* By then the main loop has sent the answer, and no further page has been asked for. */
#define TIDY_AFTER_USEC USEC_PER_SEC

struct StoreTicket {
        Store *store;
        StoreMode mode;
        StoreWork work;
        DoneFunction done;
        void *data;
        size_t size;    /* if the data is the ticket's own */
        StoreTask task; /* in place of the work */
        void *task_data;
        int result;
        GError *error;
        atomic_bool is_done;
};

static void write_what_is_due(Store *store) {
        int64_t now = now_usec();

        pthread_mutex_lock(&store->mutex);
        if (store->flush_wanted)
                store->flush_due_usec = MIN(store->flush_due_usec, store->flushed_usec + FLUSH_SPACING_USEC);
        store->flush_wanted = store->wake_posted = false;
        pthread_mutex_unlock(&store->mutex);

        backlog_collect(store);

        bool with_samples = store->quitting || now >= store->flush_due_usec || store->problem;
        if ((with_samples || backlog_is_urgent(store)) && (store->quitting || now >= store->retry_due_usec))
                store_write(store, with_samples, NULL, NULL, NULL);
}

/* The daemon idles nearly all of its life, so nothing is kept for next time. */
static void release_memory(Store *store) {
        if (store->db)
                sqlite3_db_release_memory(store->db);
#ifdef __GLIBC__
        malloc_trim(0);
#endif
}

static void *run(void *userdata) {
        Store *store = userdata;

        pthread_setname_np(pthread_self(), "gauged-store");

        for (int64_t tidy_usec = INT64_MAX; !store->quitting;) {
                mailbox_wait(store->mailbox,
                             MIN(tidy_usec, store->problem ? store->retry_due_usec : store->flush_due_usec));

                bool is_tidying = now_usec() >= tidy_usec;
                mailbox_dispatch(store->mailbox);
                write_what_is_due(store);

                if (is_tidying)
                        release_memory(store);
                tidy_usec = is_tidying ? INT64_MAX : now_usec() + TIDY_AFTER_USEC;
        }

        sqlite3_close(store->db);
        return NULL;
}

static void store_release(Store *store) {
        mailbox_free(store->mailbox);
        backlog_done(&store->incoming);
        backlog_done(&store->backlog);
        g_hash_table_unref(store->places);
        g_free(store->problem);
        g_free(store->directory);
        g_free(store->path);
        g_free(store);
}

int store_new(const char *directory, Mailbox *main_mailbox, ProblemFunction function, void *userdata,
              Store **ret) {
        Store *store = g_new(Store, 1);

        *store = (Store){
                .directory = g_strdup(directory),
                .path = g_build_filename(directory, "gauged.db", NULL),
                .main_mailbox = main_mailbox,
                .problem_function = function,
                .userdata = userdata,
                .mutex = PTHREAD_MUTEX_INITIALIZER,
                .settings = store_default_settings,
                .places = g_hash_table_new_full(NULL, NULL, NULL, g_free),
                .flush_due_usec = now_usec() + store_default_settings.flush_interval_usec,
        };
        backlog_init(&store->incoming);
        backlog_init(&store->backlog);

        int r = mailbox_new(&store->mailbox);
        if (r >= 0)
                r = -pthread_create(&store->thread, NULL, run, store);
        if (r < 0) {
                store_release(store);
                return r;
        }

        *ret = store;
        return 0;
}

static void quit(void *data) {
        ((Store *) data)->quitting = true;
}

void store_free(Store *store) {
        mailbox_post(store->mailbox, quit, store);
        pthread_join(store->thread, NULL);
        store_release(store);
}

static int run_ticket(StoreTicket *ticket) {
        Store *store = ticket->store;

        backlog_collect(store);
        if (ticket->task)
                return ticket->task(store, ticket->task_data, &ticket->error);
        if (ticket->mode == STORE_WRITE)
                return store_write(store, false, ticket->work, ticket->data, &ticket->error);

        /* What is read must include what was handed in before. */
        write_what_is_due(store);

        int r = store_open(store, &ticket->error);
        if (r >= 0)
                r = ticket->work(store->db, ticket->data, &ticket->error);
        if (r < 0)
                store_note_failure(store, ticket->error);

        return r;
}

static void ticket_clear(void *data) {
        StoreTicket *ticket = data;

        g_clear_error(&ticket->error);
        if (ticket->size > 0)
                g_free(ticket->data);
}

void store_ticket_unref(StoreTicket *ticket) {
        g_atomic_rc_box_release_full(ticket, ticket_clear);
}

static void on_done(void *data) {
        g_autoptr(StoreTicket) ticket = data;

        ticket->store = NULL;
        ticket->done(ticket->data, ticket->result, ticket->error);
}

static void on_ticket(void *data) {
        StoreTicket *ticket = data;
        Store *store = ticket->store;

        int r = run_ticket(ticket);
        ticket->result = MIN(r, 0);
        g_prefix_error(&ticket->error, "Cannot use %s: ", store->path);
        if (ticket->done && ticket->mode == STORE_READ)
                store->n_reads--;

        ticket->is_done = true;
        if (ticket->done)
                mailbox_post(store->main_mailbox, on_done, ticket);
        else
                store_ticket_unref(ticket);
}

static void submit(StoreTicket *template) {
        StoreTicket *ticket = g_atomic_rc_box_dup(sizeof(*template), template);
        Store *store = ticket->store;

        if (ticket->done && ticket->mode == STORE_READ && store->n_reads++ >= READS_MAX) {
                store->n_reads--;
                ticket->result =
                        error_set(&ticket->error, -EBUSY, "Too many queries are waiting; try again later");
                mailbox_post(store->main_mailbox, on_done, ticket);
        } else
                mailbox_post(store->mailbox, on_ticket, ticket);
}

void store_submit(Store *store, StoreMode mode, StoreWork work, DoneFunction done, void *data) {
        submit(&(StoreTicket){ store, mode, work, done, data });
}

void store_submit_task(Store *store, StoreTask task, DoneFunction done, void *data) {
        submit(&(StoreTicket){ store, STORE_READ, NULL, done, data, .task = task, .task_data = data });
}

StoreTicket *store_start(Store *store, StoreMode mode, StoreWork work, const void *data, size_t size) {
        StoreTicket template = { store, mode, work, NULL, g_memdup2(data, size), size };
        StoreTicket *ticket = g_atomic_rc_box_dup(sizeof(template), &template);

        mailbox_post(store->mailbox, on_ticket, g_atomic_rc_box_acquire(ticket));
        return ticket;
}

bool store_ticket_is_done(StoreTicket *ticket) {
        return ticket->is_done;
}

int store_ticket_collect(StoreTicket *ticket, void *data, GError **error) {
        if (ticket->result < 0)
                return error_set(error, ticket->result, "%s", ticket->error->message);

        memcpy(data, ticket->data, ticket->size);
        return 0;
}

static int flush(Store *store, void *unused, GError **error) {
        return store_write(store, true, NULL, NULL, error);
}

void store_flush(Store *store, DoneFunction done, void *data) {
        submit(&(StoreTicket){ store, STORE_WRITE, NULL, done, data, .task = flush });
}

void store_backup(Store *store, int fd, DoneFunction done, void *data) {
        submit(&(StoreTicket){ store, STORE_WRITE, NULL, done, data, .task = store_copy_to,
                               .task_data = GINT_TO_POINTER(fd) });
}

static int configure(Store *store, void *data, GError **error) {
        g_autofree StoreSettings *settings = data;

        store->settings = *settings;
        store->flush_due_usec = MIN(store->flush_due_usec, now_usec() + settings->flush_interval_usec);
        store->prune_due_usec = 0;
        return 0;
}

void store_configure(Store *store, const StoreSettings *settings) {
        store_submit_task(store, configure, NULL, g_memdup2(settings, sizeof(*settings)));
}

static int begin_epoch(Store *store, void *unused, GError **error) {
        /* What waits still belongs to the old one. */
        if (store_write(store, true, NULL, NULL, NULL) >= 0)
                store->epoch = (Epoch){ .is_new = true };
        return 0;
}

void store_note_resume(Store *store) {
        store_submit_task(store, begin_epoch, NULL, NULL);
}
