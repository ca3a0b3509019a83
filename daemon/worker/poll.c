/* One poll: read the chip, serve its alerts, report. */

#include "daemon/log.h"
#include "daemon/worker/gauge-private.h"

#define DEFAULT_INTERVAL_USEC (5 * USEC_PER_SEC)
#define INTERRUPT_INTERVAL_USEC (30 * USEC_PER_SEC)

typedef struct ReportMail {
        GaugeHost host;
        Report report;
} ReportMail;

static void deliver_report(void *data) {
        g_autofree ReportMail *mail = data;

        mail->host.report(mail->host.userdata, &mail->report);
        g_clear_pointer(&mail->report.chip.warnings, g_ptr_array_unref);
        g_array_unref(mail->report.events);
}

void gauge_add_event(Gauge *gauge, Event event) {
        g_array_append_val(gauge->events, event);
        gauge->poll_due_usec = 0;
}

void gauge_close_chip(Gauge *gauge) {
        gauge->chip_lost = gauge->busy;
        if (gauge->busy)
                return;

        g_clear_pointer(&gauge->chip, chip_free);
        g_clear_pointer(&gauge->bus, bus_close);
}

static int open_chip(Gauge *gauge, Reading *ret, GError **error) {
        int r = bus_open(gauge->config->bus, &gauge->bus, error);
        if (r >= 0)
                r = chip_open(gauge->bus, &gauge->config->chip, &gauge->chip, error);
        /* This reads the identity a second time, and only two reads that agree make a battery. */
        if (r >= 0)
                r = chip_read(gauge->chip, now_usec(), ret, error);
        if (r < 0) {
                gauge_close_chip(gauge);
                return r;
        }

        chip_set_wait_function(gauge->chip, gauge_wait, gauge);
        gauge->thresholds_refused = false;
        gauge->details = (Details){};
        gauge->log_reader = (LogReader){};
        gauge->tuner = (Tuner){};
        gauge->verifier = (Verifier){};
        keeper_chip_opened(gauge);
        return 0;
}

static int read_chip(Gauge *gauge, Reading *ret, GError **error) {
        if (gauge->quiet)
                return error_set(error, -ESHUTDOWN,
                                 "The chip was told to shut down; 'gaugectl power wake' looks for it again");
        if (!gauge->chip)
                return open_chip(gauge, ret, error);

        int r = chip_read(gauge->chip, now_usec(), ret, error);
        if (r != -ESTALE)
                return r;

        alerts_end_all(&gauge->alerts, gauge->events);
        gauge_close_chip(gauge);
        if (gauge->chip)
                return r;

        g_clear_error(error);
        return open_chip(gauge, ret, error);
}

static void apply_alerts(Gauge *gauge, AlertSettings *settings, Report *report) {
        /* Thresholds from a pack's own memory are left alone until there is a reason to have ours. */
        gauge->owns_thresholds |= gauge->orders.pin != PIN_UNUSED || limits_any(&gauge->orders.limits) ||
                                  chip_has_model(gauge->chip);
        settings->pin = gauge->orders.pin;

        int r = chip_alerts_apply(gauge->chip,
                                  gauge->owns_thresholds && !gauge->thresholds_refused ? settings : NULL);

        /* A reset in the middle looks the same, but the keeper then gives the thresholds another chance. */
        if (r == -EPERM && !gauge->thresholds_refused) {
                gauge->thresholds_refused = true;
                log_warning(gauge->config->name,
                            "the chip does not take its alert settings; alerts come from polling");
        }

        report->interrupts &= r >= 0;
}

/* Yields how soon to look again, or 0. */
static int64_t serve_alerts(Gauge *gauge, Report *report) {
        bool settled = keeper_is_settled(&gauge->keeper);
        AlertFlags flags;

        report->alrt_is_hazard = chip_alrt_is_hazard(gauge->chip);
        report->alerts_problem = chip_info(gauge->chip)->read_only ? "The battery is read-only"
                                 : gauge->thresholds_refused ? "The chip is locked against alert settings"
                                                             : NULL;
        report->interrupts =
                settled && gauge->orders.listening && !report->alerts_problem && !report->alrt_is_hazard;

        if (chip_alerts_read(gauge->chip, settled, &flags) < 0) {
                report->interrupts = false;
                return 0;
        }

        if (flags.swapped)
                keeper_saw_swap(gauge);
        if (!report->reading.voltage_v.known)
                flags.lowest_cell_v = flags.highest_cell_v = (Value){};

        AlertInput input = { &gauge->orders.limits, &report->reading, &flags, report->trusted,
                             report->interrupts };
        AlertPlan plan = alerts_step(&gauge->alerts, &input, gauge->events);

        if (plan.state != report->reading.state) {
                report->reading.state = plan.state;
                report->reading.time_to_empty_s = report->reading.time_to_full_s = (Value){};
        }

        if (settled)
                apply_alerts(gauge, &plan.settings, report);

        return plan.look_again_usec;
}

static int64_t interval_of(const Gauge *gauge, const Report *report) {
        bool chip_speaks_up =
                report->interrupts && !(report->chip.capabilities & CAPABILITY_SILENT_FAULTS) &&
                (!(report->chip.capabilities & CAPABILITY_LINK) || gauge->config->interrupt_gpio);

        int64_t usec = gauge->config->poll_interval_usec
                               ?: chip_speaks_up ? INTERRUPT_INTERVAL_USEC
                                                 : DEFAULT_INTERVAL_USEC;

        return MIN(usec, gauge->controller.orders.poll_usec ?: usec);
}

static void take_failure(Gauge *gauge, const GError *error, Report *report) {
        g_strlcpy(report->problem, error->message, sizeof(report->problem));
        report->outcome = gauge->quiet                ? OUTCOME_QUIET
                          : error->code == EADDRINUSE ? OUTCOME_SHARED_ADDRESS
                                                      : OUTCOME_FAILED;
        keeper_poll_failed(&gauge->keeper);

        if (++gauge->n_failures >= FAILURES_UNTIL_GONE) {
                alerts_end_all(&gauge->alerts, gauge->events);
                gauge_close_chip(gauge);
        }
}

static void poll_chip(Gauge *gauge, Report *report) {
        g_autoptr(GError) error = NULL;
        int64_t look_again_usec = 0;

        if (read_chip(gauge, &report->reading, &error) < 0 || keeper_observe(gauge, report, &error) < 0)
                take_failure(gauge, error, report);
        else {
                gauge->n_failures = 0;
                if (report->outcome == OUTCOME_NO_BATTERY)
                        alerts_end_all(&gauge->alerts, gauge->events);

                docking_serve(gauge, report);
                look_again_usec = serve_alerts(gauge, report);
                report->chip = *chip_info(gauge->chip);
                g_ptr_array_ref(report->chip.warnings);
                gauge->controller.is_due = true;
                control_serve(gauge);

                report->was_reset = gauge->keeper.condition == CONDITION_RESET;
                report->details = gauge->details;
                report->details.control = chip_control_state(gauge->chip);
                report->details.verdict = verifier_verdict(gauge);
                report->details.beating = gauge->controller.beating;
                alerts_list_past_faults(&gauge->alerts, report->details.past_faults);
                keeper_describe(gauge, report);
        }

        alerts_list_active(&gauge->alerts, report->active_alerts);
        report->interval_usec = interval_of(gauge, report);

        /* On multiples of the interval, so that all batteries share one wake-up. */
        gauge->poll_due_usec = (now_usec() / report->interval_usec + 1) * report->interval_usec;
        if (look_again_usec > 0)
                gauge->poll_due_usec = MIN(gauge->poll_due_usec, now_usec() + look_again_usec);
}

void gauge_serve(Gauge *gauge) {
        if (gauge->stopping || gauge->chip_lost || now_usec() < gauge->poll_due_usec)
                return;

        ReportMail *mail = g_new0(ReportMail, 1);
        mail->host = gauge->host;
        mail->report.ticket = gauge->ticket;

        poll_chip(gauge, &mail->report);

        mail->report.time = timestamp_now();
        mail->report.events = gauge->events;
        gauge->events = g_array_new(FALSE, FALSE, sizeof(Event));
        mailbox_post(gauge->host.mailbox, deliver_report, mail);
}
