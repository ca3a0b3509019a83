#include "daemon/policy/alerts.h"

#include "common/faults.h"

/* Just over a chip's measurement period, so that the second look is a second measurement. */
#define CONFIRM_USEC (400 * USEC_PER_MSEC)
#define FOLLOW_USEC (2 * USEC_PER_SEC)
/* No chip interrupts when a fault ends. */
#define CAUSE_USEC (5 * USEC_PER_SEC)

#define PERCENT_TURN_MARGIN (UNIT / 4)

static bool is_comparator(Limit limit) {
        return limit == LIMIT_OVERCURRENT || limit == LIMIT_SHORT_CIRCUIT;
}

static bool is_high(Limit limit) {
        return !is_comparator(limit) && limit % 2 == 1;
}

static Channel channel_of(Limit limit) {
        return is_comparator(limit) ? CHANNEL_CURRENT : (Channel) (limit / 2);
}

static int64_t threshold_of(const Limits *limits, Limit limit) {
        return is_comparator(limit) ? -limits->values[limit].nano : limits->values[limit].nano;
}

/* Where an alert ends: a margin back from where it started. */
static int64_t release_of(const Limits *limits, Limit limit) {
        int64_t threshold = threshold_of(limits, limit), sign = is_high(limit) ? -1 : 1;

        switch (channel_of(limit)) {
        case CHANNEL_VOLTAGE:
                return threshold + sign * 50 * MILLI;
        case CHANNEL_CURRENT:
                return threshold + sign * MAX(ABS(threshold) / 20, MILLI);
        case CHANNEL_TEMPERATURE:
                return threshold + sign * 2 * UNIT;
        default:
                return CLAMP(threshold + sign * 2 * UNIT, 0, 100 * UNIT);
        }
}

static bool is_beyond(Limit limit, int64_t value, int64_t edge) {
        return is_high(limit) ? value > edge : value < edge;
}

static Value value_for(const AlertInput *input, Limit limit) {
        switch (channel_of(limit)) {
        case CHANNEL_VOLTAGE:
                return is_high(limit) ? input->flags->highest_cell_v : input->flags->lowest_cell_v;
        case CHANNEL_CURRENT:
                return input->reading->current_a;
        case CHANNEL_TEMPERATURE:
                return input->reading->temperature_c;
        default:
                return input->percentage_trusted ? input->reading->percentage : (Value){};
        }
}

/* Yields whether the watch has changed. */
static bool watch_step(Watch *watch, bool wants_change, bool witnessed) {
        bool changes = wants_change && (witnessed || watch->pending);

        *watch = (Watch){ .active = watch->active != changes, .pending = wants_change && !changes };
        return changes;
}

static void add_limit_event(GArray *events, Limit limit, bool starts, Value value, const Limits *limits) {
        Dimension dimension = limit_quantities[limit].dimension;
        int64_t step = dimension == DIMENSION_VOLTAGE || dimension == DIMENSION_CURRENT ? MILLI : UNIT / 10;
        g_autofree char *now = quantity_format(divide_rounded(value.nano, step) * step, dimension);
        g_autofree char *edge = starts ? quantity_format(limits->values[limit].nano, dimension) : NULL;
        Event event = event_make(EVENT_ALERT, limit_names[limit], "%s %s%s%s%s%s", limit_names[limit],
                                 starts ? "started" : "ended", value.known ? ": now " : "",
                                 value.known ? now : "", starts ? ", limit " : "", edge ?: "");

        event.phase = starts ? PHASE_START : PHASE_END;
        event.value = value;
        g_array_append_val(events, event);
}

static bool side_flag(const AlertFlags *flags, Limit limit) {
        if (is_comparator(limit))
                return limit == LIMIT_OVERCURRENT ? flags->overcurrent : flags->short_circuit;

        return (is_high(limit) ? flags->above : flags->below)[channel_of(limit)];
}

static bool step_limit(Watch *watch, const AlertState *before, const AlertInput *input, Limit limit) {
        Channel channel = channel_of(limit);
        Value value = value_for(input, limit);
        bool flagged = side_flag(input->flags, limit);

        if (!input->limits->values[limit].known)
                return watch_step(watch, watch->active, true);
        if (!value.known)
                return watch_step(watch, false, false);

        if (watch->active) {
                bool released = !is_beyond(limit, value.nano, release_of(input->limits, limit));

                return is_comparator(limit)
                               ? watch_step(watch, released && !flagged, false)
                               : watch_step(watch, released, side_flag(input->flags, limit ^ 1));
        }

        /* A latched flag tells of what came and went between polls. Not so the current's, which also watch
         * its direction; the charge's, whose source the chip may choose; and one that watches for an alert's
         * end. */
        bool flag_suffices =
                is_comparator(limit) || ((channel == CHANNEL_VOLTAGE || channel == CHANNEL_TEMPERATURE) &&
                                         !before->limits[limit ^ 1].active);

        return watch_step(watch,
                          is_beyond(limit, value.nano, threshold_of(input->limits, limit)) ||
                                  (flagged && flag_suffices),
                          flagged);
}

static void step_percent(AlertState *state, const AlertInput *input, GArray *events) {
        Value value = value_for(input, LIMIT_CHARGE_LOW), *announced = &state->announced_percent;
        Watch *watch = &state->limits[LIMIT_PERCENT_STEP];

        if (!value.known || !input->limits->values[LIMIT_PERCENT_STEP].known || !announced->known) {
                *announced = (Value){ value.known, value.nano / UNIT * UNIT };
                *watch = (Watch){};
                return;
        }

        /* A reading that hovers at a whole percent crosses it once. */
        bool falls = value.nano < announced->nano - (state->percent_was_falling ? 0 : PERCENT_TURN_MARGIN);
        bool rises = value.nano >= MIN(announced->nano + UNIT +
                                               (state->percent_was_falling ? PERCENT_TURN_MARGIN : 0),
                                       100 * UNIT) &&
                     announced->nano < 100 * UNIT;
        if (!watch_step(watch, falls || rises, input->flags->percent_step))
                return;

        watch->active = false;
        state->percent_was_falling = falls;
        *announced = value_of(value.nano / UNIT * UNIT);

        Event event = event_make(EVENT_ALERT, limit_names[LIMIT_PERCENT_STEP], "the charge is now %d %%",
                                 (int) (value.nano / UNIT));
        event.value = value;
        g_array_append_val(events, event);
}

static const char *alert_name_of(const Cause *cause) {
        return cause->is_fault ? "protection" : "charger";
}

static void add_cause_event(GArray *events, const Cause *cause, bool starts) {
        Event event = event_make(cause->is_fault ? EVENT_FAULT : EVENT_ALERT, alert_name_of(cause),
                                 "%s %s %s%s%s", cause->is_fault ? "protector fault" : "charger limit",
                                 cause->name, starts ? "started" : "ended", cause->is_fault ? ": " : "",
                                 cause->is_fault ? fault_describe(cause->name) : "");

        event.detail = cause->name;
        event.phase = starts ? PHASE_START : PHASE_END;
        g_array_append_val(events, event);
}

static void track_causes(AlertState *state, const char *const *names, bool is_fault) {
        for (; *names; names++) {
                Cause *cause = state->causes;

                while (cause->name && !streq(cause->name, *names))
                        cause++;

                g_assert(cause < state->causes + CAUSES_MAX - 1);
                cause->name = *names;
                cause->is_fault = is_fault;
        }
}

static void step_causes(AlertState *state, const AlertInput *input, GArray *events) {
        const AlertFlags *flags = input->flags;

        track_causes(state, input->reading->faults, true);
        track_causes(state, flags->latched_faults, true);
        track_causes(state, flags->charger_limits, false);

        for (Cause *cause = state->causes; cause->name; cause++) {
                bool latched = cause->is_fault && g_strv_contains(flags->latched_faults, cause->name);
                bool present = latched || g_strv_contains(cause->is_fault ? input->reading->faults
                                                                          : flags->charger_limits,
                                                          cause->name);
                bool witnessed = present && (cause->is_fault ? latched : flags->charger);

                if (watch_step(&cause->watch,
                               input->reading->protector_known && present != cause->watch.active, witnessed))
                        add_cause_event(events, cause, cause->watch.active);

                cause->has_started |= cause->watch.active;
        }
}

static void narrow(Window *window, bool high, int64_t edge) {
        Value *side = high ? &window->high : &window->low;

        if (!side->known || (high ? edge < side->nano : edge > side->nano))
                *side = value_of(edge);
}

static void plan_limit(const AlertState *state, const AlertInput *input, Limit limit,
                       AlertSettings *settings) {
        Window *window = &settings->windows[channel_of(limit)];
        int64_t threshold = threshold_of(input->limits, limit), release = release_of(input->limits, limit);
        Value value = value_for(input, limit);

        if (!input->limits->values[limit].known ||
            (channel_of(limit) == CHANNEL_CHARGE && !input->percentage_trusted))
                return;

        if (is_comparator(limit)) {
                /* While the excess lasts, a comparator would latch again at once. */
                if (!state->limits[limit].active || value.nano >= release)
                        *(limit == LIMIT_OVERCURRENT ? &settings->overcurrent_a
                                                     : &settings->short_circuit_a) =
                                input->limits->values[limit];
        } else if (!state->limits[limit].active)
                narrow(window, is_high(limit), threshold);
        else if (limit != LIMIT_VOLTAGE_HIGH || input->flags->lowest_cell_v.nano >= release)
                narrow(window, !is_high(limit), release);
}

/* The average takes seconds to change its sign. Where the chip has flagged the turn, the state follows at
 * once. */
static void follow_current(AlertState *state, const AlertInput *input, AlertPlan *plan) {
        int direction = input->flags->direction;
        Window *window = &plan->settings.windows[CHANNEL_CURRENT];
        State by_current = direction > 0 ? STATE_CHARGING : STATE_DISCHARGING,
              at_end = direction > 0 ? STATE_FULL : STATE_EMPTY;
        bool flagged = (direction > 0 ? input->flags->above : input->flags->below)[CHANNEL_CURRENT];

        state->following_current = input->interrupts && direction != 0 &&
                                   (flagged || state->following_current) && plan->state != by_current &&
                                   plan->state != at_end && plan->state != STATE_UNKNOWN;
        if (state->following_current)
                plan->state = by_current;

        /* At rest the window spans the dead band, and at least a step each way so that noise stays in it. */
        int64_t edge = direction == 0 ? MAX(input->flags->idle_current_na, 1) : 0;
        if (input->interrupts && direction >= 0)
                narrow(window, false, -edge);
        if (input->interrupts && direction <= 0)
                narrow(window, true, edge);
}

static int64_t when_to_look_again(const AlertState *state) {
        int64_t usec = state->following_current ? FOLLOW_USEC : 0;

        for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
                if (state->limits[limit].pending)
                        return CONFIRM_USEC;
                if (state->limits[limit].active && is_comparator(limit))
                        usec = usec ?: CAUSE_USEC;
        }

        for (const Cause *cause = state->causes; cause->name; cause++) {
                if (cause->watch.pending)
                        return CONFIRM_USEC;
                if (cause->watch.active)
                        usec = usec ?: CAUSE_USEC;
        }

        return usec;
}

AlertPlan alerts_step(AlertState *state, const AlertInput *input, GArray *events) {
        AlertPlan plan = {
                .settings = { .percent_step = input->limits->values[LIMIT_PERCENT_STEP].known,
                              .charger = true },
                .state = input->reading->state,
        };
        const AlertState before = *state;

        for (Limit limit = 0; limit < LIMIT_PERCENT_STEP; limit++) {
                if (step_limit(&state->limits[limit], &before, input, limit))
                        add_limit_event(events, limit, state->limits[limit].active, value_for(input, limit),
                                        input->limits);

                plan_limit(state, input, limit, &plan.settings);
        }

        step_percent(state, input, events);
        step_causes(state, input, events);
        follow_current(state, input, &plan);

        /* The charger's flag comes back at every measurement while its cause lasts. */
        for (const Cause *cause = state->causes; cause->name; cause++)
                plan.settings.charger &= cause->is_fault || !cause->watch.active;

        plan.look_again_usec = when_to_look_again(state);
        return plan;
}

void alerts_end_all(AlertState *state, GArray *events) {
        for (Limit limit = 0; limit < LIMIT_COUNT; limit++)
                if (state->limits[limit].active)
                        add_limit_event(events, limit, false, (Value){}, NULL);

        for (const Cause *cause = state->causes; cause->name; cause++)
                if (cause->watch.active)
                        add_cause_event(events, cause, false);

        *state = (AlertState){};
}

void alerts_list_active(const AlertState *state, const char *names[static ACTIVE_ALERTS_MAX + 1]) {
        for (Limit limit = 0; limit < LIMIT_COUNT; limit++)
                if (state->limits[limit].active)
                        *names++ = limit_names[limit];

        for (const Cause *cause = state->causes; cause->name; cause++)
                if (cause->watch.active) {
                        g_autofree char *name = g_strconcat(alert_name_of(cause), ":", cause->name, NULL);

                        *names++ = g_intern_string(name);
                }

        *names = NULL;
}

void alerts_list_past_faults(const AlertState *state, const char *names[static CAUSES_MAX]) {
        for (const Cause *cause = state->causes; cause->name; cause++)
                if (cause->is_fault && cause->has_started)
                        *names++ = cause->name;

        *names = NULL;
}

bool limits_any(const Limits *limits) {
        for (Limit limit = 0; limit < LIMIT_COUNT; limit++)
                if (limits->values[limit].known)
                        return true;

        return false;
}

int limits_check(const Limits *limits, Capability capabilities, int64_t sense_resistor_nohm,
                 GError **error) {
        for (Limit limit = 0; limit < LIMIT_COUNT; limit++) {
                if (!limits->values[limit].known)
                        continue;

                int r = chip_check_limit(limit, limits->values[limit].nano, capabilities,
                                         sense_resistor_nohm, error);
                if (r < 0)
                        return r;

                if (is_high(limit) && limits->values[limit - 1].known &&
                    limits->values[limit - 1].nano >= limits->values[limit].nano)
                        return error_set(error, -ERANGE, "the limit %s must be below %s",
                                         limit_names[limit - 1], limit_names[limit]);
        }

        return 0;
}
