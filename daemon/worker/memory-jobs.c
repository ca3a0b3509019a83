#include "daemon/worker/memory-jobs.h"

#include "chips/registers.h"
#include "daemon/store/state-file.h"
#include "daemon/worker/gauge-private.h"

int memory_job_read(Gauge *gauge, void *job, GError **error) {
        return chip_nv_read(gauge->chip, &((MemoryJob *) job)->status, error);
}

static int refuse_beside_shadow_file(const Gauge *gauge, GError **error) {
        return gauge->config->shadow
                       ? error_set(error, -EINVAL,
                                   "ShadowFile= would undo that at once; change it and reload gauged")
                       : 0;
}

int memory_job_try(Gauge *gauge, void *job, GError **error) {
        int r = refuse_beside_shadow_file(gauge, error);
        if (r < 0)
                return r;

        r = chip_nv_try(gauge->chip, &((MemoryJob *) job)->settings, error);
        gauge_unsettle(gauge);
        return r;
}

int memory_job_revert(Gauge *gauge, void *job, GError **error) {
        int r = refuse_beside_shadow_file(gauge, error);
        if (r < 0)
                return r;

        r = chip_nv_revert(gauge->chip, error);
        gauge_unsettle(gauge);
        return r;
}

static int save_backup(Gauge *gauge, const Image *stored, char **ret_path, GError **error) {
        const char *serial = chip_info(gauge->chip)->serial;
        g_autofree StateFile *file =
                state_file_new(gauge->host.state_directory, "%s-%s-%" G_GINT64_FORMAT ".nv",
                               gauge->config->path_element, serial, g_get_real_time() / USEC_PER_MSEC);
        g_autofree char *text =
                nv_file_format(chip_part(gauge->chip), stored, serial, chip_sense_resistor(gauge->chip));

        g_strlcpy(file->text, text, sizeof(file->text));

        int r = gauge_await_store(gauge, STORE_WRITE, state_file_write, file, sizeof(*file), error);
        if (r < 0)
                return error_prefix(error, r, "No write is spent without a backup: ");

        *ret_path = g_strdup(file->path);
        return 0;
}

static int commit(Gauge *gauge, Chip *chip, void *data, Consent *consent, GError **error) {
        MemoryJob *job = data;
        Image stored;

        int r = chip_nv_recall_stored(chip, &stored, error);
        if (r >= 0 && !job->act.dry_run)
                r = save_backup(gauge, &stored, &job->act.backup, error);

        return r < 0 ? r : chip_nv_commit(chip, &job->settings, consent, error);
}

int memory_job_commit(Gauge *gauge, void *data, GError **error) {
        MemoryJob *job = data;

        int r = chip_nv_check_commit(gauge->chip, &job->settings, error);
        return r < 0 ? r : final_act_run(gauge, &job->act, commit, error);
}

static int lock(Gauge *gauge, Chip *chip, void *job, Consent *consent, GError **error) {
        return chip_nv_lock(chip, ((MemoryJob *) job)->locks, consent, error);
}

int memory_job_lock(Gauge *gauge, void *job, GError **error) {
        return final_act_run(gauge, job, lock, error);
}
