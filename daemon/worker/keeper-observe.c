/* The keeper's part in a poll. */

#include "daemon/worker/gauge-private.h"

static bool must_wait_for_identity(const Gauge *gauge) {
        return gauge->config->on_board || chip_serial_needs_procedure(gauge->chip);
}

void keeper_chip_opened(Gauge *gauge) {
        Keeper *keeper = &gauge->keeper;

        keeper->trace = chip_trace(gauge->chip);
        keeper->examined = keeper->identified = keeper->put_back = keeper->restore_refused = false;
        keeper->condition = CONDITION_READY;
        keeper->retry_due_usec = keeper->retry_delay_usec = 0;
        keeper->problem[0] = '\0';
}

/* A gauge that was silent may be another one now. */
void keeper_poll_failed(Keeper *keeper) {
        keeper->identified = false;
}

void keeper_saw_swap(Gauge *gauge) {
        if (gauge->keeper.battery_absent || gauge->keeper.was_absent)
                return;

        gauge->keeper.swapped = true;
        gauge->keeper.identified = false;
        gauge_add_event(gauge, event_make(EVENT_ALERT, "removed", "the battery was removed for a moment"));
        gauge_add_event(gauge, event_make(EVENT_ALERT, "inserted", "a battery was inserted"));
}

bool keeper_is_settled(const Keeper *keeper) {
        return keeper->condition == CONDITION_READY && !keeper->setting_up;
}

static int examine(Gauge *gauge) {
        Keeper *keeper = &gauge->keeper;
        Condition condition;

        int r = chip_battery_is_absent(gauge->chip);
        if (r < 0)
                return r;

        keeper->was_absent = keeper->battery_absent;
        keeper->battery_absent = r > 0;
        if (keeper->battery_absent && !keeper->was_absent) {
                keeper->swapped = true;
                keeper->identified = false;
        }

        if (!keeper->retrace && keeper->condition == CONDITION_READY &&
            !chip_trace_continues(gauge->chip, keeper->trace))
                keeper->identified = false;
        keeper->trace = chip_trace(gauge->chip);
        keeper->retrace = false;

        /* What is wrong stays so until the keeper has dealt with it. */
        if (keeper->condition == CONDITION_RESET)
                return 0;

        r = chip_examine(gauge->chip, !keeper->examined, &condition);
        if (r < 0)
                return r;

        keeper->examined = true;
        keeper->has_been_ready |= condition == CONDITION_READY;
        if (condition != CONDITION_READY && condition != keeper->condition) {
                keeper->condition = condition;
                keeper->identified = false;
        }

        return 0;
}

int keeper_observe(Gauge *gauge, Report *report, GError **error) {
        Keeper *keeper = &gauge->keeper;

        int r = keeper->setting_up ? 0 : examine(gauge);
        if (r < 0)
                return error_set(error, r, "Cannot read the chip's status: %s", g_strerror(-r));

        bool awaits_model = chip_has_model(gauge->chip) &&
                            (keeper->condition != CONDITION_READY || keeper->must_load || keeper->swapped);
        const char *problem = NULL;

        if (chip_info(gauge->chip)->is_misnamed)
                problem = "The chip is not what Chip= says; correct that, or leave it out";
        else if (keeper->battery_absent)
                problem = "The gauge says that no battery is connected";
        else if (keeper->setting_up || awaits_model)
                problem = keeper->problem[0] ? keeper->problem : "The gauge is being set up";

        /* Until then it gauges some other cell, and plausibly. */
        if (problem)
                report->reading = (Reading){ .sense_resistor_ohm = report->reading.sense_resistor_ohm };
        else if (!chip_knows_its_cell(gauge->chip))
                problem = chip_info(gauge->chip)->read_only
                                  ? "The gauge was reset and is read-only, so its charge is that of a "
                                    "default cell"
                                  : "The gauge was reset and has no model, so its charge is that of a "
                                    "default cell; set DesignCapacity= or ModelFile=";

        g_strlcpy(report->problem, problem ?: "", sizeof(report->problem));
        report->outcome = keeper->battery_absent ? OUTCOME_NO_BATTERY : OUTCOME_READ;
        report->trusted = !problem;
        keeper->cycles = report->trusted ? report->reading.cycles : (Value){};
        return 0;
}

void keeper_describe(const Gauge *gauge, Report *report) {
        const Keeper *keeper = &gauge->keeper;

        if (must_wait_for_identity(gauge)) {
                g_strlcpy(report->pack, keeper->record.pack, sizeof(report->pack));
                report->pack_is_certain = keeper->identified && !keeper->identifying;
        } else {
                gauge_identity(gauge, report->pack);
                report->pack_is_certain = true;
        }

        chip_learned_model(gauge->chip, report->model);
        report->restorable = chip_can_restore(gauge->chip);
}
