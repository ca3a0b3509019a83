#include "daemon/policy/estimate.h"

#define SMOOTHING_USEC USEC_PER_MINUTE

/* Three time constants of the chip's average. */
#define SETTLE_USEC (17 * USEC_PER_SEC)

#define JUMP (5 * UNIT)
/* A lithium cell loses about 7 mV a percent, and its voltage falls steeply in the last 400 mV. */
#define MIN_NV_PER_PERCENT (2 * MILLI)
#define NEAR_FLOOR_NV (400 * MILLI)

/* Longer than this is no estimate. */
#define TIME_MAX_SEC (100 * 86400)

static Value value_from(double number) {
        return isfinite(number) ? value_of(llround(number * (double) UNIT)) : (Value){};
}

static double number_of(Value value) {
        return value_to_double(value, UNIT);
}

static Value time_for(double amount, double rate_per_hour) {
        double seconds = amount / rate_per_hour * 3600;

        return seconds >= 0 && seconds <= TIME_MAX_SEC ? value_from(round(seconds)) : (Value){};
}

/* A plain mean at first, so that the first sample does not linger. */
static void mean_add(Mean *mean, Value sample, int64_t elapsed_usec) {
        if (!sample.known)
                return;

        mean->n_samples += mean->n_samples < UINT_MAX;

        double weight = fmax(1.0 / mean->n_samples, -expm1((double) -elapsed_usec / SMOOTHING_USEC));
        mean->value =
                value_of(mean->value.nano + llround(weight * (double) (sample.nano - mean->value.nano)));
}

static void forget_rates(Estimator *e) {
        e->current_a = e->power_w = e->time_to_full_s = (Mean){};
}

void estimator_interrupt(Estimator *e, int64_t now_usec) {
        forget_rates(e);
        e->settled_usec = now_usec + SETTLE_USEC;
}

static int direction_of(State state) {
        return (state == STATE_CHARGING) - (state == STATE_DISCHARGING);
}

static void step_rates(Estimator *e, const Reading *reading, int64_t now_usec) {
        if (e->last_state != STATE_UNKNOWN && direction_of(reading->state) != direction_of(e->last_state))
                estimator_interrupt(e, now_usec);

        bool settled = now_usec >= e->settled_usec;
        Value current = settled && reading->average_current_a.known ? reading->average_current_a
                                                                    : reading->current_a;

        mean_add(&e->current_a, current, now_usec - e->last_usec);
        mean_add(&e->power_w, value_from(number_of(current) * number_of(reading->voltage_v)),
                 now_usec - e->last_usec);
        if (settled)
                mean_add(&e->time_to_full_s, reading->time_to_full_s, now_usec - e->last_usec);
}

/* A jump counts when it is read twice; a fall, only if the voltage bears it out. Until then the charge goes
 * down as the current says, and somewhat faster, so that the two meet. */
static void step_percentage(Estimator *e, const Reading *reading, int64_t cell_nv, const CellVoltages *cell,
                            int64_t elapsed_usec) {
        Value read = reading->percentage;
        double hours = (double) elapsed_usec / USEC_PER_HOUR;
        Value drained = value_from(200 * fmax(-number_of(reading->average_current_a), 0) * hours /
                                   number_of(e->full_ah));
        int64_t fall = e->percentage.nano - read.nano - drained.nano;

        bool repeated =
                e->last_percentage.known && ABS(read.nano - e->last_percentage.nano) <= JUMP + drained.nano;
        bool borne_out = cell_nv <= cell->floor_nv + NEAR_FLOOR_NV ||
                         e->believed_cell_nv - cell_nv >= fall / UNIT * MIN_NV_PER_PERCENT;
        bool continues = e->last_percentage.known && (read.nano < e->last_percentage.nano) == (fall > 0) &&
                         ABS(e->last_percentage.nano - e->percentage.nano) > JUMP;

        e->last_percentage = read;
        if (!read.known || !e->percentage.known ||
            ABS(read.nano - e->percentage.nano) <= JUMP + drained.nano ||
            ((repeated || continues) && (fall < 0 || borne_out))) {
                e->percentage = read;
                e->believed_cell_nv = cell_nv;
        } else
                e->percentage.nano = MAX(e->percentage.nano - drained.nano, 0);
}

static bool is_near(Value a, Value b) {
        return a.known && b.known && ABS(a.nano - b.nano) <= b.nano / 20;
}

static void step_capacity(Estimator *e, Value read) {
        if (read.known && (!e->full_ah.known || is_near(read, e->full_ah) || is_near(read, e->last_full_ah)))
                e->full_ah = read;

        e->last_full_ah = read;
}

Estimate estimator_step(Estimator *e, const Reading *reading, bool trusted, const CellVoltages *cell,
                        int64_t now_usec) {
        unsigned n_cells = MAX(reading->series_cells, 1U);
        double nominal_v = (double) (cell->nominal_nv * n_cells) / (double) UNIT;
        int64_t cell_nv = reading->voltage_v.nano / n_cells;

        for (unsigned i = 0; i < reading->n_cell_voltages; i++)
                cell_nv = MIN(cell_nv, reading->cell_voltages_v[i].nano);

        step_capacity(e, reading->charge_full_ah);
        step_percentage(e, reading, cell_nv, cell, now_usec - e->last_usec);
        step_rates(e, reading, now_usec);
        e->last_usec = now_usec;
        e->last_state = reading->state;

        double full_ah = number_of(e->full_ah), charge_ah = full_ah * number_of(e->percentage) / 100;
        Estimate estimate = {
                .present = true,
                .trusted = trusted && e->percentage.known,
                .state = reading->state,
                .percentage = e->percentage,
                .energy_wh = value_from(charge_ah * nominal_v),
                .energy_full_wh = value_from(full_ah * nominal_v),
                .energy_design_wh = value_from(number_of(reading->charge_design_ah) * nominal_v),
                .power_w = reading->state == STATE_UNKNOWN ? (Value){} : e->power_w.value,
                .below_floor =
                        reading->voltage_v.known && reading->series_cells > 0 && cell_nv < cell->floor_nv,
        };

        /* The state has the dead band; an empty battery may be draining or not. */
        bool flows =
                direction_of(reading->state) != 0 || (reading->state == STATE_EMPTY && !reading->is_at_rest);
        if (flows) {
                int64_t average_nw =
                        value_from(number_of(reading->average_current_a) * number_of(reading->voltage_v))
                                .nano;
                bool lags = direction_of(reading->state) * average_nw < 0 || average_nw == 0;

                estimate.average_power_nw = lags ? reading->power_w.nano : average_nw;
        }
        estimate.latest_power_nw = reading->power_w.nano;

        if (reading->state == STATE_DISCHARGING)
                estimate.time_to_empty_s = time_for(charge_ah, -number_of(e->current_a.value));
        /* The chip's own estimate knows that the current will taper. */
        if (reading->state == STATE_CHARGING)
                estimate.time_to_full_s =
                        e->time_to_full_s.value.known
                                ? value_from(round(number_of(e->time_to_full_s.value)))
                                : time_for(full_ah - charge_ah, number_of(e->current_a.value));

        return estimate;
}

static void add(Value *sum, Value value) {
        *sum = (Value){ sum->known || value.known, sum->nano + value.nano };
}

/* 'flows' is the sum of the magnitudes: what is left of it in the net may be only the error of the gauges.
 */
static State combined_state(const unsigned counts[static STATE_COUNT], unsigned n_present, int64_t net_nw,
                            int64_t flows_nw) {
        if (counts[STATE_EMPTY] == n_present)
                return STATE_EMPTY;
        if (ABS(net_nw) > flows_nw / 20)
                return net_nw > 0 ? STATE_CHARGING : STATE_DISCHARGING;
        if (counts[STATE_FULL] == n_present)
                return STATE_FULL;

        return counts[STATE_UNKNOWN] == n_present ? STATE_UNKNOWN : STATE_IDLE;
}

Estimate estimates_combine(const Estimate *estimates, size_t n) {
        Estimate sum = { .trusted = true, .below_floor = true };
        unsigned counts[STATE_COUNT] = {}, n_present = 0, n_percentages = 0;
        const Estimate *only = NULL;
        int64_t flows_nw = 0, percentages = 0;

        for (const Estimate *e = estimates; e < estimates + n; e++) {
                if (!e->present)
                        continue;

                only = n_present++ == 0 ? e : NULL;
                counts[e->state]++;
                sum.trusted &= e->trusted;
                sum.below_floor &= e->below_floor;
                sum.average_power_nw += e->average_power_nw;
                sum.latest_power_nw += e->latest_power_nw;
                flows_nw += ABS(e->average_power_nw);
                n_percentages += e->percentage.known;
                percentages += e->percentage.nano;

                add(&sum.power_w, e->power_w);
                add(&sum.energy_design_wh, e->energy_design_wh);
                if (e->energy_wh.known) {
                        add(&sum.energy_wh, e->energy_wh);
                        add(&sum.energy_full_wh, e->energy_full_wh);
                }
                if (e->time_to_full_s.nano > sum.time_to_full_s.nano)
                        sum.time_to_full_s = e->time_to_full_s;
        }

        if (n_present <= 1)
                return only ? *only : (Estimate){};

        sum.present = true;
        sum.state = combined_state(counts, n_present, sum.average_power_nw, flows_nw);
        if (sum.state == STATE_IDLE)
                sum.average_power_nw = 0;

        sum.percentage = value_from(100 * number_of(sum.energy_wh) / number_of(sum.energy_full_wh));
        if (!sum.percentage.known && n_percentages > 0)
                sum.percentage = value_of(percentages / n_percentages);

        /* Packs may take turns, and then the slowest alone says too little. */
        Value by_energy =
                time_for(number_of(sum.energy_full_wh) - number_of(sum.energy_wh), number_of(sum.power_w));
        sum.time_to_full_s = sum.state != STATE_CHARGING                ? (Value){}
                             : by_energy.nano > sum.time_to_full_s.nano ? by_energy
                                                                        : sum.time_to_full_s;
        if (sum.state == STATE_DISCHARGING)
                sum.time_to_empty_s = time_for(number_of(sum.energy_wh), -number_of(sum.power_w));

        return sum;
}
