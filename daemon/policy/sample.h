#pragma once

/* A battery over a stretch of time: one stored sample, or many summed up. Pure. */

#include "common/reading.h"

#define NO_NUMBER INT32_MIN

typedef enum Ranged {
        RANGED_PERCENT_PPM,
        RANGED_VOLTAGE_UV,
        RANGED_CURRENT_UA,
        RANGED_TEMPERATURE_MC,
        RANGED_COUNT,
} Ranged;

/* By how they are summed up. The order is that of the table's columns. */
enum {
        NUMBER_MEANS = 0,
        NUMBER_CHARGE_UAH = NUMBER_MEANS + RANGED_COUNT,
        NUMBER_CELLS_UV,

        NUMBER_MINIMA = NUMBER_CELLS_UV + CELLS_MAX,

        NUMBER_MAXIMA = NUMBER_MINIMA + RANGED_COUNT,
        NUMBER_IMBALANCE_UV = NUMBER_MAXIMA + RANGED_COUNT,

        NUMBER_SUMS,
        NUMBER_WATCHED_MS = NUMBER_SUMS,
        NUMBER_HOT_MS,
        NUMBER_FULL_MS,

        /* The last that is known. They change slowly, so most samples leave them out. */
        NUMBER_LASTS,
        NUMBER_CYCLES_PERCENT = NUMBER_LASTS,
        NUMBER_FULL_UAH,
        NUMBER_DESIGN_UAH,
        NUMBER_HEALTH_PPM,
        NUMBER_RESISTANCE_UOHM,
        NUMBER_COUNT,
};

typedef struct Sample {
        int64_t time_ms, span_ms;
        State state;
        bool after_gap;
        int32_t numbers[NUMBER_COUNT];
} Sample;

/* One poll, which stands for the 'watched_ms' before it. */
Sample sample_from_reading(const Reading *reading, int64_t time_ms, int64_t watched_ms, bool with_health);

/* Starts out zeroed. */
typedef struct SampleSum {
        Sample sample;
        unsigned n;
        double weighted[NUMBER_MINIMA], weights[NUMBER_MINIMA];
        int64_t state_ms[STATE_COUNT];
} SampleSum;

/* In order of time. */
void sample_sum_add(SampleSum *sum, const Sample *sample);

/* Means are weighted by time, and the state is the one that lasted longest. */
Sample sample_sum_finish(const SampleSum *sum);
