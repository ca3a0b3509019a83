#include "daemon/store/learned.h"

#include "daemon/store/database.h"

#define SET_COLUMNS "id, time_ms, reason, pack, model, cycles_percent, full_capacity_uah, words"
#define LIST_MAX 256

#define COLUMN_TEXT(statement, column, buffer)                                                              \
        g_strlcpy(buffer, (const char *) sqlite3_column_text(statement, column) ?: "", sizeof(buffer))

/* "RComp0=0049 TempCo=1e38" */
static char *format_words(const Learned *learned) {
        GString *text = g_string_new(NULL);

        for (LearnedWord i = 0; i < LEARNED_COUNT; i++)
                if (learned->present & BIT(i))
                        g_string_append_printf(text, "%s%s=%04x", text->len > 0 ? " " : "",
                                               learned_word_names[i], learned->words[i]);

        return g_string_free(text, FALSE);
}

static void parse_words(const char *text, Learned *learned) {
        g_auto(GStrv) tokens = g_strsplit_set(text ?: "", " =", -1);

        for (char **token = tokens; token[0] && token[1]; token += 2) {
                int index = word_parse(token[0], learned_word_names, NULL);

                if (index >= 0) {
                        learned->words[index] = (uint16_t) g_ascii_strtoull(token[1], NULL, 16);
                        learned->present |= BIT(index);
                }
        }
}

static LearnedSet read_set(sqlite3_stmt *statement) {
        LearnedSet set = {
                .number = sqlite3_column_int64(statement, 0),
                .time.realtime_usec = sqlite3_column_int64(statement, 1) * USEC_PER_MSEC,
                .learned.cycles_percent = sqlite3_column_int64(statement, 5),
                .learned.full_capacity_nah = sqlite3_column_int64(statement, 6) * MICRO,
        };

        COLUMN_TEXT(statement, 2, set.reason);
        COLUMN_TEXT(statement, 3, set.pack);
        COLUMN_TEXT(statement, 4, set.model);
        parse_words((const char *) sqlite3_column_text(statement, 7), &set.learned);
        return set;
}

/* By number, not by time: a board may not know the time. */
int learned_set_read(sqlite3 *db, void *data, GError **error) {
        g_autoptr(sqlite3_stmt) newest = NULL, wanted = NULL;
        LearnedSet *set = data;

        int r = database_query(db, &newest, error,
                               "SELECT cycles_percent FROM learned WHERE pack = ? ORDER BY id DESC LIMIT 1",
                               "s", set->pack);
        if (r <= 0)
                return r;

        int64_t cycles_percent = sqlite3_column_int64(newest, 0);

        r = database_query(
                db, &wanted, error,
                "SELECT " SET_COLUMNS
                " FROM learned WHERE pack = ? AND model = ? AND ? IN (0, id) ORDER BY id DESC LIMIT 1",
                "ssx", set->pack, set->model, set->number);
        if (r > 0)
                *set = read_set(wanted);

        set->learned.cycles_percent = cycles_percent;
        return r;
}

int learned_set_write(sqlite3 *db, void *data, GError **error) {
        const LearnedSet *set = data;
        g_autofree char *words = format_words(&set->learned);

        int r = database_query(db, NULL, error,
                               "INSERT INTO learned (" SET_COLUMNS
                               ", epoch) VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, (SELECT max(id) FROM epochs))",
                               "xsssxxs", set->time.realtime_usec / USEC_PER_MSEC, set->reason, set->pack,
                               set->model, set->learned.cycles_percent,
                               set->learned.full_capacity_nah / MICRO, words);
        if (r < 0)
                return r;

        return database_query(db, NULL, error,
                              "DELETE FROM learned WHERE id IN (SELECT id FROM learned WHERE pack = ? AND "
                              "model = ? ORDER BY id DESC "
                              "LIMIT -1 OFFSET " G_STRINGIFY(GENERATIONS_KEPT) ")",
                              "ss", set->pack, set->model);
}

int learned_sets_delete(sqlite3 *db, void *data, GError **error) {
        return database_query(db, NULL, error, "DELETE FROM learned WHERE pack = ?", "s",
                              ((LearnedSet *) data)->pack);
}

int learned_sets_list(sqlite3 *db, void *data, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;
        LearnedList *list = data;

        int r = database_query(db, &statement, error,
                               "SELECT " SET_COLUMNS " FROM learned WHERE pack = (SELECT identity FROM "
                               "packs JOIN places ON places.pack = packs.id "
                               "WHERE battery = ?) ORDER BY id DESC LIMIT " G_STRINGIFY(LIST_MAX),
                               "s", list->battery);

        for (; r > 0; r = database_step(statement, error)) {
                LearnedSet set = read_set(statement);

                g_array_append_val(list->sets, set);
        }

        return r;
}

int gauge_record_read(sqlite3 *db, void *data, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;
        GaugeRecord *record = data;

        int r = database_query(db, &statement, error,
                               "SELECT pack, pack_name, loaded FROM gauges WHERE gauge = ?", "s",
                               record->gauge);
        if (r <= 0)
                return r;

        COLUMN_TEXT(statement, 0, record->pack);
        COLUMN_TEXT(statement, 1, record->pack_name);
        COLUMN_TEXT(statement, 2, record->loaded);
        return 0;
}

int gauge_record_write(sqlite3 *db, void *data, GError **error) {
        const GaugeRecord *record = data;

        return database_query(db, NULL, error, "REPLACE INTO gauges VALUES (?, ?, ?, ?)", "ssss",
                              record->gauge, record->pack, record->pack_name, record->loaded);
}
