#include "daemon/store/samples.h"

#define MS_PER_MINUTE INT64_C(60000)

/* After pack, tier, time_ms, epoch, state and after_gap. */
#define FIRST_NUMBER_COLUMN 6

/* At most eight times the one before, which bounds the rows that a point needs. */
const int64_t tier_widths_ms[TIER_COUNT] = {
        1, 5 * MS_PER_MINUTE, 30 * MS_PER_MINUTE, 180 * MS_PER_MINUTE, MS_PER_DAY, 4 * MS_PER_DAY
};

int64_t tier_floor(unsigned tier, int64_t time_ms) {
        int64_t width = tier_widths_ms[tier];

        return time_ms - (time_ms % width + width) % width;
}

int pack_id(sqlite3 *db, const char *identity, bool make, int64_t *ret, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;

        int r = make ? database_query(db, NULL, error,
                                      "INSERT OR IGNORE INTO packs (identity, chip) VALUES (?, '')", "s",
                                      identity)
                     : 0;
        if (r >= 0)
                r = database_query(db, &statement, error, "SELECT id FROM packs WHERE identity = ?", "s",
                                   identity);

        *ret = r > 0 ? sqlite3_column_int64(statement, 0) : 0;
        return r;
}

static Sample read_row(sqlite3_stmt *statement, unsigned tier) {
        Sample sample = {
                .time_ms = sqlite3_column_int64(statement, 2),
                .span_ms = tier == 0 ? 0 : tier_widths_ms[tier],
                .state = (unsigned) sqlite3_column_int(statement, 4) % STATE_COUNT,
                .after_gap = sqlite3_column_int(statement, 5),
        };

        for (int i = 0; i < NUMBER_COUNT; i++) {
                sqlite3_value *value = sqlite3_column_value(statement, FIRST_NUMBER_COLUMN + i);

                sample.numbers[i] =
                        sqlite3_value_type(value) == SQLITE_NULL ? NO_NUMBER : sqlite3_value_int(value);
        }

        return sample;
}

int samples_scan(sqlite3 *db, int64_t pack, unsigned tier, int64_t since_ms, int64_t until_ms,
                 SampleFunction function, void *userdata, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;

        int r = database_query(db, &statement, error,
                               "SELECT * FROM samples WHERE pack = ? AND tier = ? AND time_ms >= ? AND "
                               "time_ms < ? ORDER BY time_ms",
                               "xxxx", pack, (int64_t) tier, since_ms, until_ms);

        for (; r > 0; r = database_step(statement, error)) {
                Sample sample = read_row(statement, tier);

                r = function(&sample, userdata, error);
                if (r != 0)
                        break;
        }

        return r;
}

int samples_extent(sqlite3 *db, int64_t pack, unsigned tier, int64_t since_ms, int64_t until_ms,
                   int64_t *ret_first, int64_t *ret_last, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;

#define IN_RANGE " FROM samples WHERE pack = ?1 AND tier = ?2 AND time_ms >= ?3 AND time_ms < ?4)"
        int r = database_query(db, &statement, error,
                               "SELECT (SELECT min(time_ms)" IN_RANGE ", (SELECT max(time_ms)" IN_RANGE,
                               "xxxx", pack, (int64_t) tier, since_ms, until_ms);
        if (r < 0)
                return r;

        *ret_first = sqlite3_column_int64(statement, 0);
        *ret_last = sqlite3_column_int64(statement, 1);
        return sqlite3_column_type(statement, 0) != SQLITE_NULL;
}

typedef struct Writer {
        sqlite3_stmt *statement;
        int64_t pack;
        unsigned tier;
        SampleSum sum;
} Writer;

static int prepare_insert(sqlite3 *db, sqlite3_stmt **ret, GError **error) {
        g_autoptr(GString) sql = g_string_new("REPLACE INTO samples VALUES (?");

        for (int i = 1; i < FIRST_NUMBER_COLUMN + NUMBER_COUNT; i++)
                g_string_append(sql, ", ?");

        return database_prepare(db, g_string_append_c(sql, ')')->str, ret, error);
}

static int write_row(const Writer *writer, int64_t epoch, const Sample *sample, GError **error) {
        const int64_t keys[FIRST_NUMBER_COLUMN] = {
                writer->pack, writer->tier,  tier_floor(writer->tier, sample->time_ms),
                epoch,        sample->state, sample->after_gap
        };

        sqlite3_reset(writer->statement);
        sqlite3_clear_bindings(writer->statement);

        for (int i = 0; i < FIRST_NUMBER_COLUMN; i++)
                sqlite3_bind_int64(writer->statement, i + 1, keys[i]);
        for (int i = 0; i < NUMBER_COUNT; i++)
                if (sample->numbers[i] != NO_NUMBER)
                        sqlite3_bind_int(writer->statement, FIRST_NUMBER_COLUMN + i + 1, sample->numbers[i]);

        return database_step(writer->statement, error);
}

static int write_sum(Writer *writer, GError **error) {
        Sample sample = sample_sum_finish(&writer->sum);
        bool is_empty = writer->sum.n == 0;

        writer->sum = (SampleSum){};
        return is_empty ? 0 : write_row(writer, 0, &sample, error);
}

static int sum_up(const Sample *sample, void *userdata, GError **error) {
        Writer *writer = userdata;

        int r = tier_floor(writer->tier, sample->time_ms) ==
                                tier_floor(writer->tier, writer->sum.sample.time_ms)
                        ? 0
                        : write_sum(writer, error);

        sample_sum_add(&writer->sum, sample);
        return r;
}

/* Makes anew each row that covers any of the range, so it does not matter what they held. Only a range
 * that samples have left is cleared first, since that rewrites the pages around it. */
static int roll_up(sqlite3 *db, Writer *writer, int64_t first_ms, int64_t last_ms, bool vacated,
                   GError **error) {
        int r = 0;

        for (writer->tier = 1; writer->tier < TIER_COUNT && r >= 0; writer->tier++) {
                int64_t since_ms = tier_floor(writer->tier, first_ms),
                        until_ms = tier_floor(writer->tier, last_ms) + tier_widths_ms[writer->tier];

                if (vacated)
                        r = database_query(db, NULL, error,
                                           "DELETE FROM samples WHERE pack = ? AND tier = ? AND time_ms >= "
                                           "? AND time_ms < ?",
                                           "xxxx", writer->pack, (int64_t) writer->tier, since_ms, until_ms);
                if (r >= 0)
                        r = samples_scan(db, writer->pack, writer->tier - 1, since_ms, until_ms, sum_up,
                                         writer, error);
                if (r >= 0)
                        r = write_sum(writer, error);
        }

        return r;
}

int samples_append(sqlite3 *db, int64_t pack, int64_t epoch, const Sample *samples, size_t n,
                   GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;

        int r = prepare_insert(db, &statement, error);
        Writer writer = { statement, pack };

        for (size_t i = 0; i < n && r >= 0; i++)
                r = write_row(&writer, epoch, &samples[i], error);

        return r < 0 ? r : roll_up(db, &writer, samples[0].time_ms, samples[n - 1].time_ms, false, error);
}

static int shift_pack(sqlite3 *db, Writer *writer, int64_t epoch, int64_t shift_ms, GError **error) {
        g_autoptr(sqlite3_stmt) extent = NULL;

        int r = database_query(
                db, &extent, error,
                "SELECT min(time_ms), max(time_ms) FROM samples WHERE pack = ? AND tier = 0 AND epoch = ?",
                "xx", writer->pack, epoch);
        if (r < 0 || sqlite3_column_type(extent, 0) == SQLITE_NULL)
                return r;

        int64_t first_ms = sqlite3_column_int64(extent, 0), last_ms = sqlite3_column_int64(extent, 1);

        /* By way of a tier that is not one, so that no sample lands on another that has yet to move. */
        r = database_query(db, NULL, error,
                           "UPDATE samples SET tier = -1 WHERE pack = ? AND tier = 0 AND epoch = ?", "xx",
                           writer->pack, epoch);
        if (r >= 0)
                r = database_query(db, NULL, error,
                                   "UPDATE OR REPLACE samples SET tier = 0, time_ms = time_ms + ? WHERE "
                                   "pack = ? AND tier = -1",
                                   "xx", shift_ms, writer->pack);
        if (r >= 0)
                r = roll_up(db, writer, first_ms, last_ms, true, error);

        return r < 0 ? r : roll_up(db, writer, first_ms + shift_ms, last_ms + shift_ms, false, error);
}

int samples_shift(sqlite3 *db, int64_t epoch, int64_t shift_ms, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL, packs = NULL;

        int r = prepare_insert(db, &statement, error);
        if (r >= 0)
                r = database_query(db, &packs, error, "SELECT id FROM packs", "");

        for (; r > 0; r = database_step(packs, error)) {
                r = shift_pack(db, &(Writer){ statement, sqlite3_column_int64(packs, 0) }, epoch, shift_ms,
                               error);
                if (r < 0)
                        break;
        }

        return r;
}
