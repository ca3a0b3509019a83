/* The time at which things happened, on a board whose clock may be wrong at first. Within a boot the newest
 * word of the wall clock is taken as right, and what was stored under an older one is moved. */

#include "daemon/store/samples.h"

/* NTP slews smaller errors, and that moves CLOCK_BOOTTIME too. */
#define STEP_MS 1000

/* 2026-01-01. No gauged ran before. */
#define EARLIEST_MS INT64_C(1767225600000)

#define NEAR_MS MS_PER_DAY

static int64_t clock_offset_ms(void) {
        Timestamp now = timestamp_now();

        return (now.realtime_usec - now.boottime_usec) / USEC_PER_MSEC;
}

static char *read_boot_id(void) {
        char *id = NULL;

        return g_file_get_contents("/proc/sys/kernel/random/boot_id", &id, NULL, NULL)
                       ? g_strstrip(id)
                       : g_uuid_string_random();
}

/* A clock that is unset, or within the stored history, as one restored from a file is, would mix this
 * boot into earlier ones. Then time goes on from where they ended, until the clock knows better. */
static int choose_offset(Store *store, int64_t clock_ms, int64_t *ret, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;
        g_autofree char *boot = read_boot_id();

        int r = database_query(
                store->db, &statement, error,
                "SELECT max(coalesce((SELECT time_ms FROM samples WHERE pack = packs.id AND tier = 0 AND "
                "epoch NOT IN "
                "(SELECT id FROM epochs WHERE boot = ?) ORDER BY time_ms DESC LIMIT 1), -1)) FROM packs",
                "s", boot);
        if (r < 0)
                return r;

        int64_t last_ms = sqlite3_column_int64(statement, 0),
                now_ms = clock_ms + clock_usec(CLOCK_BOOTTIME) / USEC_PER_MSEC;

        /* History that lies far ahead, with none near, is rather what a wrong clock once left. */
        r = database_query(store->db, NULL, error,
                           "SELECT 1 FROM packs CROSS JOIN samples ON pack = id WHERE tier = ? AND time_ms "
                           "BETWEEN ? AND ?",
                           "xxx", (int64_t) TIER_DAYS, now_ms, now_ms + NEAR_MS);
        if (r < 0)
                return r;

        bool is_behind = now_ms < last_ms && (now_ms < EARLIEST_MS || last_ms - now_ms < NEAR_MS || r > 0);

        *ret = is_behind ? last_ms : clock_ms;
        return 0;
}

static int recall(Store *store, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;
        g_autofree char *boot = read_boot_id();
        Epoch *epoch = &store->epoch;

        int r = epoch->is_new ? 0
                              : database_query(store->db, &statement, error,
                                               "SELECT id, clock_offset_ms, offset_ms FROM epochs WHERE "
                                               "boot = ? ORDER BY id DESC LIMIT 1",
                                               "s", boot);
        if (r > 0)
                *epoch = (Epoch){ sqlite3_column_int64(statement, 0), true, false,
                                  sqlite3_column_int64(statement, 1), sqlite3_column_int64(statement, 2) };
        if (r != 0)
                return r;

        epoch->clock_offset_ms = clock_offset_ms();
        r = choose_offset(store, epoch->clock_offset_ms, &epoch->offset_ms, error);
        epoch->known = r >= 0;
        return r;
}

int epoch_check(Store *store, GError **error) {
        Epoch *epoch = &store->epoch;

        if (!store->db) {
                if (epoch->id == 0)
                        epoch->offset_ms = epoch->clock_offset_ms = clock_offset_ms();
                return 0;
        }

        int r = epoch->known ? 0 : recall(store, error);
        return r < 0 ? r : ABS(clock_offset_ms() - epoch->clock_offset_ms) >= STEP_MS;
}

static int follow_step(Store *store, GError **error) {
        Epoch *epoch = &store->epoch;
        int64_t clock_ms = clock_offset_ms(), offset_ms;

        int r = choose_offset(store, clock_ms, &offset_ms, error);
        if (r < 0)
                return r;

        int64_t shift_ms = offset_ms - epoch->offset_ms;

        r = samples_shift(store->db, epoch->id, shift_ms, error);
        if (r >= 0)
                r = database_query(store->db, NULL, error,
                                   "UPDATE OR REPLACE sessions SET start_ms = start_ms + ? WHERE epoch = ?",
                                   "xx", shift_ms, epoch->id);
        if (r >= 0)
                r = database_query(store->db, NULL, error,
                                   "UPDATE events SET time_ms = time_ms + ? WHERE epoch = ?", "xx", shift_ms,
                                   epoch->id);
        if (r >= 0)
                r = database_query(store->db, NULL, error,
                                   "UPDATE learned SET time_ms = time_ms + ? WHERE epoch = ?", "xx",
                                   clock_ms - epoch->clock_offset_ms, epoch->id);
        if (r >= 0)
                r = database_query(store->db, NULL, error,
                                   "UPDATE epochs SET clock_offset_ms = ?, offset_ms = ? WHERE id = ?",
                                   "xxx", clock_ms, offset_ms, epoch->id);

        epoch->clock_offset_ms = clock_ms;
        epoch->offset_ms = offset_ms;
        return r;
}

int epoch_write(Store *store, GError **error) {
        Epoch *epoch = &store->epoch;

        int stepped = epoch_check(store, error);
        if (stepped < 0)
                return stepped;

        if (epoch->id == 0) {
                g_autofree char *boot = read_boot_id();

                int r = database_query(store->db, NULL, error, "INSERT INTO epochs VALUES (NULL, ?, ?, ?)",
                                       "sxx", boot, epoch->clock_offset_ms, epoch->offset_ms);
                if (r < 0)
                        return r;

                epoch->id = sqlite3_last_insert_rowid(store->db);
                epoch->is_new = false;
        }

        return stepped ? follow_step(store, error) : 0;
}
