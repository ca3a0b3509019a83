#include "daemon/policy/sample.h"

#define HOT_ABOVE (45 * UNIT)
#define FULL_FROM (95 * UNIT)

static int32_t saturate(int64_t number) {
        return (int32_t) CLAMP(number, -INT32_MAX, INT32_MAX);
}

static int32_t number_of(Value value, int64_t scale) {
        return value.known ? saturate(divide_rounded(value.nano, scale)) : NO_NUMBER;
}

Sample sample_from_reading(const Reading *reading, int64_t time_ms, int64_t watched_ms, bool with_health) {
        Sample sample = { time_ms, .state = reading->state };
        int32_t *n = sample.numbers, lowest_uv = INT32_MAX, highest_uv = 0;

        n[RANGED_PERCENT_PPM] = number_of(reading->percentage, 100 * MICRO);
        n[RANGED_VOLTAGE_UV] = number_of(reading->voltage_v, MICRO);
        n[RANGED_CURRENT_UA] = number_of(reading->current_a, MICRO);
        n[RANGED_TEMPERATURE_MC] = number_of(reading->temperature_c, MILLI);
        n[NUMBER_CHARGE_UAH] = number_of(reading->charge_ah, MICRO);

        for (Ranged i = 0; i < RANGED_COUNT; i++)
                n[NUMBER_MINIMA + i] = n[NUMBER_MAXIMA + i] = n[i];

        for (unsigned i = 0; i < CELLS_MAX; i++)
                n[NUMBER_CELLS_UV + i] = number_of(reading->cell_voltages_v[i], MICRO);
        for (unsigned i = 0; i < reading->n_cell_voltages; i++) {
                lowest_uv = MIN(lowest_uv, n[NUMBER_CELLS_UV + i]);
                highest_uv = MAX(highest_uv, n[NUMBER_CELLS_UV + i]);
        }

        n[NUMBER_IMBALANCE_UV] = reading->n_cell_voltages > 1 ? highest_uv - lowest_uv : NO_NUMBER;
        n[NUMBER_WATCHED_MS] = saturate(watched_ms);
        n[NUMBER_HOT_MS] = reading->temperature_c.nano > HOT_ABOVE ? n[NUMBER_WATCHED_MS] : 0;
        n[NUMBER_FULL_MS] = reading->percentage.nano >= FULL_FROM ? n[NUMBER_WATCHED_MS] : 0;

        n[NUMBER_CYCLES_PERCENT] = number_of(reading->cycles, UNIT / 100);
        n[NUMBER_FULL_UAH] = number_of(reading->charge_full_ah, MICRO);
        n[NUMBER_DESIGN_UAH] = number_of(reading->charge_design_ah, MICRO);
        n[NUMBER_HEALTH_PPM] = number_of(reading->health_percent, 100 * MICRO);
        n[NUMBER_RESISTANCE_UOHM] = number_of(reading->resistance_ohm, MICRO);
        for (size_t i = NUMBER_LASTS; i < NUMBER_COUNT && !with_health; i++)
                n[i] = NO_NUMBER;

        return sample;
}

static int32_t merge(size_t index, int32_t former, int32_t next) {
        if (former == NO_NUMBER || next == NO_NUMBER)
                return next == NO_NUMBER ? former : next;

        return index < NUMBER_MAXIMA  ? MIN(former, next)
               : index < NUMBER_SUMS  ? MAX(former, next)
               : index < NUMBER_LASTS ? saturate((int64_t) former + next)
                                      : next;
}

void sample_sum_add(SampleSum *sum, const Sample *sample) {
        int32_t weight = MAX(sample->numbers[NUMBER_WATCHED_MS], 1);

        if (sum->n++ == 0)
                sum->sample = *sample;
        else
                for (size_t i = NUMBER_MINIMA; i < NUMBER_COUNT; i++)
                        sum->sample.numbers[i] = merge(i, sum->sample.numbers[i], sample->numbers[i]);

        for (size_t i = 0; i < NUMBER_MINIMA; i++)
                if (sample->numbers[i] != NO_NUMBER) {
                        sum->weighted[i] += (double) weight * sample->numbers[i];
                        sum->weights[i] += weight;
                }

        sum->state_ms[sample->state] += weight;
        sum->sample.span_ms = sample->time_ms + sample->span_ms - sum->sample.time_ms;
}

Sample sample_sum_finish(const SampleSum *sum) {
        Sample sample = sum->sample;

        for (size_t i = 0; i < NUMBER_MINIMA; i++)
                sample.numbers[i] = sum->weights[i] > 0
                                            ? saturate(llround(sum->weighted[i] / sum->weights[i]))
                                            : NO_NUMBER;

        for (State state = 0; state < STATE_COUNT; state++)
                if (sum->state_ms[state] > sum->state_ms[sample.state])
                        sample.state = state;

        return sample;
}
