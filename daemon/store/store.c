#include "daemon/store/store.h"

#include <pthread.h>
#include <stdatomic.h>

#include "daemon/log.h"
#include "daemon/store/samples.h"

/* Samples gather in an open transaction, where queries see them, and reach the disk together. */
#define FLUSH_PERIOD_USEC (10 * USEC_PER_MINUTE)

struct Store {
        char *directory, *path;
        Mailbox *mailbox, *main_mailbox;
        pthread_t thread;

        sqlite3 *db;
        bool failing, quitting;
        int64_t flush_due_usec;
};

static void note_outcome(Store *store, const GError *error) {
        if (error && !store->failing)
                log_error(NULL, "Cannot keep history in %s: %s", store->path, error->message);

        store->failing = error;
}

static int ensure_open(Store *store, GError **error) {
        if (store->db)
                return 0;

        if (g_mkdir_with_parents(store->directory, 0755) < 0)
                return error_set(error, -errno, "%s", g_strerror(errno));

        return database_open(store->path, &store->db, error);
}

static int begin_batch(Store *store, GError **error) {
        int r = ensure_open(store, error);
        if (r < 0 || !sqlite3_get_autocommit(store->db))
                return r;

        store->flush_due_usec = now_usec() + FLUSH_PERIOD_USEC;
        return database_execute(store->db, "BEGIN IMMEDIATE", error);
}

static void flush(Store *store) {
        g_autoptr(GError) error = NULL;

        store->flush_due_usec = INT64_MAX;
        if (!store->db || sqlite3_get_autocommit(store->db))
                return;

        database_execute(store->db, "COMMIT", &error);
        note_outcome(store, error);
}

static void *run(void *userdata) {
        Store *store = userdata;

        pthread_setname_np(pthread_self(), "gauged-store");

        while (!store->quitting) {
                mailbox_wait(store->mailbox, store->flush_due_usec);
                mailbox_dispatch(store->mailbox);
                if (store->quitting || now_usec() >= store->flush_due_usec)
                        flush(store);
        }

        sqlite3_close(store->db);
        return NULL;
}

static void store_release(Store *store) {
        mailbox_free(store->mailbox);
        g_free(store->directory);
        g_free(store->path);
        g_free(store);
}

int store_new(const char *directory, Mailbox *main_mailbox, Store **ret) {
        Store *store = g_new(Store, 1);

        *store = (Store){
                .directory = g_strdup(directory),
                .path = g_build_filename(directory, "gauged.db", NULL),
                .main_mailbox = main_mailbox,
                .flush_due_usec = INT64_MAX,
        };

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

static int run_work(Store *store, StoreMode mode, StoreWork work, void *data, GError **error) {
        int r = mode == STORE_READ ? ensure_open(store, error) : begin_batch(store, error);

        if (r >= 0 && mode == STORE_READ)
                r = work(store->db, data, error);
        else if (r >= 0) {
                r = database_execute(store->db, "SAVEPOINT work", error);
                if (r >= 0)
                        r = work(store->db, data, error);
                if (r >= 0)
                        r = database_execute(store->db, "COMMIT", error);
                if (r < 0)
                        database_execute(store->db, "ROLLBACK TO work", NULL);
                note_outcome(store, *error);
        }

        return r < 0 ? error_prefix(error, r, "Cannot use %s: ", store->path) : 0;
}

struct StoreTicket {
        Store *store;
        StoreMode mode;
        StoreWork work;
        DoneFunction done;
        void *data;
        size_t size; /* if the data is the ticket's own */
        int result;
        GError *error;
        atomic_bool is_done;
};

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

        ticket->done(ticket->data, ticket->result, ticket->error);
}

static void on_ticket(void *data) {
        StoreTicket *ticket = data;

        ticket->result = run_work(ticket->store, ticket->mode, ticket->work, ticket->data, &ticket->error);
        ticket->is_done = true;

        if (ticket->done)
                mailbox_post(ticket->store->main_mailbox, on_done, ticket);
        else
                store_ticket_unref(ticket);
}

void store_submit(Store *store, StoreMode mode, StoreWork work, DoneFunction done, void *data) {
        StoreTicket ticket = { store, mode, work, done, data };

        mailbox_post(store->mailbox, on_ticket, g_atomic_rc_box_dup(sizeof(ticket), &ticket));
}

static int nothing(sqlite3 *db, void *data, GError **error) {
        return 0;
}

void store_flush(Store *store, DoneFunction done, void *data) {
        store_submit(store, STORE_WRITE, nothing, done, data);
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

typedef struct EventRow {
        char battery[IDENTITY_SIZE], pack[IDENTITY_SIZE];
        Timestamp time;
        Event event;
} EventRow;

static int insert_event(sqlite3 *db, void *data, GError **error) {
        const EventRow *row = data;
        const Event *event = &row->event;

        return database_query(db, NULL, error,
                              "INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ? / 1e9, ?, ?)",
                              "xssssssvss", row->time.realtime_usec / USEC_PER_MSEC, row->battery, row->pack,
                              event_kind_to_string(event->kind), event->name, event->detail ?: "",
                              phase_to_string(event->phase), &event->value, event->text, event->actor);
}

void store_add_event(Store *store, const char *battery, const char *pack, Timestamp time,
                     const Event *event) {
        EventRow row = { .time = time, .event = *event };

        g_strlcpy(row.battery, battery, sizeof(row.battery));
        g_strlcpy(row.pack, pack, sizeof(row.pack));
        store_ticket_unref(store_start(store, STORE_WRITE, insert_event, &row, sizeof(row)));
}

typedef struct PlaceMail {
        Store *store;
        char *battery, *identity;
        const char *chip;
} PlaceMail;

static void on_place(void *data) {
        g_autofree PlaceMail *mail = data;
        g_autofree char *battery = mail->battery, *identity = mail->identity;
        g_autoptr(GError) error = NULL;

        if (begin_batch(mail->store, &error) >= 0)
                packs_place(mail->store->db, battery, identity, mail->chip, &error);
        note_outcome(mail->store, error);
}

void store_place_pack(Store *store, const char *battery, const char *identity, const char *chip) {
        PlaceMail mail = { store, g_strdup(battery), g_strdup(identity), chip };

        mailbox_post(store->mailbox, on_place, g_memdup2(&mail, sizeof(mail)));
}

typedef struct SampleMail {
        Store *store;
        char *identity;
        Timestamp time;
        Reading reading;
        bool after_gap;
} SampleMail;

static void on_sample(void *data) {
        g_autofree SampleMail *mail = data;
        g_autofree char *identity = mail->identity;
        g_autoptr(GError) error = NULL;

        if (begin_batch(mail->store, &error) >= 0)
                samples_insert(mail->store->db, identity, mail->time.realtime_usec, &mail->reading,
                               mail->after_gap, &error);
        note_outcome(mail->store, error);
}

void store_add_sample(Store *store, const char *identity, Timestamp time, const Reading *reading,
                      bool after_gap) {
        SampleMail mail = { store, g_strdup(identity), time, *reading, after_gap };

        mailbox_post(store->mailbox, on_sample, g_memdup2(&mail, sizeof(mail)));
}

typedef struct QueryMail {
        Store *store;
        char *battery;
        SampleQuery query;
        SamplesFunction function;
        void *userdata;
        SampleAnswer answer;
        GError *error;
} QueryMail;

static void on_answer(void *data) {
        g_autofree QueryMail *mail = data;

        mail->function(mail->userdata, &mail->answer, mail->error);
        g_array_unref(mail->answer.rows);
        g_clear_error(&mail->error);
        g_free(mail->battery);
}

static void on_query(void *data) {
        QueryMail *mail = data;
        Store *store = mail->store;

        mail->answer.rows = g_array_new(FALSE, FALSE, sizeof(SampleRow));
        if (ensure_open(store, &mail->error) >= 0)
                samples_query(store->db, mail->battery, &mail->query, &mail->answer, &mail->error);

        g_prefix_error(&mail->error, "Cannot read the history in %s: ", store->path);
        mailbox_post(store->main_mailbox, on_answer, mail);
}

void store_query_samples(Store *store, const char *battery, const SampleQuery *query,
                         SamplesFunction function, void *userdata) {
        QueryMail mail = { store, g_strdup(battery), *query, function, userdata };

        mailbox_post(store->mailbox, on_query, g_memdup2(&mail, sizeof(mail)));
}
