/* The keeper's procedures: set-up, restore and save. */

#include "daemon/log.h"
#include "daemon/worker/gauge-private.h"

#define RETRY_MIN_USEC (100 * USEC_PER_MSEC)
#define RETRY_MAX_USEC USEC_PER_MINUTE

static int64_t cycles_percent_seen(const Keeper *keeper) {
        return keeper->cycles.nano / (UNIT / 100);
}

/* A count that went back is a reset that somebody else, such as a boot loader, has covered up. */
static bool can_be_caught_up(const Gauge *gauge, int64_t cycles_percent) {
        return cycles_percent < gauge->keeper.newest.learned.cycles_percent &&
               gauge->keeper.newest.learned.present && chip_can_restore(gauge->chip) &&
               !gauge->keeper.restore_refused;
}

static bool save_is_due(const Gauge *gauge) {
        const Keeper *keeper = &gauge->keeper;

        return keeper->cycles.known &&
               (cycles_percent_seen(keeper) / SAVE_STEP_PERCENT != keeper->considered_block ||
                can_be_caught_up(gauge, cycles_percent_seen(keeper)));
}

static bool load_is_due(const Keeper *keeper) {
        return (keeper->condition != CONDITION_READY || keeper->must_load) && !keeper->battery_absent;
}

int64_t keeper_due(const Gauge *gauge) {
        const Keeper *keeper = &gauge->keeper;

        if (!gauge->chip || gauge->n_failures > 0)
                return INT64_MAX;
        if (!keeper->identified || !keeper->put_back || load_is_due(keeper) || save_is_due(gauge))
                return keeper->retry_due_usec;

        return keeper->newest_unsaved ? keeper->save_retry_usec : INT64_MAX;
}

static void announce_load(Gauge *gauge, Condition condition, bool restored) {
        Keeper *keeper = &gauge->keeper;
        bool has_model = chip_has_model(gauge->chip),
             left_alone = !has_model && !chip_knows_its_cell(gauge->chip);
        const char *done = restored    ? "restored its learned parameters"
                           : has_model ? "loaded the model"
                                       : "it goes on from its own memory";

        if (left_alone)
                log_warning(gauge->config->name,
                            "the gauge was reset, and %s: its charge is that of a default cell, and is not "
                            "trusted",
                            chip_info(gauge->chip)->read_only
                                    ? "is read-only"
                                    : "no model is configured (DesignCapacity= or ModelFile=)");

        /* POR that stays set says nothing of when it was set. */
        if ((left_alone || chip_info(gauge->chip)->read_only) && !keeper->has_been_ready)
                return;

        if (condition == CONDITION_RESET)
                gauge_add_event(gauge, event_make(EVENT_RESET, "reset", "the gauge was reset; %s",
                                                  left_alone ? "it has no model" : done));
        else if (has_model || restored)
                gauge_add_event(gauge,
                                event_make(EVENT_RESET, "set-up", "set the gauge up again; %s", done));
}

static int recover(Gauge *gauge, bool insist, GError **error) {
        Keeper *keeper = &gauge->keeper;
        Learned learned = keeper->newest.learned;

        /* Our copy is the only one that knows this pack, whatever the chip's own has counted. */
        insist |= gauge->config->on_board || keeper->must_load;
        if (keeper->restore_refused)
                learned.present = 0;

        int r = chip_recover(gauge->chip, &learned, insist, error);
        if (r == -EPERM && learned.present && !chip_has_model(gauge->chip))
                keeper->restore_refused = true;

        return r;
}

/* The record says "half loaded" while this runs, for a start after a crash: POR is not always there to say
 * so. */
int keeper_load(Gauge *gauge, bool insist, GError **error) {
        Keeper *keeper = &gauge->keeper;
        GaugeRecord *record = &keeper->record;
        bool recorded = chip_has_model(gauge->chip) || keeper->must_load || insist;
        Condition condition = keeper->condition;
        int r = 0;

        keeper->setting_up = chip_can_restore(gauge->chip);
        gauge->poll_due_usec = 0;

        if (recorded && record->loaded[0]) {
                record->loaded[0] = '\0';
                keeper->must_load = true;
                r = keeper_store_record(gauge, error);
        }

        int restored = r < 0 ? r : recover(gauge, insist, error);

        keeper->setting_up = false;
        keeper->cycles = (Value){};
        gauge->poll_due_usec = 0;
        if (restored < 0) {
                /* Another gauge may have taken this one's place. */
                keeper->identified = false;
                return restored;
        }

        keeper->condition = CONDITION_READY;
        keeper->must_load = false;
        keeper->retrace = true;
        gauge->thresholds_refused = false;
        gauge->tuner.is_current = false;
        announce_load(gauge, condition, restored > 0);

        if (!recorded)
                return 0;

        g_strlcpy(record->loaded, "none", sizeof(record->loaded));
        if (chip_has_model(gauge->chip))
                chip_model_fingerprint(gauge->chip, record->loaded);
        return keeper_store_record(gauge, error);
}

static int write_newest(Gauge *gauge, GError **error) {
        Keeper *keeper = &gauge->keeper;
        LearnedSet set = keeper->newest;

        int r = gauge_await_store(gauge, STORE_WRITE, learned_set_write, &set, sizeof(set), error);

        keeper->newest_unsaved = r < 0;
        keeper->save_retry_usec = now_usec() + RETRY_MAX_USEC;
        return r;
}

int keeper_adopt(Gauge *gauge, const Learned *learned, const char *reason, GError **error) {
        Keeper *keeper = &gauge->keeper;

        keeper->newest.learned = *learned;
        keeper->newest.time = timestamp_now();
        g_strlcpy(keeper->newest.reason, reason, sizeof(keeper->newest.reason));
        keeper->considered_block = learned->cycles_percent / SAVE_STEP_PERCENT;
        chip_anchor_cycles(gauge->chip, learned->cycles_percent);

        return write_newest(gauge, error);
}

static bool same_learning(const Learned *a, const Learned *b) {
        return a->present == b->present && a->cycles_percent == b->cycles_percent &&
               memcmp(a->words, b->words, sizeof(a->words)) == 0;
}

/* Reads the set between two looks at which pack it is. */
static int read_learned(Gauge *gauge, Learned *ret, GError **error) {
        Keeper *keeper = &gauge->keeper;
        Reading reading;

        if (!keeper_is_settled(keeper) || keeper->must_load || keeper->battery_absent)
                return error_set(error, -EAGAIN, "The gauge is not set up yet; try again later");

        int r = chip_read_learned(gauge->chip, ret, error);
        if (r >= 0)
                r = chip_read(gauge->chip, now_usec(), &reading, error);
        if (r < 0)
                return r;

        if (!keeper->identified || (!keeper->retrace && !chip_trace_continues(gauge->chip, keeper->trace))) {
                gauge->poll_due_usec = 0;
                return error_set(error, -ESTALE, "The pack may have been swapped just now; try again");
        }

        return 0;
}

int keeper_save(Gauge *gauge, const char *reason, GError **error) {
        Keeper *keeper = &gauge->keeper;
        Learned learned;

        int r = read_learned(gauge, &learned, error);
        if (r < 0)
                return r;

        if (can_be_caught_up(gauge, learned.cycles_percent)) {
                keeper->condition = CONDITION_RESET;
                return error_set(error, -EAGAIN,
                                 "The gauge has lost what it learned, and is about to get it back");
        }

        r = chip_check_learned(gauge->chip, &learned, error);
        if (r < 0)
                return r;

        if (same_learning(&learned, &keeper->newest.learned))
                return keeper->newest_unsaved ? write_newest(gauge, error) : 0;

        r = keeper_adopt(gauge, &learned, reason, error);
        if (r < 0)
                return r;

        /* If this fails the count is right all the same, and the next save tries again. */
        chip_fold_cycles(gauge->chip);
        return 0;
}

static void save_as_learned(Gauge *gauge) {
        Keeper *keeper = &gauge->keeper;
        g_autoptr(GError) failure = NULL;
        int64_t block = cycles_percent_seen(keeper) / SAVE_STEP_PERCENT;

        int r = keeper_save(gauge, "learned", &failure);

        /* Until the next poll has looked. */
        keeper->cycles = (Value){};

        if (r == -EDOM || (r < 0 && r != -ECANCELED && keeper->newest_unsaved))
                log_warning(gauge->config->name, "learned parameters not saved: %s", failure->message);
        if (r == -EDOM || (r == -EAGAIN && chip_info(gauge->chip)->read_only))
                keeper->considered_block = block;
}

static int do_what_is_due(Gauge *gauge, GError **error) {
        Keeper *keeper = &gauge->keeper;

        int r = keeper_identify(gauge, error);
        if (r < 0 || !keeper->identified)
                return r;

        if (load_is_due(keeper))
                return keeper_load(gauge, false, error);

        if (!keeper->put_back) {
                r = chip_put_back(gauge->chip, error);
                keeper->put_back = r >= 0;
                gauge->controller.is_due = true;
                return r;
        }

        if (save_is_due(gauge))
                save_as_learned(gauge);
        else if (keeper->newest_unsaved)
                write_newest(gauge, NULL);

        return 0;
}

void keeper_run(Gauge *gauge) {
        Keeper *keeper = &gauge->keeper;
        g_autoptr(GError) error = NULL;

        int r = do_what_is_due(gauge, &error);
        if (r >= 0) {
                if (!load_is_due(keeper)) {
                        keeper->problem[0] = '\0';
                        keeper->retry_delay_usec = 0;
                }
                return;
        }

        if (r != -ECANCELED && !streq(keeper->problem, error->message))
                log_warning(gauge->config->name, "%s; trying again", error->message);

        g_strlcpy(keeper->problem, error->message, sizeof(keeper->problem));
        keeper->retry_delay_usec = CLAMP(2 * keeper->retry_delay_usec, RETRY_MIN_USEC, RETRY_MAX_USEC);
        keeper->retry_due_usec = now_usec() + keeper->retry_delay_usec;
        gauge->poll_due_usec = 0;
}

void keeper_finish(Gauge *gauge) {
        if (gauge->keeper.identified && gauge->n_failures == 0)
                keeper_save(gauge, "exit", NULL);
}
