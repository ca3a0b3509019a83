#pragma once

/* GaugeWork on the nonvolatile memory, each with a MemoryJob. */

#include "chips/nv.h"
#include "daemon/worker/final-act.h"

typedef struct MemoryJob {
        FinalAct act;
        Image settings;
        unsigned locks;
        NvStatus status;
} MemoryJob;

int memory_job_read(Gauge *gauge, void *job, GError **error);
int memory_job_try(Gauge *gauge, void *job, GError **error);
int memory_job_revert(Gauge *gauge, void *job, GError **error);
int memory_job_commit(Gauge *gauge, void *data, GError **error);
int memory_job_lock(Gauge *gauge, void *job, GError **error);
