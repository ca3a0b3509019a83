#pragma once

/* The tables of learned parameters and of gauges. The functions are StoreWork. */

#include "chips/upkeep.h"
#include "daemon/store/store.h"

#define GENERATIONS_KEPT 32
#define NAMED_PACK_PREFIX "pack:"

typedef struct LearnedSet {
        int64_t number;
        Timestamp time;
        char reason[12];
        char pack[IDENTITY_SIZE], model[FINGERPRINT_SIZE];
        Learned learned;
} LearnedSet;

/* Takes a LearnedSet with the pack, the model, and a number or 0 for the newest. Where there is no such set,
 * no word is present, and the cycles are those of the pack's newest set of any model. */
int learned_set_read(sqlite3 *db, void *data, GError **error);
int learned_set_write(sqlite3 *db, void *data, GError **error);
int learned_sets_delete(sqlite3 *db, void *data, GError **error); /* all of its pack */

typedef struct LearnedList {
        char *battery;
        GArray *sets; /* gets the LearnedSets of its pack, newest first */
} LearnedList;

int learned_sets_list(sqlite3 *db, void *data, GError **error);

/* What a gauge was last given. */
typedef struct GaugeRecord {
        char gauge[IDENTITY_SIZE];
        char pack[IDENTITY_SIZE];      /* empty for a gauge that is not on record */
        char pack_name[IDENTITY_SIZE]; /* PackName= at the time */
        char loaded[FINGERPRINT_SIZE]; /* the model's fingerprint; empty while it is half loaded */
} GaugeRecord;

int gauge_record_read(sqlite3 *db, void *data, GError **error);
int gauge_record_write(sqlite3 *db, void *data, GError **error);
