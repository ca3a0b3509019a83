/* Retention and the size cap. Ages are counted in days that have data, so that no wrong clock can wipe a
 * history. */

#include "daemon/store/samples.h"

#define FIVE_MINUTE_RETENTION_USEC (180 * USEC_PER_DAY)

/* What a size cap leaves of any tier: the coarser ones are made from it. */
#define DAYS_KEPT_MIN 5

/* Yields the start of the pack's Nth newest day, or 0 if it has fewer. */
static int find_cut(sqlite3 *db, int64_t pack, int64_t n_days, int64_t *ret, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;

        int r = database_query(db, &statement, error,
                               "SELECT time_ms FROM samples WHERE pack = ? AND tier = ? ORDER BY time_ms "
                               "DESC LIMIT 1 OFFSET ?",
                               "xxx", pack, (int64_t) TIER_DAYS, n_days);

        *ret = r > 0 ? sqlite3_column_int64(statement, 0) : 0;
        return r;
}

static int prune_pack(sqlite3 *db, int64_t pack, const int64_t n_days[static TIER_COUNT], GError **error) {
        int64_t cut_ms = 0;
        int r = 0;

        for (unsigned tier = 0; tier < TIER_COUNT && r >= 0; tier++) {
                r = find_cut(db, pack, n_days[tier], &cut_ms, error);
                if (r > 0)
                        r = database_query(db, NULL, error,
                                           "DELETE FROM samples WHERE pack = ? AND tier = ? AND time_ms < ?",
                                           "xxx", pack, (int64_t) tier, tier_floor(tier, cut_ms));
        }

        if (r >= 0)
                r = database_query(db, NULL, error, "DELETE FROM sessions WHERE pack = ? AND start_ms < ?",
                                   "xx", pack, cut_ms);

        return r < 0 || cut_ms == 0 ? r
                                    : database_query(db, NULL, error,
                                                     "DELETE FROM events WHERE time_ms < ? AND pack = "
                                                     "(SELECT identity FROM packs WHERE id = ?)",
                                                     "xx", cut_ms, pack);
}

static int prune_packs(sqlite3 *db, const int64_t n_days[static TIER_COUNT], GError **error) {
        g_autoptr(sqlite3_stmt) packs = NULL;

        int r = database_query(db, &packs, error, "SELECT id FROM packs", "");

        for (; r > 0; r = database_step(packs, error)) {
                r = prune_pack(db, sqlite3_column_int64(packs, 0), n_days, error);
                if (r < 0)
                        break;
        }

        return r;
}

static int is_too_large(const Store *store, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;

        int r = database_query(store->db, &statement, error,
                               "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, "
                               "pragma_freelist_count, pragma_page_size",
                               "");
        return r < 0 ? r : sqlite3_column_int64(statement, 0) > store->settings.max_size / 1000;
}

/* The tier with the most rows gives up a fifth of its days. Yields false when none has any to spare. */
static bool tighten(int64_t n_days[static TIER_COUNT]) {
        unsigned largest = TIER_COUNT;
        int64_t most_rows = 0;

        for (unsigned tier = 0; tier < TIER_COUNT; tier++) {
                int64_t n_rows = n_days[tier] * MS_PER_DAY / MAX(tier_widths_ms[tier], 30000);

                if (n_days[tier] > (tier == 0 ? 1 : DAYS_KEPT_MIN) && n_rows > most_rows) {
                        largest = tier;
                        most_rows = n_rows;
                }
        }

        if (largest < TIER_COUNT)
                n_days[largest] = MAX(n_days[largest] * 4 / 5, largest == 0 ? 1 : DAYS_KEPT_MIN);
        return largest < TIER_COUNT;
}

int store_prune(Store *store, GError **error) {
        const StoreSettings *settings = &store->settings;
        int64_t n_days[TIER_COUNT];

        int r = is_too_large(store, error);
        if (r < 0 || (r == 0 && now_usec() < store->prune_due_usec))
                return r;

        store->prune_due_usec = now_usec() + USEC_PER_DAY;

        for (unsigned tier = 0; tier < TIER_COUNT; tier++) {
                int64_t usec = tier == 0   ? settings->raw_retention_usec
                               : tier == 1 ? MAX(FIVE_MINUTE_RETENTION_USEC, settings->raw_retention_usec)
                                           : INT64_MAX;

                n_days[tier] = MIN(usec, settings->retention_usec) / USEC_PER_DAY;
        }

        do {
                r = prune_packs(store->db, n_days, error);
                if (r >= 0)
                        r = is_too_large(store, error);
        } while (r > 0 && tighten(n_days));

        /* What is still too much can only be a flood of events. */
        if (r > 0)
                r = database_query(store->db, NULL, error,
                                   "DELETE FROM events WHERE id < (SELECT max(id) - max((max(id) - min(id)) "
                                   "/ 2, 1000) FROM events)",
                                   "");

        return r;
}
