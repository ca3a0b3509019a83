#include "daemon/worker/learned-jobs.h"

#include "daemon/worker/gauge-private.h"

int learned_job_save(Gauge *gauge, void *job, GError **error) {
        g_autoptr(GError) failure = NULL;

        int r = keeper_save(gauge, "request", &failure);
        if (r != -ESTALE) {
                if (r < 0)
                        g_propagate_error(error, g_steal_pointer(&failure));
                return r;
        }

        /* It has learned since the last poll, or it is another pack. */
        gauge_serve(gauge);
        r = keeper_identify(gauge, error);
        return r < 0 ? r : keeper_save(gauge, "request", error);
}

/* The set is on disk before the chip is touched, so that a crash half way ends with it too. */
static int adopt_and_load(Gauge *gauge, Learned *learned, const char *reason, GError **error) {
        Keeper *keeper = &gauge->keeper;

        int r = chip_check_learned(gauge->chip, learned, error);
        if (r < 0)
                return r;

        /* What is in the chip stays as a generation of its own, if it is fit for that. */
        learned_job_save(gauge, NULL, NULL);
        learned->cycles_percent = MAX(learned->cycles_percent, keeper->newest.learned.cycles_percent);

        r = keeper_adopt(gauge, learned, reason, error);
        if (r < 0 || !chip_can_restore(gauge->chip))
                return r;

        keeper->restore_refused = false;
        return keeper_load(gauge, true, error);
}

int learned_job_restore(Gauge *gauge, void *data, GError **error) {
        LearnedJob *job = data;
        LearnedSet set = { .number = job->set.number };

        if (!chip_can_restore(gauge->chip))
                return error_set(error, -EOPNOTSUPP, "%s",
                                 chip_info(gauge->chip)->read_only ? "The battery is read-only"
                                 : chip_info(gauge->chip)->capabilities & CAPABILITY_HOST_MODEL
                                         ? "Restoring needs a model; set DesignCapacity= or ModelFile="
                                         : "This chip restores its learned parameters by itself; gauged "
                                           "only archives them");

        /* Asking for the named pack's values is how the owner says that it is back. */
        if (gauge->config->pack_name)
                g_snprintf(set.pack, sizeof(set.pack), NAMED_PACK_PREFIX "%s", gauge->config->pack_name);
        else
                g_strlcpy(set.pack, gauge->keeper.newest.pack, sizeof(set.pack));
        g_strlcpy(set.model, gauge->keeper.newest.model, sizeof(set.model));

        int r = gauge_await_store(gauge, STORE_READ, learned_set_read, &set, sizeof(set), error);
        if (r < 0)
                return r;
        if (!set.learned.present)
                return error_set(
                        error, -ENOENT,
                        "There is no such set for this pack and model; 'gaugectl learned show' lists them");

        r = keeper_assign_pack(gauge, set.pack, error);
        return r < 0 ? r : adopt_and_load(gauge, &set.learned, "restore", error);
}

int learned_job_forget(Gauge *gauge, void *job, GError **error) {
        Keeper *keeper = &gauge->keeper;
        LearnedSet set = keeper->newest;

        int r = gauge_await_store(gauge, STORE_WRITE, learned_sets_delete, &set, sizeof(set), error);
        if (r < 0)
                return r;

        keeper->newest.learned = (Learned){};
        keeper->newest_unsaved = false;
        keeper->considered_block = keeper->cycles.known && !chip_has_model(gauge->chip)
                                           ? keeper->cycles.nano / (UNIT / 100) / SAVE_STEP_PERCENT
                                           : 0;
        chip_anchor_cycles(gauge->chip, 0);

        return chip_has_model(gauge->chip) ? keeper_load(gauge, true, error) : 0;
}

int learned_job_import(Gauge *gauge, void *data, GError **error) {
        const LearnedSet *ours = &gauge->keeper.newest;
        LearnedJob *job = data;

        if (!streq(job->set.model, ours->model))
                return error_set(error, -EINVAL,
                                 "The set was learned with model %s, and this battery has %s; configure the "
                                 "same cell and sense resistor",
                                 job->set.model, ours->model);
        if (!streq(job->set.pack, ours->pack) && !job->any_pack)
                return error_set(
                        error, -EINVAL,
                        "The set is of pack %s, and this is %s; if they are the same cell, say --any-pack",
                        job->set.pack, ours->pack);

        return adopt_and_load(gauge, &job->set.learned, "import", error);
}
