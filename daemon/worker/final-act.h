#pragma once

/* The frame around what cannot be undone or may cut the power: consent, or else a rehearsal. */

#include "chips/consent.h"
#include "daemon/worker/gauge.h"

/* The first member of its job. */
typedef struct FinalAct {
        char *confirmation;
        bool dry_run;
        GPtrArray *traffic;
        char *backup;
} FinalAct;

void *final_act_new(size_t job_size, const char *confirmation, bool dry_run);
void final_act_free(void *job);

typedef int (*FinalFunction)(Gauge *gauge, Chip *chip, void *job, Consent *consent, GError **error);

/* Once begun it is not interrupted, not even by the end of the daemon, and charge control rests. */
int final_act_run(Gauge *gauge, FinalAct *act, FinalFunction function, GError **error);
