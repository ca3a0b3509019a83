#pragma once

/* GaugeWork for authentication, each with an AuthJob. */

#include "chips/auth.h"
#include "daemon/worker/final-act.h"

typedef struct AuthJob {
        FinalAct act;
        unsigned count;
        char **pairs;
        bool replace;
        Challenge challenge;
        SecretChange change;

        const char *verdict;
        SecretStatus secret;
        uint8_t mac[MAC_SIZE];
} AuthJob;

void auth_job_free(void *job);

int auth_job_enroll(Gauge *gauge, void *job, GError **error);
int auth_job_verify(Gauge *gauge, void *job, GError **error);
int auth_job_export(Gauge *gauge, void *job, GError **error);
int auth_job_import(Gauge *gauge, void *data, GError **error);
int auth_job_challenge(Gauge *gauge, void *data, GError **error);
int auth_job_read_secret(Gauge *gauge, void *job, GError **error);
int auth_job_change_secret(Gauge *gauge, void *job, GError **error);
