#include "daemon/store/database.h"

#include "schema/migrations.h"

#define BUSY_TIMEOUT_MS 2000

static int fail(sqlite3 *db, GError **error) {
        int code = sqlite3_errcode(db);

        return error_set(error, code == SQLITE_CORRUPT || code == SQLITE_NOTADB ? -EUCLEAN : -EIO, "%s",
                         sqlite3_errmsg(db));
}

int database_execute(sqlite3 *db, const char *sql, GError **error) {
        return sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK ? 0 : fail(db, error);
}

int database_prepare(sqlite3 *db, const char *sql, sqlite3_stmt **ret, GError **error) {
        return sqlite3_prepare_v2(db, sql, -1, ret, NULL) == SQLITE_OK ? 0 : fail(db, error);
}

int database_step(sqlite3_stmt *statement, GError **error) {
        int result = sqlite3_step(statement);

        if (result == SQLITE_ROW || result == SQLITE_DONE)
                return result == SQLITE_ROW;

        return fail(sqlite3_db_handle(statement), error);
}

static void bind_all(sqlite3_stmt *statement, const char *types, va_list arguments) {
        for (int i = 0; types[i]; i++)
                if (types[i] == 's')
                        sqlite3_bind_text(statement, i + 1, va_arg(arguments, const char *), -1,
                                          SQLITE_TRANSIENT);
                else if (types[i] == 'd')
                        sqlite3_bind_double(statement, i + 1, va_arg(arguments, double));
                else if (types[i] == 'x')
                        sqlite3_bind_int64(statement, i + 1, va_arg(arguments, int64_t));
                else {
                        const Value *value = va_arg(arguments, const Value *);

                        if (value->known)
                                sqlite3_bind_int64(statement, i + 1, value->nano);
                }
}

int database_query(sqlite3 *db, sqlite3_stmt **ret, GError **error, const char *sql, const char *types,
                   ...) {
        g_autoptr(sqlite3_stmt) statement = NULL;
        va_list arguments;

        int r = database_prepare(db, sql, &statement, error);
        if (r < 0)
                return r;

        va_start(arguments, types);
        bind_all(statement, types, arguments);
        va_end(arguments);

        r = database_step(statement, error);
        if (ret)
                *ret = g_steal_pointer(&statement);
        return r;
}

static int read_version(sqlite3 *db, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;

        int r = database_prepare(db, "PRAGMA user_version", &statement, error);
        if (r >= 0)
                r = database_step(statement, error);

        return r < 0 ? r : sqlite3_column_int(statement, 0);
}

int database_open(const char *path, sqlite3 **ret, GError **error) {
        g_autoptr(sqlite3) db = NULL;

        if (sqlite3_open_v2(path, &db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX,
                            NULL) != SQLITE_OK)
                return fail(db, error);

        sqlite3_busy_timeout(db, BUSY_TIMEOUT_MS);

        /* Until it is known to be ours, closing must not change it either. */
        sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);

        int version = read_version(db, error);
        if (version < 0)
                return version;
        if (version > n_migrations)
                return error_set(
                        error, -EPROTONOSUPPORT,
                        "a newer gauged wrote it (format %d; this one knows up to %d); upgrade gauged, "
                        "or move the file away",
                        version, n_migrations);

        sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);

        int r = database_execute(
                db,
                "PRAGMA page_size = " G_STRINGIFY(
                        DATABASE_PAGE_SIZE) "; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; "
                                            "PRAGMA cache_size = -256; PRAGMA journal_size_limit = 2097152; "
                                            "PRAGMA temp_store = MEMORY",
                error);

        for (; r >= 0 && version < n_migrations; version++) {
                g_autofree char *sql =
                        g_strdup_printf("BEGIN IMMEDIATE; %s; PRAGMA user_version = %d; COMMIT",
                                        migrations[version], version + 1);

                r = database_execute(db, sql, error);
        }
        if (r < 0)
                return r;

        *ret = g_steal_pointer(&db);
        return 0;
}

int database_open_read_only(const char *path, sqlite3 **ret) {
        g_autofree char *log = g_strconcat(path, "-wal", NULL),
                        *escaped = g_uri_escape_string(path, NULL, FALSE);
        g_autofree char *uri =
                g_strdup_printf("file:%s?%s", escaped,
                                g_file_test(log, G_FILE_TEST_EXISTS) ? "vfs=unix-none" : "immutable=1");
        g_autoptr(sqlite3) db = NULL;

        if (sqlite3_open_v2(uri, &db, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, NULL) !=
            SQLITE_OK)
                return -EIO;

        sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);

        /* In this mode the index is in memory. */
        if (database_execute(db, "PRAGMA locking_mode = EXCLUSIVE; PRAGMA cache_size = -256", NULL) < 0 ||
            read_version(db, NULL) != n_migrations)
                return -EIO;

        *ret = g_steal_pointer(&db);
        return 0;
}

bool database_is_sound(const char *path) {
        g_autoptr(sqlite3) db = NULL;
        g_autoptr(sqlite3_stmt) verdict = NULL;

        return database_open_read_only(path, &db) >= 0 &&
               database_query(db, &verdict, NULL, "PRAGMA integrity_check(1)", "") > 0 &&
               streq(database_text(verdict, 0), "ok");
}
