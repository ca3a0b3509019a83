#include "daemon/worker/auth-jobs.h"

#include "daemon/worker/gauge-private.h"

void auth_job_free(void *job) {
        g_strfreev(((AuthJob *) job)->pairs);
        final_act_free(job);
}

int auth_job_read_secret(Gauge *gauge, void *job, GError **error) {
        return chip_auth_read_status(gauge->chip, &((AuthJob *) job)->secret, error);
}

int auth_job_enroll(Gauge *gauge, void *job, GError **error) {
        int r = auth_job_read_secret(gauge, job, error);

        return r < 0 ? r : verifier_enroll(gauge, ((AuthJob *) job)->count, error);
}

int auth_job_verify(Gauge *gauge, void *job, GError **error) {
        /* Only for the warning; a cell that is too low to tell can be verified all the same. */
        auth_job_read_secret(gauge, job, NULL);

        int r = verifier_verify(gauge, error);

        ((AuthJob *) job)->verdict = verifier_verdict(gauge);
        return r;
}

int auth_job_export(Gauge *gauge, void *job, GError **error) {
        return verifier_export(gauge, &((AuthJob *) job)->pairs, error);
}

int auth_job_import(Gauge *gauge, void *data, GError **error) {
        const AuthJob *job = data;

        return verifier_import(gauge, job->pairs, job->replace, error);
}

int auth_job_challenge(Gauge *gauge, void *data, GError **error) {
        AuthJob *job = data;

        return chip_auth_challenge(gauge->chip, &job->challenge, job->mac, error);
}

static int change_secret(Gauge *gauge, Chip *chip, void *data, Consent *consent, GError **error) {
        const AuthJob *job = data;

        if (!job->act.dry_run)
                gauge->verifier = (Verifier){};

        return chip_auth_change_secret(chip, job->change, &job->challenge, consent, error);
}

int auth_job_change_secret(Gauge *gauge, void *job, GError **error) {
        int r = chip_auth_check_change(gauge->chip, ((AuthJob *) job)->change, error);

        return r < 0 ? r : final_act_run(gauge, job, change_secret, error);
}
