#pragma once

/* Opening the database, and SQLite's errors as ours. */

#include <sqlite3.h>

#include "common/error.h"
#include "common/reading.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(sqlite3, sqlite3_close)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(sqlite3_stmt, sqlite3_finalize)

/* Small, since a flush changes a little of each tier. */
#define DATABASE_PAGE_SIZE 2048

/* Errors are -EIO, or -EUCLEAN for a database that is corrupt. */

/* Creates or migrates it. */
int database_open(const char *path, sqlite3 **ret, GError **error);

/* For a disk that will not even take the index of the write-ahead log. It takes no locks. */
int database_open_read_only(const char *path, sqlite3 **ret);

/* SQLite also calls a database corrupt when one read of the disk has failed. This reads all of it. */
bool database_is_sound(const char *path);

int database_execute(sqlite3 *db, const char *sql, GError **error);
int database_prepare(sqlite3 *db, const char *sql, sqlite3_stmt **ret, GError **error);

/* 1 for a row, 0 at the end. */
int database_step(sqlite3_stmt *statement, GError **error);

/* Prepares, binds and takes the first step. 'types' has a letter for each argument: s for text, x for an
 * int64_t, d for a double, v for a pointer to a Value. 'ret' may be NULL. */
int database_query(sqlite3 *db, sqlite3_stmt **ret, GError **error, const char *sql, const char *types, ...);

static inline const char *database_text(sqlite3_stmt *statement, int column) {
        return (const char *) sqlite3_column_text(statement, column) ?: "";
}
