#pragma once

/* The database, on a thread of its own. The functions here are for the main loop and never wait for the
 * disk; answers come back in the main loop. */

#include <sqlite3.h>

#include "common/error.h"
#include "common/reading.h"
#include "daemon/clock.h"
#include "daemon/event.h"
#include "daemon/mailbox.h"

#define IDENTITY_SIZE 80

typedef struct Store Store;

/* A database that cannot be opened is no error: it is logged, and tried again. */
int store_new(const char *directory, Mailbox *main_mailbox, Store **ret);

/* Flushes, and waits for that. */
void store_free(Store *store);

typedef enum StoreMode {
        STORE_READ,
        STORE_WRITE, /* all or nothing, and on disk before it counts as done */
} StoreMode;

/* Runs on the store's thread. */
typedef int (*StoreWork)(sqlite3 *db, void *data, GError **error);

void store_submit(Store *store, StoreMode mode, StoreWork work, DoneFunction done, void *data);

/* Writes the samples that wait. */
void store_flush(Store *store, DoneFunction done, void *data);

/* The same for other threads, which may stop waiting: the work gets a copy of the data. */
typedef struct StoreTicket StoreTicket;

StoreTicket *store_start(Store *store, StoreMode mode, StoreWork work, const void *data, size_t size);
bool store_ticket_is_done(StoreTicket *ticket);
int store_ticket_collect(StoreTicket *ticket, void *data, GError **error);
void store_ticket_unref(StoreTicket *ticket);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(StoreTicket, store_ticket_unref)

void store_add_event(Store *store, const char *battery, const char *pack, Timestamp time,
                     const Event *event);

/* Says which pack the battery of this name holds. It comes before the pack's samples. */
void store_place_pack(Store *store, const char *battery, const char *identity, const char *chip);

void store_add_sample(Store *store, const char *identity, Timestamp time, const Reading *reading,
                      bool after_gap);

#define SAMPLE_ROWS_MAX 2000

typedef struct SampleQuery {
        int64_t since_usec, until_usec;
        uint32_t points; /* 0: as stored */
} SampleQuery;

enum {
        RANGED_PERCENTAGE,
        RANGED_VOLTAGE_V,
        RANGED_CURRENT_A,
        RANGED_TEMPERATURE_C,
        RANGED_COUNT,
};

typedef struct Range {
        double min, mean, max;
} Range;

/* NaN is unknown. */
typedef struct SampleRow {
        int64_t time_usec, span_usec;
        State state;
        bool after_gap;
        Range ranges[RANGED_COUNT];
        double charge_mah;
        double cell_voltages_v[CELLS_MAX];
        unsigned n_cells;
} SampleRow;

typedef struct SampleAnswer {
        GArray *rows;      /* of SampleRow, oldest first */
        int64_t next_usec; /* 0, or where to go on */
} SampleAnswer;

typedef void (*SamplesFunction)(void *userdata, const SampleAnswer *answer, const GError *error);

void store_query_samples(Store *store, const char *battery, const SampleQuery *query,
                         SamplesFunction function, void *userdata);
