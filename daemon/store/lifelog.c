#include "daemon/store/lifelog.h"

#include "daemon/store/database.h"

/* After the pack and the page come the values, in the order of LogValue, then the failures and the words. */
#define FIRST_VALUE_COLUMN 2
#define FAILURES_COLUMN (FIRST_VALUE_COLUMN + LOG_VALUE_COUNT)

int log_index_read(sqlite3 *db, void *data, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;
        LogIndex *index = data;

        int r = database_query(db, &statement, error,
                               "SELECT page FROM lifelog WHERE pack = ? AND page BETWEEN 1 AND ?", "sx",
                               index->pack, (int64_t) LOG_PAGES_MAX);
        for (; r > 0; r = database_step(statement, error))
                index->stored[sqlite3_column_int(statement, 0) - 1] = true;

        return r;
}

static int write_page(sqlite3 *db, const char *pack, const LogPage *page, GError **error) {
        g_autofree char *failures = g_strjoinv(" ", (char **) page->failures);
        g_autoptr(GString) words = g_string_new(NULL);
        g_autoptr(sqlite3_stmt) statement = NULL;

        for (size_t i = 0; i < LOG_PAGE_WORDS; i++)
                g_string_append_printf(words, "%s%04x", i > 0 ? " " : "", page->words[i]);

        int r = database_prepare(
                db, "INSERT OR IGNORE INTO lifelog VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                &statement, error);
        if (r < 0)
                return r;

        sqlite3_bind_text(statement, 1, pack, -1, SQLITE_STATIC);
        sqlite3_bind_int(statement, 2, (int) page->number);
        for (int i = 0; i < LOG_VALUE_COUNT; i++)
                if (page->values[i].known)
                        sqlite3_bind_double(statement, FIRST_VALUE_COLUMN + 1 + i,
                                            value_to_double(page->values[i], UNIT));
        sqlite3_bind_text(statement, FAILURES_COLUMN + 1, failures, -1, SQLITE_STATIC);
        sqlite3_bind_text(statement, FAILURES_COLUMN + 2, words->str, -1, SQLITE_STATIC);

        return database_step(statement, error);
}

int log_batch_write(sqlite3 *db, void *data, GError **error) {
        const LogBatch *batch = data;
        int r = 0;

        for (unsigned i = 0; i < batch->n_pages && r >= 0; i++)
                r = write_page(db, batch->pack, &batch->pages[i], error);

        return r;
}

static char **split_column(sqlite3_stmt *statement, int column) {
        g_autofree char *text =
                g_utf8_make_valid((const char *) sqlite3_column_text(statement, column) ?: "", -1);

        return g_strsplit(text, " ", -1);
}

static LogPage read_page(sqlite3_stmt *statement) {
        g_auto(GStrv) failures = split_column(statement, FAILURES_COLUMN);
        g_auto(GStrv) words = split_column(statement, FAILURES_COLUMN + 1);
        LogPage page = { .number = (unsigned) sqlite3_column_int(statement, 1) };

        for (int i = 0; i < LOG_VALUE_COUNT; i++)
                if (sqlite3_column_type(statement, FIRST_VALUE_COLUMN + i) != SQLITE_NULL)
                        page.values[i] = value_of(llround(
                                sqlite3_column_double(statement, FIRST_VALUE_COLUMN + i) * (double) UNIT));

        for (size_t i = 0; i < FLAGS_MAX && failures[i]; i++)
                page.failures[i] = g_intern_string(failures[i]);
        for (size_t i = 0; i < LOG_PAGE_WORDS && words[i]; i++)
                page.words[i] = (uint16_t) g_ascii_strtoull(words[i], NULL, 16);

        return page;
}

int log_pages_read(sqlite3 *db, const char *pack, GArray *pages, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;

        int r = database_query(db, &statement, error,
                               "SELECT * FROM lifelog WHERE pack = ? ORDER BY page LIMIT ?", "sx", pack,
                               (int64_t) LOG_PAGES_MAX);
        for (; r > 0; r = database_step(statement, error)) {
                LogPage page = read_page(statement);

                g_array_append_val(pages, page);
        }

        return r;
}
