#include "daemon/policy/session.h"

/* A regenerative pulse, or a pause in the load, is shorter and smaller than this. */
#define TAIL_MAX_MS (2 * 60 * 1000)
#define TAIL_MAX_SHARE 0.02

#define WORTH_SHARE 0.002

static void extend(Session *session, const Session *next) {
        if (session->end_ms == 0) {
                *session = *next;
                return;
        }

        if (next->direction == session->direction || session->direction == 0)
                session->peak_a = fmax(session->direction == 0 ? 0 : session->peak_a, next->peak_a);

        session->direction = session->direction ?: next->direction;
        session->end_ms = next->end_ms;
        session->end_percent = next->end_percent;
        session->charge_ah += next->charge_ah;
        session->energy_wh += next->energy_wh;
        session->lowest_c = fmin(session->lowest_c, next->lowest_c);
        session->highest_c = fmax(session->highest_c, next->highest_c);
}

/* What happened since the last poll. The chip's counter misses nothing between polls; the currents may. */
static Session interval_to(SessionTracker *t, const Reading *reading, int64_t time_ms) {
        double amps = value_to_double(reading->current_a, UNIT),
               volts = value_to_double(reading->voltage_v, UNIT);
        double degrees = value_to_double(reading->temperature_c, UNIT);
        bool counted = reading->counter_ah.known && t->last_counter_ah.known;

        t->counter_moves |= counted && reading->counter_ah.nano != t->last_counter_ah.nano;

        double charge_ah =
                counted && t->counter_moves
                        ? (double) (reading->counter_ah.nano - t->last_counter_ah.nano) / (double) UNIT
                        : (amps + t->last_a) / 2 * (double) (time_ms - t->last_ms) / 3.6e6;
        double flow = charge_ah != 0 && !(reading->is_at_rest && t->was_at_rest) ? charge_ah
                      : reading->is_at_rest                                      ? 0
                                                                                 : amps;
        int direction = (flow > 0) - (flow < 0);

        return (Session){ direction,
                          true,
                          t->last_ms,
                          time_ms,
                          t->last_percent,
                          value_to_double(reading->percentage, UNIT),
                          charge_ah,
                          charge_ah * (volts + t->last_v) / 2,
                          fmax(fmax(direction * amps, direction * t->last_a), 0),
                          degrees,
                          degrees };
}

bool session_is_worth_keeping(const SessionTracker *t) {
        return t->current.direction * t->current.charge_ah >
               (isnan(t->full_ah) ? 0 : WORTH_SHARE * t->full_ah);
}

static bool end_current(SessionTracker *t, Session *ret_ended) {
        bool worth_keeping = session_is_worth_keeping(t);

        *ret_ended = t->current;
        ret_ended->ongoing = false;
        t->current = t->tail.direction != 0 ? t->tail : (Session){};
        t->tail = (Session){};
        return worth_keeping;
}

static bool take_interval(SessionTracker *t, const Session *interval, Session *ret_ended) {
        if (t->current.direction == 0) {
                t->current = interval->direction != 0 ? *interval : (Session){};
                return false;
        }

        if (interval->direction == t->current.direction) {
                if (t->tail.end_ms != 0)
                        extend(&t->current, &t->tail);
                extend(&t->current, interval);
                t->tail = (Session){};
                return false;
        }

        /* The next session begins where its current does, not where the pause did. */
        if (t->tail.direction == 0 && interval->direction != 0)
                t->tail = (Session){};
        extend(&t->tail, interval);

        bool is_over = interval->end_ms - t->current.end_ms > TAIL_MAX_MS ||
                       fabs(t->tail.charge_ah) > TAIL_MAX_SHARE * t->full_ah;
        return is_over && end_current(t, ret_ended);
}

bool session_step(SessionTracker *t, const Reading *reading, int64_t time_ms, Session *ret_ended) {
        bool ended = false;

        if (!reading->current_a.known || !reading->voltage_v.known)
                return session_break(t, ret_ended);

        t->full_ah = value_to_double(reading->charge_full_ah, UNIT);
        if (t->has_last) {
                Session interval = interval_to(t, reading, time_ms);

                ended = take_interval(t, &interval, ret_ended);
        }

        t->has_last = true;
        t->was_at_rest = reading->is_at_rest;
        t->last_ms = time_ms;
        t->last_percent = value_to_double(reading->percentage, UNIT);
        t->last_a = value_to_double(reading->current_a, UNIT);
        t->last_v = value_to_double(reading->voltage_v, UNIT);
        t->last_counter_ah = reading->counter_ah;
        return ended;
}

bool session_break(SessionTracker *t, Session *ret_ended) {
        bool ended = end_current(t, ret_ended);

        *t = (SessionTracker){};
        return ended;
}
