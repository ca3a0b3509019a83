#include "daemon/worker/power-jobs.h"

#include "chips/extras.h"
#include "chips/power.h"
#include "daemon/log.h"
#include "daemon/quiet.h"
#include "daemon/worker/gauge-private.h"
#include "daemon/worker/link-jobs.h"

int power_job_hibernation(Gauge *gauge, void *job, GError **error) {
        return chip_set_hibernation(gauge->chip, ((PowerJob *) job)->hibernate, error);
}

int power_job_restart(Gauge *gauge, void *job, GError **error) {
        int r = chip_restart(gauge->chip, error);

        gauge_unsettle(gauge);
        return r;
}

int power_job_quick_start(Gauge *gauge, void *job, GError **error) {
        int r = chip_quick_start(gauge->chip, error);

        gauge_unsettle(gauge);
        return r;
}

static int reset(Gauge *gauge, Chip *chip, void *job, Consent *consent, GError **error) {
        return chip_reset(chip, consent, error);
}

int power_job_reset(Gauge *gauge, void *job, GError **error) {
        return final_act_run(gauge, job, reset, error);
}

static int reset_device(Gauge *gauge, Chip *chip, void *job, Consent *consent, GError **error) {
        link_collect(gauge, NULL);
        return chip_reset_device(chip, ((PowerJob *) job)->reset_kind, consent, error);
}

int power_job_reset_device(Gauge *gauge, void *job, GError **error) {
        return final_act_run(gauge, job, reset_device, error);
}

static void note_quiet(Gauge *gauge, bool quiet) {
        g_autofree StateFile *note = quiet_note_new(gauge->host.state_directory, gauge->config, quiet);
        g_autoptr(GError) error = NULL;

        if (gauge_await_store(gauge, STORE_WRITE, state_file_write, note, sizeof(*note), &error) < 0)
                log_warning(gauge->config->name, "a restart of gauged will not know of the shutdown: %s",
                            error->message);
}

static int shut_down(Gauge *gauge, Chip *chip, void *job, Consent *consent, GError **error) {
        note_quiet(gauge, true);

        int r = ((PowerJob *) job)->switch_off ? chip_switch_off(chip, consent, error)
                                               : chip_shut_down(chip, consent, error);
        if (r < 0) {
                note_quiet(gauge, false);
                return r;
        }

        gauge->quiet = true;
        gauge_close_chip(gauge);
        return 0;
}

int power_job_shut_down(Gauge *gauge, void *job, GError **error) {
        return final_act_run(gauge, job, shut_down, error);
}

static int override_fets(Gauge *gauge, Chip *chip, void *data, Consent *consent, GError **error) {
        const PowerJob *job = data;

        gauge->tuner.overrides = true;
        gauge->poll_due_usec = 0;
        return chip_force_fets_off(chip, job->charge_off, job->discharge_off, consent, error);
}

int power_job_fets(Gauge *gauge, void *job, GError **error) {
        return ((PowerJob *) job)->discharge_off ? final_act_run(gauge, job, override_fets, error)
                                                 : override_fets(gauge, gauge->chip, job, NULL, error);
}
