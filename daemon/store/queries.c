#include "daemon/store/queries.h"

#include "common/text-file.h"
#include "daemon/store/samples.h"

/* Well beyond any clock, and far from overflow. */
#define TIME_LIMIT_MS (INT64_C(1) << 50)

typedef struct Search {
        Query query;
        char *subject;
        AnswerFunction function;
        void *userdata;
        Answer answer;

        Store *store;
        const char *identity; /* interned; NULL if the battery never had a pack */
        int64_t pack, since_ms, until_ms;

        /* Samples are summed up in buckets. */
        int64_t origin_ms, width_ms, bucket;
        SampleSum sum;
} Search;

static int64_t milliseconds_up(int64_t usec) {
        return CLAMP(usec / USEC_PER_MSEC + (usec % USEC_PER_MSEC > 0), -TIME_LIMIT_MS, TIME_LIMIT_MS);
}

static int find_pack(Search *s, GError **error) {
        /* Not interned here, since the subject may be any caller's text. */
        const Place *place =
                g_hash_table_lookup(s->store->places, g_quark_to_string(g_quark_try_string(s->subject)));
        g_autoptr(sqlite3_stmt) statement = NULL;

        s->identity = place ? place->pack : NULL;
        if (!s->store->db)
                return 0;
        if (place)
                return pack_id(s->store->db, place->pack, false, &s->pack, error);

        int r = database_query(s->store->db, &statement, error,
                               "SELECT id, identity FROM places JOIN packs ON pack = id WHERE battery = ?",
                               "s", s->subject);
        if (r > 0) {
                s->pack = sqlite3_column_int64(statement, 0);
                s->identity = g_intern_string(database_text(statement, 1));
        }

        return r;
}

static void close_bucket(Search *s) {
        Sample sample = sample_sum_finish(&s->sum);

        if (s->query.topic == TOPIC_DAYS)
                sample.time_ms = tier_floor(TIER_DAYS, sample.time_ms);
        if (s->sum.n > 0)
                g_array_append_val(s->answer.rows, sample);

        s->sum = (SampleSum){};
}

static int take_sample(const Sample *sample, void *userdata, GError **error) {
        Search *s = userdata;
        int64_t bucket = MAX(sample->time_ms - s->origin_ms, 0) / s->width_ms;

        if (s->sum.n > 0 && bucket != s->bucket)
                close_bucket(s);

        if (s->answer.rows->len == (s->query.topic == TOPIC_DAYS ? LIST_ROWS_MAX : SAMPLE_ROWS_MAX)) {
                s->answer.next = (s->query.topic == TOPIC_DAYS ? tier_floor(TIER_DAYS, sample->time_ms)
                                                               : sample->time_ms) *
                                 USEC_PER_MSEC;
                return 1;
        }

        s->bucket = bucket;
        sample_sum_add(&s->sum, sample);
        return 0;
}

static int scan_backlog(Search *s, SampleFunction function) {
        const GArray *pending = s->store->backlog.samples;
        int r = 0;

        for (unsigned i = 0; i < pending->len && r == 0; i++) {
                PendingSample p = g_array_index(pending, PendingSample, i);

                p.sample.time_ms += s->store->epoch.offset_ms;
                if (p.pack == s->identity && p.sample.time_ms >= s->since_ms &&
                    p.sample.time_ms < s->until_ms)
                        r = function(&p.sample, s, NULL);
        }

        return r;
}

/* Where this tier has been pruned, the coarser ones stand in. */
static int scan_stored(Search *s, unsigned finest, int64_t since_ms, GError **error) {
        int64_t untils_ms[TIER_COUNT], first_ms, last_ms;
        unsigned tier = finest;
        int r = 0;

        for (untils_ms[tier] = s->until_ms; tier + 1 < TIER_COUNT && since_ms < untils_ms[tier]; tier++) {
                r = samples_extent(s->store->db, s->pack, tier, -TIME_LIMIT_MS, TIME_LIMIT_MS, &first_ms,
                                   &last_ms, error);
                if (r < 0)
                        return r;

                untils_ms[tier + 1] =
                        r > 0 ? MIN(tier_floor(tier + 1, first_ms), untils_ms[tier]) : untils_ms[tier];
        }

        for (r = 0; r == 0; tier--) {
                r = samples_scan(s->store->db, s->pack, tier, since_ms, untils_ms[tier], take_sample, s,
                                 error);
                if (tier == finest)
                        break;
        }

        return r;
}

static int widen_extent(const Sample *sample, void *userdata, GError **error) {
        Search *s = userdata;

        s->origin_ms = MIN(s->origin_ms, sample->time_ms);
        s->bucket = MAX(s->bucket, sample->time_ms);
        return 0;
}

/* Points share out the time for which there are samples, not the time that was asked for. */
static int choose_buckets(Search *s, GError **error) {
        s->origin_ms = TIME_LIMIT_MS;
        s->bucket = -TIME_LIMIT_MS;
        scan_backlog(s, widen_extent);

        for (unsigned tier = 0; tier < TIER_COUNT && s->pack != 0; tier++) {
                int64_t first_ms, last_ms;

                int r = samples_extent(s->store->db, s->pack, tier, s->since_ms, s->until_ms, &first_ms,
                                       &last_ms, error);
                if (r < 0)
                        return r;

                if (r > 0 && first_ms < tier_floor(tier, s->origin_ms))
                        s->origin_ms = first_ms;
                if (r > 0)
                        s->bucket = MAX(s->bucket, last_ms);
        }

        s->width_ms = MAX(s->bucket - s->origin_ms, 0) / s->query.points + 1;
        return 0;
}

static int find_samples(Search *s, GError **error) {
        unsigned tier = 0;

        s->origin_ms = s->query.topic == TOPIC_DAYS ? 0 : -TIME_LIMIT_MS;
        s->width_ms = s->query.topic == TOPIC_DAYS ? MS_PER_DAY : 1;

        int r = s->query.points > 0 ? choose_buckets(s, error) : 0;
        if (r < 0)
                return r;

        while (tier + 1 < TIER_COUNT && tier_widths_ms[tier + 1] <= s->width_ms)
                tier++;

        if (s->query.topic == TOPIC_DAYS)
                s->since_ms = tier_floor(TIER_DAYS, s->since_ms);
        if (s->pack != 0)
                r = scan_stored(s, tier, s->query.points > 0 ? tier_floor(tier, s->origin_ms) : s->since_ms,
                                error);
        if (r == 0)
                r = scan_backlog(s, take_sample);
        if (r == 0)
                close_bucket(s);

        return r;
}

static double column_number(sqlite3_stmt *statement, int column) {
        return sqlite3_column_type(statement, column) == SQLITE_NULL
                       ? (double) NAN
                       : sqlite3_column_double(statement, column);
}

/* A session that waits is newer than the stored row with its start. Yields whether there is room for more.
 */
static bool take_session(Search *s, const Session *session) {
        GArray *rows = s->answer.rows;

        if (rows->len > 0 && g_array_index(rows, Session, rows->len - 1).start_ms == session->start_ms)
                g_array_set_size(rows, rows->len - 1);

        if (rows->len == LIST_ROWS_MAX)
                s->answer.next = session->start_ms * USEC_PER_MSEC;
        else
                g_array_append_vals(rows, session, 1);

        return s->answer.next == 0;
}

static int find_sessions(Search *s, GError **error) {
        const GArray *pending = s->store->backlog.sessions;
        g_autoptr(sqlite3_stmt) row = NULL;

        int r = s->pack == 0 ? 0
                             : database_query(s->store->db, &row, error,
                                              "SELECT * FROM sessions WHERE pack = ? AND start_ms >= ? AND "
                                              "start_ms < ? ORDER BY start_ms",
                                              "xxx", s->pack, s->since_ms, s->until_ms);

        for (; r > 0; r = database_step(row, error)) {
                int64_t start_ms = sqlite3_column_int64(row, 1);
                Session session = { sqlite3_column_int(row, 3),
                                    false,
                                    start_ms,
                                    start_ms + sqlite3_column_int64(row, 2),
                                    column_number(row, 4),
                                    column_number(row, 5),
                                    column_number(row, 6) / 1000,
                                    column_number(row, 7),
                                    column_number(row, 8),
                                    column_number(row, 9),
                                    column_number(row, 10) };

                if (!take_session(s, &session))
                        return 0;
        }

        for (unsigned i = 0; i < pending->len && r == 0; i++) {
                PendingSession p = g_array_index(pending, PendingSession, i);

                p.session.start_ms += s->store->epoch.offset_ms;
                p.session.end_ms += s->store->epoch.offset_ms;
                if (p.pack == s->identity && p.session.start_ms >= s->since_ms &&
                    p.session.start_ms < s->until_ms && !take_session(s, &p.session))
                        break;
        }

        return r;
}

static void stored_event_clear(void *data) {
        for (size_t i = 0; i < EVENT_TEXTS; i++)
                g_free(((StoredEvent *) data)->texts[i]);
}

static int find_events(Search *s, GError **error) {
        g_autoptr(sqlite3_stmt) row = NULL;

        if (!s->store->db)
                return error_set(error, -EIO, "%s", s->store->problem ?: "it is not open");

        g_array_set_clear_func(s->answer.rows, stored_event_clear);

        int r = database_query(s->store->db, &row, error,
                               "SELECT battery, pack, kind, name, detail, phase, text, actor, id, time_ms, "
                               "value FROM events "
                               "WHERE id > ?1 AND time_ms >= ?2 AND time_ms < ?3 AND (?4 IN ('', battery) "
                               "OR pack = ?5) ORDER BY id",
                               "xxxss", s->query.after, s->since_ms, s->until_ms, s->subject, s->identity);

        for (; r > 0 && s->answer.rows->len < LIST_ROWS_MAX; r = database_step(row, error)) {
                StoredEvent event = { sqlite3_column_int64(row, EVENT_TEXTS),
                                      sqlite3_column_int64(row, EVENT_TEXTS + 1),
                                      column_number(row, EVENT_TEXTS + 2) };

                for (int i = 0; i < EVENT_TEXTS; i++)
                        event.texts[i] = text_printable(database_text(row, i));
                g_array_append_val(s->answer.rows, event);
        }

        if (r > 0)
                s->answer.next = g_array_index(s->answer.rows, StoredEvent, LIST_ROWS_MAX - 1).number;
        return r;
}

static int find(Search *s, GError **error) {
        int r = epoch_check(s->store, error);
        if (r >= 0)
                r = find_pack(s, error);
        if (r < 0)
                return r;

        return s->query.topic == TOPIC_EVENTS     ? find_events(s, error)
               : s->query.topic == TOPIC_SESSIONS ? find_sessions(s, error)
                                                  : find_samples(s, error);
}

/* Without a database the answer is what waits in memory. */
static int search(Store *store, void *data, GError **error) {
        g_autoptr(GError) failure = NULL;

        if (store_open(store, &failure) < 0)
                store_note_failure(store, failure);
        else if (!store->problem && (backlog_is_urgent(store) || epoch_check(store, NULL) > 0))
                store_write(store, false, NULL, NULL, NULL);

        if (!store->db)
                store_open(store, NULL);

        int r = find(data, error);
        if (r == -EUCLEAN)
                store_note_failure(store, *error);

        return r;
}

static void deliver(void *data, int result, const GError *error) {
        g_autofree Search *s = data;

        s->function(s->userdata, &s->answer, error);
        g_array_unref(s->answer.rows);
        g_free(s->subject);
}

void store_query(Store *store, const char *subject, const Query *query, AnswerFunction function,
                 void *userdata) {
        size_t row_size = query->topic == TOPIC_EVENTS     ? sizeof(StoredEvent)
                          : query->topic == TOPIC_SESSIONS ? sizeof(Session)
                                                           : sizeof(Sample);
        Search s = { *query,
                     g_strdup(subject),
                     function,
                     userdata,
                     { g_array_new(FALSE, FALSE, row_size) },
                     store,
                     .since_ms = milliseconds_up(query->since_usec),
                     .until_ms = milliseconds_up(query->until_usec) };

        store_submit_task(store, search, deliver, g_memdup2(&s, sizeof(s)));
}
