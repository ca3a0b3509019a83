/* What waits to be written. The main loop adds to one list without waking the thread, which collects it. */

#include "daemon/store/samples.h"

/* Nearly three days of one battery, in a megabyte. */
#define SAMPLES_MAX 8192
#define SAMPLES_WAKE 2048
#define SESSIONS_MAX 1024
#define EVENTS_MAX 1024

void backlog_init(Backlog *backlog) {
        *backlog = (Backlog){ g_array_new(FALSE, FALSE, sizeof(PendingSample)),
                              g_array_new(FALSE, FALSE, sizeof(PendingSession)),
                              g_array_new(FALSE, FALSE, sizeof(PendingEvent)) };
}

void backlog_done(Backlog *backlog) {
        g_array_unref(backlog->samples);
        g_array_unref(backlog->sessions);
        g_array_unref(backlog->events);
}

/* The oldest give way, a quarter at a time. */
static bool make_room(GArray *array, unsigned max) {
        if (array->len < max)
                return false;

        g_array_remove_range(array, 0, max / 4);
        return true;
}

static void add_sample(Backlog *backlog, const PendingSample *sample) {
        if (make_room(backlog->samples, SAMPLES_MAX))
                g_array_index(backlog->samples, PendingSample, 0).sample.after_gap = true;
        g_array_append_vals(backlog->samples, sample, 1);
}

static void put_session(Backlog *backlog, const PendingSession *session) {
        for (unsigned i = 0; i < backlog->sessions->len; i++) {
                PendingSession *other = &g_array_index(backlog->sessions, PendingSession, i);

                if (other->pack == session->pack && other->session.start_ms == session->session.start_ms) {
                        *other = *session;
                        return;
                }
        }

        make_room(backlog->sessions, SESSIONS_MAX);
        g_array_append_vals(backlog->sessions, session, 1);
}

static void add_event(Backlog *backlog, const PendingEvent *event) {
        make_room(backlog->events, EVENTS_MAX);
        g_array_append_vals(backlog->events, event, 1);
}

static void nothing(void *unused) {
}

/* With the mutex held, which it lets go of. */
static void unlock_and_wake(Store *store, bool wake) {
        wake &= !store->wake_posted;
        store->wake_posted |= wake;
        pthread_mutex_unlock(&store->mutex);

        if (wake)
                mailbox_post(store->mailbox, nothing, NULL);
}

void store_add_sample(Store *store, const char *pack, const Sample *sample) {
        pthread_mutex_lock(&store->mutex);
        add_sample(&store->incoming, &(PendingSample){ pack, *sample });
        store->flush_wanted |= store->incoming.samples->len >= SAMPLES_WAKE;
        unlock_and_wake(store, store->flush_wanted);
}

void store_put_session(Store *store, const char *pack, const Session *session) {
        pthread_mutex_lock(&store->mutex);
        put_session(&store->incoming, &(PendingSession){ pack, *session });
        unlock_and_wake(store, false);
}

void store_add_event(Store *store, const char *battery, const char *pack, Timestamp time,
                     const Event *event) {
        PendingEvent pending = { g_intern_string(battery), g_intern_string(pack),
                                 time.boottime_usec / USEC_PER_MSEC, *event };

        pthread_mutex_lock(&store->mutex);
        add_event(&store->incoming, &pending);
        unlock_and_wake(store, true);
}

void store_flush_soon(Store *store) {
        pthread_mutex_lock(&store->mutex);
        store->flush_wanted = true;
        unlock_and_wake(store, true);
}

typedef struct Placement {
        const char *battery;
        Place place;
} Placement;

static int place_pack(Store *store, void *data, GError **error) {
        g_autofree Placement *placement = data;

        placement->place.is_first = !g_hash_table_contains(store->places, placement->battery);
        g_hash_table_insert(store->places, (void *) placement->battery,
                            g_memdup2(&placement->place, sizeof(Place)));
        return 0;
}

void store_place_pack(Store *store, const char *battery, const char *identity, const char *chip) {
        Placement placement = { g_intern_string(battery), { g_intern_string(identity), chip } };

        store_submit_task(store, place_pack, NULL, g_memdup2(&placement, sizeof(placement)));
}

void backlog_collect(Store *store) {
        Backlog taken;

        pthread_mutex_lock(&store->mutex);
        taken = store->incoming;
        backlog_init(&store->incoming);
        pthread_mutex_unlock(&store->mutex);

        for (unsigned i = 0; i < taken.samples->len; i++)
                add_sample(&store->backlog, &g_array_index(taken.samples, PendingSample, i));
        for (unsigned i = 0; i < taken.sessions->len; i++)
                put_session(&store->backlog, &g_array_index(taken.sessions, PendingSession, i));
        for (unsigned i = 0; i < taken.events->len; i++)
                add_event(&store->backlog, &g_array_index(taken.events, PendingEvent, i));

        if (store->backlog.samples->len >= SAMPLES_WAKE)
                store->flush_due_usec = 0;

        backlog_done(&taken);
}

static gboolean is_unwritten(void *battery, void *place, void *unused) {
        return !((Place *) place)->is_written;
}

bool backlog_is_urgent(const Store *store) {
        return store->backlog.events->len > 0 || g_hash_table_find(store->places, is_unwritten, NULL);
}

static int write_event(Store *store, const PendingEvent *pending, GError **error) {
        const Event *event = &pending->event;

        return database_query(store->db, NULL, error,
                              "INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ? / 1e9, ?, ?, ?)",
                              "xssssssvssx", pending->boottime_ms + store->epoch.offset_ms, pending->battery,
                              pending->pack, event_kind_to_string(event->kind), event->name,
                              event->detail ?: "", phase_to_string(event->phase), &event->value, event->text,
                              event->actor, store->epoch.id);
}

static int write_place(Store *store, const char *battery, const Place *place, GError **error) {
        g_autoptr(sqlite3_stmt) former = NULL;

        int r = database_query(store->db, &former, error,
                               "SELECT identity FROM places JOIN packs ON pack = id WHERE battery = ?", "s",
                               battery);
        if (r < 0 || (r > 0 && streq(database_text(former, 0), place->pack)))
                return r;

        if (r > 0 && place->is_first && identities_show_swap(database_text(former, 0), place->pack))
                r = write_event(
                        store,
                        &(PendingEvent){
                                battery, place->pack, clock_usec(CLOCK_BOOTTIME) / USEC_PER_MSEC,
                                event_make(EVENT_SWAP, "swap",
                                           "pack %s has taken the place of %s while gauged was not running",
                                           place->pack, database_text(former, 0)) },
                        error);
        if (r >= 0)
                r = database_query(store->db, NULL, error,
                                   "INSERT INTO packs (identity, chip) VALUES (?1, ?2) ON CONFLICT DO "
                                   "UPDATE SET chip = ?2",
                                   "ss", place->pack, place->chip);

        return r < 0 ? r
                     : database_query(store->db, NULL, error,
                                      "REPLACE INTO places SELECT ?, id FROM packs WHERE identity = ?", "ss",
                                      battery, place->pack);
}

static int write_session(Store *store, const PendingSession *pending, GError **error) {
        const Session *s = &pending->session;
        int64_t pack;

        int r = pack_id(store->db, pending->pack, true, &pack, error);
        if (r < 0)
                return r;

        return database_query(
                store->db, NULL, error, "REPLACE INTO sessions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                "xxxxdddddddx", pack, s->start_ms + store->epoch.offset_ms, s->end_ms - s->start_ms,
                (int64_t) s->direction, s->start_percent, s->end_percent, fabs(s->charge_ah) * 1000,
                fabs(s->energy_wh), s->peak_a, s->lowest_c, s->highest_c, store->epoch.id);
}

/* All of one pack's, from the first that 'start' points at. */
static int write_samples_of(Store *store, unsigned start, GError **error) {
        const GArray *all = store->backlog.samples;
        const char *identity = g_array_index(all, PendingSample, start).pack;
        g_autoptr(GArray) samples = g_array_new(FALSE, FALSE, sizeof(Sample));
        int64_t pack;

        for (unsigned i = start; i < all->len; i++) {
                PendingSample pending = g_array_index(all, PendingSample, i);

                pending.sample.time_ms += store->epoch.offset_ms;
                if (pending.pack == identity)
                        g_array_append_val(samples, pending.sample);
        }

        int r = pack_id(store->db, identity, true, &pack, error);
        return r < 0 ? r
                     : samples_append(store->db, pack, store->epoch.id,
                                      (const Sample *) (void *) samples->data, samples->len, error);
}

int backlog_write(Store *store, bool with_samples, GError **error) {
        g_autoptr(GHashTable) packs_done = g_hash_table_new(NULL, NULL);
        const Backlog *backlog = &store->backlog;
        GHashTableIter places;
        void *battery, *place;
        int r = 0;

        g_hash_table_iter_init(&places, store->places);
        while (r >= 0 && g_hash_table_iter_next(&places, &battery, &place))
                if (is_unwritten(battery, place, NULL))
                        r = write_place(store, battery, place, error);

        for (unsigned i = 0; i < backlog->events->len && r >= 0; i++)
                r = write_event(store, &g_array_index(backlog->events, PendingEvent, i), error);
        for (unsigned i = 0; i < backlog->sessions->len && with_samples && r >= 0; i++)
                r = write_session(store, &g_array_index(backlog->sessions, PendingSession, i), error);
        for (unsigned i = 0; i < backlog->samples->len && with_samples && r >= 0; i++)
                if (g_hash_table_add(packs_done,
                                     (void *) g_array_index(backlog->samples, PendingSample, i).pack))
                        r = write_samples_of(store, i, error);

        return r;
}

static void mark_written(void *battery, void *place, void *unused) {
        ((Place *) place)->is_written = true;
}

/* Not just emptied: an array keeps the room that it once needed. */
static void clear(GArray *array) {
        g_free(g_array_steal(array, NULL));
}

void backlog_written(Store *store, bool with_samples) {
        g_hash_table_foreach(store->places, mark_written, NULL);
        clear(store->backlog.events);
        if (!with_samples)
                return;

        clear(store->backlog.samples);
        clear(store->backlog.sessions);
}
