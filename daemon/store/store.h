#pragma once

/* The database, on a thread of its own. The functions here never wait for the disk. Unless they say
 * otherwise they are for the main loop, where the answers come back. */

#include <sqlite3.h>

#include "common/error.h"
#include "daemon/clock.h"
#include "daemon/event.h"
#include "daemon/mailbox.h"
#include "daemon/policy/sample.h"
#include "daemon/policy/session.h"

#define IDENTITY_SIZE 80
#define SERIAL_PREFIX "serial:"
#define STAND_IN_PREFIX "name:" /* where the serial number cannot be read */

/* Of two identities that differ. A stand-in and a serial number may well be one pack's. */
static inline bool identities_show_swap(const char *a, const char *b) {
        return !(g_str_has_prefix(a, STAND_IN_PREFIX) && g_str_has_prefix(b, SERIAL_PREFIX)) &&
               !(g_str_has_prefix(b, STAND_IN_PREFIX) && g_str_has_prefix(a, SERIAL_PREFIX));
}

typedef struct Store Store;

typedef struct StoreSettings {
        int64_t flush_interval_usec;
        int64_t retention_usec, raw_retention_usec;
        int64_t max_size; /* in thousandths of a byte, as sizes are parsed */
} StoreSettings;

extern const StoreSettings store_default_settings;

/* 'problem' says why nothing is being written, or is empty. */
typedef void (*ProblemFunction)(void *userdata, const char *problem);

/* A database that cannot be opened is no error: it is logged, and tried again. */
int store_new(const char *directory, Mailbox *main_mailbox, ProblemFunction function, void *userdata,
              Store **ret);

/* Flushes, and waits for that. */
void store_free(Store *store);

void store_configure(Store *store, const StoreSettings *settings);

/* Says which pack the battery of this name holds. It comes before the pack's samples. */
void store_place_pack(Store *store, const char *battery, const char *identity, const char *chip);

/* These wait for the next flush. 'pack' is interned, and times are by CLOCK_BOOTTIME. A session replaces one
 * with the same start. */
void store_add_sample(Store *store, const char *pack, const Sample *sample);
void store_put_session(Store *store, const char *pack, const Session *session);

/* It is written at once, or as soon as the disk allows. */
void store_add_event(Store *store, const char *battery, const char *pack, Timestamp time,
                     const Event *event);

void store_flush(Store *store, DoneFunction done, void *data);
void store_flush_soon(Store *store);

/* A board without a clock does not count its sleep, so a later step of the clock says nothing of the time
 * before. */
void store_note_resume(Store *store);

/* Writes a consistent copy to 'fd', which stays the caller's. */
void store_backup(Store *store, int fd, DoneFunction done, void *data);

typedef enum StoreMode {
        STORE_READ,
        STORE_WRITE, /* all or nothing, and on disk before it counts as done */
} StoreMode;

/* Runs on the store's thread. */
typedef int (*StoreWork)(sqlite3 *db, void *data, GError **error);

/* A read fails with -EBUSY while too many wait. */
void store_submit(Store *store, StoreMode mode, StoreWork work, DoneFunction done, void *data);

/* The same for other threads, which may stop waiting: the work gets a copy of the data. */
typedef struct StoreTicket StoreTicket;

StoreTicket *store_start(Store *store, StoreMode mode, StoreWork work, const void *data, size_t size);
bool store_ticket_is_done(StoreTicket *ticket);
int store_ticket_collect(StoreTicket *ticket, void *data, GError **error);
void store_ticket_unref(StoreTicket *ticket);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(StoreTicket, store_ticket_unref)
