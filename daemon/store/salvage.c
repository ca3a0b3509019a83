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

/* Row by row, up to the damage. Yields whether it reached the end. */
static bool copy_rows(sqlite3 *from, sqlite3 *to, const char *table, const char *order) {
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

        int r;
        while ((r = database_step(source, NULL)) > 0) {
                for (int i = 0; i < sqlite3_column_count(source); i++)
                        sqlite3_bind_value(target, i + 1, sqlite3_column_value(source, i));

                database_step(target, NULL);
                sqlite3_reset(target);
        }

        return r == 0;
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
        int n_carried = 0;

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
                int before = sqlite3_total_changes(store->db);

                database_execute(store->db, "BEGIN", NULL);
                if (!copy_rows(old, store->db, tables[i][0], NULL))
                        copy_rows(old, store->db, tables[i][0], tables[i][1]);

                if (database_execute(store->db, "COMMIT", i < DEAREST_TABLES ? error : NULL) >= 0)
                        n_carried += sqlite3_total_changes(store->db) - before;
                else if (i >= DEAREST_TABLES)
                        database_execute(store->db, "ROLLBACK", NULL);
                else {
                        g_clear_pointer(&store->db, sqlite3_close);
                        return -EIO;
                }
        }

        unlink(marker);
        log_error(NULL, "%s was corrupt. It is kept as %s, and %d rows that could be read are carried over",
                  store->path, aside, n_carried);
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
