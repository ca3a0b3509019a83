#pragma once

/* GaugeWork for the power modes, each with a PowerJob. */

#include "daemon/worker/final-act.h"

typedef struct PowerJob {
        FinalAct act;
        bool hibernate, charge_off, discharge_off, switch_off;
        ResetKind reset_kind;
} PowerJob;

int power_job_hibernation(Gauge *gauge, void *job, GError **error);
int power_job_restart(Gauge *gauge, void *job, GError **error);
int power_job_quick_start(Gauge *gauge, void *job, GError **error);
int power_job_reset(Gauge *gauge, void *job, GError **error);
int power_job_reset_device(Gauge *gauge, void *job, GError **error);
int power_job_shut_down(Gauge *gauge, void *job, GError **error);
int power_job_fets(Gauge *gauge, void *job, GError **error);
