#pragma once

/* What people may ask of learned parameters, as GaugeWork. */

#include "daemon/worker/gauge.h"

typedef struct LearnedJob {
        LearnedSet set; /* to import; for a restore, only its number */
        bool any_pack;
} LearnedJob;

int learned_job_save(Gauge *gauge, void *job, GError **error);
int learned_job_restore(Gauge *gauge, void *data, GError **error);
int learned_job_forget(Gauge *gauge, void *job, GError **error);
int learned_job_import(Gauge *gauge, void *data, GError **error);
