#include "daemon/worker/final-act.h"

#include "chips/nv.h"
#include "daemon/worker/gauge-private.h"

void *final_act_new(size_t job_size, const char *confirmation, bool dry_run) {
        FinalAct *act = g_malloc0(job_size);

        *act = (FinalAct){ g_strdup(confirmation), dry_run,
                           g_ptr_array_new_null_terminated(1, g_free, TRUE) };
        return act;
}

void final_act_free(void *job) {
        FinalAct *act = job;

        g_free(act->confirmation);
        g_ptr_array_unref(act->traffic);
        g_free(act->backup);
        g_free(act);
}

int final_act_run(Gauge *gauge, FinalAct *act, FinalFunction function, GError **error) {
        Consent consent;

        if (chip_info(gauge->chip)->read_only)
                return error_set(error, -EROFS, "The battery is read-only");

        if (act->dry_run) {
                g_autoptr(Rehearsal) rehearsal = rehearsal_new(gauge->chip, act->traffic);
                Chip *stand_in = rehearsal_chip(rehearsal, &consent);

                return function(gauge, stand_in, act, &consent, error);
        }

        int r = chip_consent(gauge->chip, act->confirmation, &consent, error);
        if (r < 0)
                return r;

        gauge->finishing = true;
        r = function(gauge, gauge->chip, act, &consent, error);
        gauge->finishing = false;

        gauge_unsettle(gauge);
        if (r < 0)
                gauge_add_event(gauge, event_make(EVENT_CHANGE, "failed", "a confirmed request failed: %s",
                                                  (*error)->message));
        return r;
}
