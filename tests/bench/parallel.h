#pragma once

/* The closed-loop benchmark of packs in parallel, which docs/parallel-benchmark.md describes. */

#include "simulator/board.h"

#define PACKS_MAX 4
#define PLUG_EVENTS_MAX 5
#define TICK_NS (500 * MILLI)

#define SYSTEM_VOLTS 3.3
#define BLOCK_ABOVE_VOLTS 0.4
#define STEERED_MIN_VOLTS 3.6
#define STEERED_STEP_VOLTS 0.02

typedef enum Strategy {
        STRATEGY_NONE,
        STRATEGY_EXAMPLE,
        STRATEGY_GAUGED,
        STRATEGIES,
} Strategy;

/* In volts, amperes, ampere-hours and seconds. */
typedef struct Scenario {
        unsigned seed, n_packs;
        struct {
                double capacity, charge;
                unsigned cycles;
        } packs[PACKS_MAX];
        double base_load, peak_load;
        double source, source_limit;
        bool steered;   /* 'source' is then the highest voltage */
        bool described; /* gauged is told the peak load and the source's limit */
        bool timer_restarts;
        unsigned n_plug_events;
        double plug_events[PLUG_EVENTS_MAX]; /* in, out, ..., in */
} Scenario;

typedef struct Result {
        double cross_mah, avoidable_mah; /* all, and outside the low-cell exception */
        double minutes_to_full;
        bool finished;
        uint64_t switchings, brownouts, violations, events;
} Result;

/* parallel-hosts.c */
typedef struct Host Host;

Host *host_new(Strategy strategy, const Scenario *scenario, Board *board);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Host, g_free)

/* Every 500 ms. Returns the voltage that the host asks of a steered source. */
double host_tick(Host *host, bool plugged);

/* The changes of a pack's role or reason so far. */
uint64_t host_events(const Host *host);

/* parallel-report.c */
void report_table(const Result (*results)[STRATEGIES], unsigned n);
char *report_plot(const Result (*results)[STRATEGIES], unsigned n);
