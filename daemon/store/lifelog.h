#pragma once

/* The table of the chips' own logs. The functions are StoreWork. */

#include "chips/lifelog.h"
#include "daemon/store/store.h"

typedef struct LogIndex {
        char pack[IDENTITY_SIZE];
        bool stored[LOG_PAGES_MAX];
} LogIndex;

int log_index_read(sqlite3 *db, void *data, GError **error);

#define LOG_BATCH_PAGES 32

typedef struct LogBatch {
        char pack[IDENTITY_SIZE];
        LogPage pages[LOG_BATCH_PAGES];
        unsigned n_pages;
} LogBatch;

int log_batch_write(sqlite3 *db, void *data, GError **error);

/* Appends the pack's LogPages, oldest first. Their failures are interned strings. */
int log_pages_read(sqlite3 *db, const char *pack, GArray *pages, GError **error);
