/* Which pack a gauge measures, and what the store remembers of the two. */

#include "daemon/log.h"
#include "daemon/worker/gauge-private.h"

void gauge_identity(const Gauge *gauge, char ret[static IDENTITY_SIZE]) {
        const char *serial = chip_info(gauge->chip)->serial;

        g_snprintf(ret, IDENTITY_SIZE, "%s%s", serial[0] ? SERIAL_PREFIX : STAND_IN_PREFIX,
                   serial[0] ? serial : gauge->config->name);
}

/* A store that fails must not keep a gauge from being set up. */
static int tolerate_store(Gauge *gauge, int result, GError *failure, GError **error) {
        if (result == -ECANCELED) {
                g_propagate_error(error, failure);
                return result;
        }

        if (result < 0 && chip_can_restore(gauge->chip) && !gauge->keeper.warned_of_store)
                log_warning(gauge->config->name, "going on without stored learned parameters: %s",
                            failure->message);

        gauge->keeper.warned_of_store = result < 0;
        g_clear_error(&failure);
        return 0;
}

int keeper_store_record(Gauge *gauge, GError **error) {
        GaugeRecord record = gauge->keeper.record;
        GError *failure = NULL;

        int r = gauge_await_store(gauge, STORE_WRITE, gauge_record_write, &record, sizeof(record), &failure);
        return tolerate_store(gauge, r, failure, error);
}

static int recall_record(Gauge *gauge, GError **error) {
        Keeper *keeper = &gauge->keeper;
        GaugeRecord record = {};
        GError *failure = NULL;

        gauge_identity(gauge, record.gauge);
        if (streq(record.gauge, keeper->record.gauge))
                return 0;

        int r = gauge_await_store(gauge, STORE_READ, gauge_record_read, &record, sizeof(record), &failure);
        r = tolerate_store(gauge, r, failure, error);
        if (r < 0)
                return r;

        keeper->record = record;
        keeper->must_load = false;
        return 0;
}

static int recall_newest(Gauge *gauge, GError **error) {
        Keeper *keeper = &gauge->keeper;
        LearnedSet set = {};
        GError *failure = NULL;

        g_strlcpy(set.pack, keeper->record.pack, sizeof(set.pack));
        chip_learned_model(gauge->chip, set.model);

        bool same = streq(set.pack, keeper->newest.pack) && streq(set.model, keeper->newest.model);
        if (!same || !keeper->newest_recalled) {
                int r = gauge_await_store(gauge, STORE_READ, learned_set_read, &set, sizeof(set), &failure);

                keeper->newest_recalled = r >= 0;
                if (!same ||
                    (r >= 0 && set.learned.cycles_percent > keeper->newest.learned.cycles_percent)) {
                        keeper->newest = set;
                        keeper->newest_unsaved = false;
                        keeper->considered_block =
                                set.learned.present ? set.learned.cycles_percent / SAVE_STEP_PERCENT : -1;
                }

                r = tolerate_store(gauge, r, failure, error);
                if (r < 0)
                        return r;
        }

        chip_anchor_cycles(gauge->chip, keeper->newest.learned.cycles_percent);
        return 0;
}

int keeper_assign_pack(Gauge *gauge, const char *pack, GError **error) {
        Keeper *keeper = &gauge->keeper;
        GaugeRecord *record = &keeper->record;
        char fingerprint[FINGERPRINT_SIZE] = "none";
        const char *pack_name = gauge->config->pack_name ?: "";
        bool is_new = !record->pack[0],
             same = streq(pack, record->pack) && streq(pack_name, record->pack_name);

        if (chip_has_model(gauge->chip))
                chip_model_fingerprint(gauge->chip, fingerprint);

        /* A gauge that we meet for the first time is judged by its registers alone. */
        if (is_new)
                g_strlcpy(record->loaded, fingerprint, sizeof(record->loaded));
        else if (!streq(pack, record->pack))
                record->loaded[0] = '\0';

        keeper->must_load = chip_can_restore(gauge->chip) && !streq(record->loaded, fingerprint);

        g_strlcpy(record->pack, pack, sizeof(record->pack));
        g_strlcpy(record->pack_name, pack_name, sizeof(record->pack_name));

        int r = same || !(gauge->config->on_board || chip_can_restore(gauge->chip))
                        ? 0
                        : keeper_store_record(gauge, error);
        return r < 0 ? r : recall_newest(gauge, error);
}

/* A gauge on the board names only itself. The owner names the pack, and after a removal nobody has. */
static char *choose_pack(const Gauge *gauge) {
        const GaugeRecord *record = &gauge->keeper.record;
        const char *name = gauge->config->pack_name;
        bool renamed = !streq(name ?: "", record->pack_name);

        if (!gauge->config->on_board)
                return g_strdup(record->gauge);
        if (name && renamed)
                return g_strconcat(NAMED_PACK_PREFIX, name, NULL);
        if (!record->pack[0])
                return g_strdup(record->gauge);
        if (gauge->keeper.swapped || renamed)
                return g_strdup_printf("unnamed:%08x%08x", g_random_int(), g_random_int());

        return g_strdup(record->pack);
}

int keeper_identify(Gauge *gauge, GError **error) {
        Keeper *keeper = &gauge->keeper;

        if (keeper->identified)
                return 0;

        /* Set first: a poll in one of the waits below may take it back. */
        keeper->identifying = keeper->identified = true;

        int r = chip_read_serial(gauge->chip, error);
        if (r >= 0)
                r = recall_record(gauge, error);
        if (r >= 0) {
                g_autofree char *pack = choose_pack(gauge);

                keeper->swapped = false;
                r = keeper_assign_pack(gauge, pack, error);
        }

        keeper->identifying = false;
        keeper->identified &= r >= 0;

        /* The last poll counted cycles without the pack's past. */
        keeper->cycles = (Value){};
        gauge->poll_due_usec = 0;
        return r;
}
