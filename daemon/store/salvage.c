#include <stdio.h>
#include <stdlib.h>

#include "daemon/log.h"
#include "daemon/store/store-private.h"

/* What is dearest comes first, in case the disk fills up. With each, the order that walks it from its other
 * end. */
static const char *const tables[][2] = {
        { "learned", "id DESC" },
        { "gauges", "gauge DESC" },
        { "settings", "battery DESC, topic DESC, name DESC" },
        { "packs", "id DESC" },
        { "places", "battery DESC" },
        { "epochs", "id DESC" },
        { "events", "id DESC" },
        { "lifelog", "pack DESC, page DESC" },
        { "sessions", "pack DESC, start_ms DESC" },
        { "samples", "pack DESC, tier DESC, time_ms DESC" },
};

/* Up to "epochs". Without these nothing else may be written, since it would take their numbers. */
#define DEAREST_TABLES 6

/* Keeps the write-ahead log small, and what was copied before the disk filled up. */
#define ROWS_PER_COMMIT 2000

/* A link to the corrupt file, for as long as its rows are not carried over. */
#define UNFINISHED_SUFFIX ".salvaging"

static int set_aside(const char *path, GError **error) {
        g_autofree char *marker = g_strconcat(path, UNFINISHED_SUFFIX, NULL);
        static const char *const suffixes[] = { "-wal", "-shm", "" };
        g_autofree char *aside = NULL;

        for (unsigned n = 1; !aside || g_file_test(aside, G_FILE_TEST_EXISTS); n++) {
                g_free(aside);
                aside = g_strdup_printf("%s.corrupt-%u", path, n);
        }

        g_autofree char *name = g_path_get_basename(aside);
        if (symlink(name, marker) < 0 && errno != EEXIST)
                return error_set(error, -EIO, "it is corrupt, and cannot be set aside: %s",
                                 g_strerror(errno));

        for (size_t i = 0; i < G_N_ELEMENTS(suffixes); i++) {
                g_autofree char *from = g_strconcat(path, suffixes[i], NULL),
                                *to = g_strconcat(aside, suffixes[i], NULL);

                if (rename(from, to) < 0 && errno != ENOENT)
                        return error_set(error, -EIO, "it is corrupt, and cannot be set aside: %s",
                                         g_strerror(errno));
        }

        return 0;
}

/* Row by row, up to the damage. Yields whether it reached the end; or fails, if it cannot write. */
static int copy_rows(sqlite3 *from, sqlite3 *to, const char *table, const char *order, GError **error) {
        g_autofree char *select =
                g_strconcat("SELECT * FROM ", table, order ? " ORDER BY " : NULL, order, NULL);
        g_autoptr(sqlite3_stmt) source = NULL, target = NULL;
        g_autoptr(GString) insert = g_string_new(NULL);

        if (database_prepare(from, select, &source, NULL) < 0)
                return false;

        g_string_printf(insert, "INSERT OR IGNORE INTO %s VALUES (?", table);
        for (int i = 1; i < sqlite3_column_count(source); i++)
                g_string_append(insert, ", ?");
        if (database_prepare(to, g_string_append_c(insert, ')')->str, &target, NULL) < 0)
                return false;

        for (unsigned n_rows = 1;; n_rows++) {
                int r = database_step(source, NULL);
                if (r <= 0)
                        return r == 0;

                for (int i = 0; i < sqlite3_column_count(source); i++)
                        sqlite3_bind_value(target, i + 1, sqlite3_column_value(source, i));

                /* A row that is nonsense fails alone. Trouble with the disk ends the transaction. */
                g_autoptr(GError) failure = NULL;
                if (database_step(target, &failure) < 0 &&
                    (sqlite3_get_autocommit(to) || sqlite3_errcode(to) == SQLITE_FULL))
                        return error_set(error, -EIO, "%s", failure->message);
                sqlite3_reset(target);

                if (n_rows % ROWS_PER_COMMIT == 0 && database_execute(to, "COMMIT; BEGIN", error) < 0)
                        return -EIO;
        }
}

static int copy_table(sqlite3 *from, sqlite3 *to, const char *const table[2], GError **error) {
        int r = database_execute(to, "BEGIN", error);
        if (r >= 0)
                r = copy_rows(from, to, table[0], NULL, error);
        if (r == 0)
                r = copy_rows(from, to, table[0], table[1], error);
        if (r >= 0)
                r = database_execute(to, "COMMIT", error);
        if (r < 0)
                database_execute(to, "ROLLBACK", NULL);

        return r;
}

/* The first page is the most written, and all else hangs on it. A new database's may lead to the same
 * schema. The file itself does not change. */
static void lend_first_page(sqlite3 *old, GMappedFile *file, sqlite3 *new) {
        uint8_t *data = (uint8_t *) g_mapped_file_get_contents(file);
        sqlite3_int64 size = (sqlite3_int64) g_mapped_file_get_length(file), new_size;
        uint8_t *image = size > DATABASE_PAGE_SIZE ? sqlite3_serialize(new, "main", &new_size, 0) : NULL;

        if (!image)
                return;

        memcpy(data, image, DATABASE_PAGE_SIZE);
        sqlite3_free(image);

        /* No write-ahead log, and as many pages as the file has: SQLite's "Database File Format", 1.3. */
        memset(data + 18, 1, 2);
        memset(data + 28, 0, 4);
        sqlite3_deserialize(old, "main", data, size, size, SQLITE_DESERIALIZE_READONLY);
}

int store_finish_salvage(Store *store, GError **error) {
        g_autofree char *marker = g_strconcat(store->path, UNFINISHED_SUFFIX, NULL),
                        *aside = realpath(marker, NULL);
        g_autoptr(GMappedFile) mapped = NULL;
        g_autoptr(sqlite3) old = NULL;

        if (!aside)
                return 0;

        /* This makes SQLite put up with a file that was cut short. */
        if (sqlite3_open_v2(aside, &old, SQLITE_OPEN_READONLY, NULL) == SQLITE_OK)
                database_execute(old, "PRAGMA writable_schema = ON", NULL);

        if (database_execute(old, "SELECT id FROM learned LIMIT 0", NULL) < 0 &&
            (mapped = g_mapped_file_new(aside, TRUE, NULL))) {
                g_clear_pointer(&old, sqlite3_close);
                if (sqlite3_open(":memory:", &old) == SQLITE_OK)
                        lend_first_page(old, mapped, store->db);
        }

        for (size_t i = 0; i < G_N_ELEMENTS(tables); i++) {
                g_autoptr(GError) failure = NULL;

                if (copy_table(old, store->db, tables[i], &failure) >= 0)
                        continue;
                if (i < DEAREST_TABLES) {
                        g_clear_pointer(&store->db, sqlite3_close);
                        return error_set(error, -EIO, "%s", failure->message);
                }

                log_error(NULL, "Not all of the table %s is carried over from %s: %s", tables[i][0], aside,
                          failure->message);
        }

        unlink(marker);
        log_error(NULL, "%s was corrupt. It is kept as %s, and what could be read is carried over",
                  store->path, aside);
        return 0;
}

int store_salvage(Store *store, GError **error) {
        int r = set_aside(store->path, error);
        if (r >= 0)
                r = database_open(store->path, &store->db, error);
        if (r < 0)
                return r == -EUCLEAN ? -EIO : r;

        return store_finish_salvage(store, error);
}
