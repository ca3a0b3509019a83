#pragma once

/* The inside of the Store, for the files of this folder. */

#include <pthread.h>
#include <stdatomic.h>

#include "daemon/store/database.h"
#include "daemon/store/store.h"

#define MS_PER_DAY (INT64_C(86400) * 1000)

typedef struct PendingSample {
        const char *pack;
        Sample sample;
} PendingSample;

typedef struct PendingSession {
        const char *pack;
        Session session;
} PendingSession;

typedef struct PendingEvent {
        const char *battery, *pack; /* interned */
        int64_t boottime_ms;
        Event event;
} PendingEvent;

typedef struct Place {
        const char *pack, *chip;
        bool is_first, is_written; /* the first in this run may be a swap that nobody saw */
} Place;

/* What is not on disk yet. Each list has a bound, and times are by CLOCK_BOOTTIME. */
typedef struct Backlog {
        GArray *samples, *sessions, *events;
} Backlog;

/* A stretch of one boot, in which the wall clock is CLOCK_BOOTTIME plus one offset. */
typedef struct Epoch {
        int64_t id; /* 0 until it is on disk */
        bool known, is_new;
        int64_t clock_offset_ms;
        int64_t offset_ms; /* the same, unless the wall clock is evidently wrong */
} Epoch;

struct Store {
        char *directory, *path;
        Mailbox *mailbox, *main_mailbox;
        ProblemFunction problem_function;
        void *userdata;
        pthread_t thread;
        atomic_uint n_reads;

        pthread_mutex_t mutex; /* for the next */
        Backlog incoming;
        bool wake_posted, flush_wanted;

        /* The thread's own. */
        StoreSettings settings;
        sqlite3 *db;
        char *problem;
        Backlog backlog;
        GHashTable *places; /* by the interned name of the battery */
        Epoch epoch;
        int64_t flush_due_usec, retry_due_usec, retry_delay_usec, flushed_usec, prune_due_usec;
        bool quitting;
};

/* store.c: runs on the thread with the Store, whose database may be NULL. */
typedef int (*StoreTask)(Store *store, void *data, GError **error);
void store_submit_task(Store *store, StoreTask task, DoneFunction done, void *data);

/* backlog.c */
void backlog_init(Backlog *backlog);
void backlog_done(Backlog *backlog);
void backlog_collect(Store *store);
bool backlog_is_urgent(const Store *store);
/* Within a transaction; once that is committed, backlog_written(). */
int backlog_write(Store *store, bool with_samples, GError **error);
void backlog_written(Store *store, bool with_samples);

/* writer.c */
/* For reading. */
int store_open(Store *store, GError **error);
/* One transaction, with what is urgent in the backlog. 'work' may be NULL. */
int store_write(Store *store, bool with_samples, StoreWork work, void *data, GError **error);
/* After any failure of the database. */
void store_note_failure(Store *store, const GError *error);
int store_copy_to(Store *store, void *fd, GError **error);

/* epochs.c: the first only reads; it yields whether the clock has stepped, which the second then deals with.
 */
int epoch_check(Store *store, GError **error);
int epoch_write(Store *store, GError **error);

/* prune.c */
int store_prune(Store *store, GError **error);

/* salvage.c: moves a corrupt database aside, and makes a new one with what can still be read. */
int store_salvage(Store *store, GError **error);
/* After opening: goes on with one that a full disk or a power cut has interrupted. */
int store_finish_salvage(Store *store, GError **error);
