#include "daemon/worker/link-jobs.h"

#include "daemon/worker/gauge-private.h"

LinkJob *link_job_new(void) {
        LinkJob *job = g_new(LinkJob, 1);

        *job = (LinkJob){ .fd = -1, .packets = g_array_new(FALSE, FALSE, sizeof(Packet)) };
        return job;
}

void link_job_free(void *data) {
        LinkJob *job = data;

        g_strfreev(job->words);
        closep(&job->fd);
        g_array_unref(job->packets);
        g_free(job);
}

/* Whatever came of it shows in the poll that precedes the answer. */
static int and_poll(Gauge *gauge, int result) {
        gauge->poll_due_usec = 0;
        return result;
}

int link_job_command(Gauge *gauge, void *data, GError **error) {
        return and_poll(gauge, chip_command_case(gauge->chip, ((LinkJob *) data)->words[0], error));
}

int link_job_set_pin(Gauge *gauge, void *data, GError **error) {
        const LinkJob *job = data;

        return and_poll(gauge, chip_set_pin(gauge->chip, job->number, job->words[0], error));
}

int link_job_set_case_pins(Gauge *gauge, void *data, GError **error) {
        return and_poll(gauge, chip_set_case_pins(gauge->chip,
                                                  (const char *const *) ((LinkJob *) data)->words, error));
}

int link_job_enter_uart(Gauge *gauge, void *data, GError **error) {
        const LinkJob *job = data;

        gauge->tuner.overrides = true;
        return and_poll(gauge, chip_enter_uart(gauge->chip, job->number, job->words[0],
                                               now_usec() + job->seconds * USEC_PER_SEC, error));
}

int link_job_leave_uart(Gauge *gauge, void *data, GError **error) {
        return and_poll(gauge, chip_leave_uart(gauge->chip, error));
}

int link_job_measure_moisture(Gauge *gauge, void *data, GError **error) {
        return chip_measure_moisture(gauge->chip, &((LinkJob *) data)->moisture, error);
}

int link_job_clear_fault(Gauge *gauge, void *data, GError **error) {
        return and_poll(gauge, chip_clear_charger_fault(gauge->chip, error));
}

int link_job_test_presence(Gauge *gauge, void *data, GError **error) {
        gauge->tuner.overrides = true;
        return and_poll(gauge, chip_test_presence(gauge->chip, &((LinkJob *) data)->present, error));
}
