#include "daemon/store/samples.h"

static int run_with_texts(sqlite3 *db, const char *sql, const char *first, const char *second,
                          GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;

        int r = database_prepare(db, sql, &statement, error);
        if (r < 0)
                return r;

        sqlite3_bind_text(statement, 1, first, -1, SQLITE_STATIC);
        sqlite3_bind_text(statement, 2, second, -1, SQLITE_STATIC);
        return database_step(statement, error);
}

int packs_place(sqlite3 *db, const char *battery, const char *identity, const char *chip, GError **error) {
        int r = run_with_texts(db, "INSERT OR IGNORE INTO packs (identity, chip) VALUES (?, ?)", identity,
                               chip, error);
        if (r < 0)
                return r;

        return run_with_texts(db, "REPLACE INTO places SELECT ?, id FROM packs WHERE identity = ?", battery,
                              identity, error);
}

static void bind_value(sqlite3_stmt *statement, int index, Value value, int64_t scale) {
        if (value.known)
                sqlite3_bind_int64(statement, index, divide_rounded(value.nano, scale));
}

int samples_insert(sqlite3 *db, const char *identity, int64_t time_usec, const Reading *reading,
                   bool after_gap, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;

        int r = database_prepare(
                db,
                "REPLACE INTO samples SELECT id, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ? FROM packs "
                "WHERE identity = ?",
                &statement, error);
        if (r < 0)
                return r;

        sqlite3_bind_int64(statement, 1, time_usec / USEC_PER_MSEC);
        sqlite3_bind_int(statement, 2, (int) reading->state);
        sqlite3_bind_int(statement, 3, after_gap);
        bind_value(statement, 4, reading->percentage, 100 * MICRO);
        bind_value(statement, 5, reading->voltage_v, MICRO);
        bind_value(statement, 6, reading->current_a, MICRO);
        bind_value(statement, 7, reading->temperature_c, MILLI);
        bind_value(statement, 8, reading->charge_ah, MICRO);
        for (int i = 0; i < CELLS_MAX; i++)
                bind_value(statement, 9 + i, reading->cell_voltages_v[i], MICRO);
        sqlite3_bind_text(statement, 13, identity, -1, SQLITE_STATIC);

        return database_step(statement, error);
}

#define RANGE(column, scale)                                                                                \
        "min(" column ")/" scale ", avg(" column ")/" scale ", max(" column ")/" scale ", "

/* Without points, each sample is a bucket of its own. */
static const char query_sql[] =
        "WITH chosen AS NOT MATERIALIZED (SELECT * FROM samples WHERE time_ms >= ?2 AND time_ms < ?3 AND "
        "    pack = (SELECT pack FROM places WHERE battery = ?1)), "
        "extent AS (SELECT min(time_ms) AS first, iif(?4, (max(time_ms) - min(time_ms)) / ?4 + 1, 1) AS "
        "width "
        "    FROM chosen) "
        "SELECT min(time_ms), max(time_ms) - min(time_ms), max(time_ms * 8 + state) % 8, "
        "max(after_gap), " RANGE("percent_ppm", "1e4") RANGE("voltage_uv", "1e6") RANGE("current_ua", "1e6")
                RANGE("temperature_mc",
                      "1e3") "avg(charge_uah)/1e3, avg(cell1_uv)/1e6, avg(cell2_uv)/1e6, avg(cell3_uv)/1e6, "
                             "avg(cell4_uv)/1e6 "
                             "FROM chosen, extent GROUP BY (time_ms - first) / width ORDER BY 1 LIMIT ?5";

static double column_number(sqlite3_stmt *statement, int column) {
        return sqlite3_column_type(statement, column) == SQLITE_NULL
                       ? (double) NAN
                       : sqlite3_column_double(statement, column);
}

static SampleRow read_row(sqlite3_stmt *statement) {
        SampleRow row = {
                .time_usec = sqlite3_column_int64(statement, 0) * USEC_PER_MSEC,
                .span_usec = sqlite3_column_int64(statement, 1) * USEC_PER_MSEC,
                .state = sqlite3_column_int(statement, 2),
                .after_gap = sqlite3_column_int(statement, 3),
        };
        int column = 4;

        for (size_t i = 0; i < RANGED_COUNT; i++, column += 3)
                row.ranges[i] =
                        (Range){ column_number(statement, column), column_number(statement, column + 1),
                                 column_number(statement, column + 2) };

        row.charge_mah = column_number(statement, column++);
        while (row.n_cells < CELLS_MAX && !isnan(column_number(statement, column)))
                row.cell_voltages_v[row.n_cells++] = column_number(statement, column++);

        return row;
}

static int64_t msec_rounded_up(int64_t usec) {
        return usec / USEC_PER_MSEC + (usec % USEC_PER_MSEC > 0);
}

int samples_query(sqlite3 *db, const char *battery, const SampleQuery *query, SampleAnswer *answer,
                  GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;

        int r = database_prepare(db, query_sql, &statement, error);
        if (r < 0)
                return r;

        sqlite3_bind_text(statement, 1, battery, -1, SQLITE_STATIC);
        sqlite3_bind_int64(statement, 2, msec_rounded_up(query->since_usec));
        sqlite3_bind_int64(statement, 3, msec_rounded_up(query->until_usec));
        sqlite3_bind_int64(statement, 4, query->points);
        sqlite3_bind_int(statement, 5, SAMPLE_ROWS_MAX + 1);

        while ((r = database_step(statement, error)) > 0) {
                SampleRow row = read_row(statement);

                if (answer->rows->len < SAMPLE_ROWS_MAX)
                        g_array_append_val(answer->rows, row);
                else
                        answer->next_usec = row.time_usec;
        }

        return r;
}
