#include "daemon/worker/plain-jobs.h"

#include "daemon/worker/gauge-private.h"

int job_poll(Gauge *gauge, void *unused, GError **error) {
        gauge->poll_due_usec = 0;
        return 0;
}

int job_estimate(Gauge *gauge, void *estimate_job, GError **error) {
        EstimateJob *job = estimate_job;

        return chip_forecast(gauge->chip, job->load_na, &job->forecast, error);
}

int job_set_temperature(Gauge *gauge, void *value, GError **error) {
        return tuner_lend_temperature(gauge, *(const Value *) value, error);
}

int job_read_registers(Gauge *gauge, void *image, GError **error) {
        return chip_read_image(gauge->chip, image, error);
}

int job_write_register(Gauge *gauge, void *write_job, GError **error) {
        const WriteJob *job = write_job;

        gauge->poll_due_usec = 0;
        return chip_write_register(gauge->chip, job->address, job->word, error);
}

int job_inspect(Gauge *gauge, void *inspection, GError **error) {
        return chip_inspect(gauge->chip, inspection, error);
}
