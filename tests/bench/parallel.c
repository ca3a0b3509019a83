/* Draws the scenarios and runs each under the three hosts. */

#include "tests/bench/parallel.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define GIVE_UP_SECONDS (12 * 3600)
#define PROT_STATUS 0x0d9
#define PROT_STATUS_FULL 13

static Scenario scenario_draw(unsigned seed, bool heavy) {
        g_autoptr(GRand) dice = g_rand_new_with_seed(seed);
        Scenario s = { .seed = seed, .n_packs = (unsigned) g_rand_int_range(dice, 2, PACKS_MAX + 1) };

        for (unsigned i = 0; i < s.n_packs; i++) {
                s.packs[i].capacity = g_rand_double_range(dice, 1.5, 3.4);
                s.packs[i].charge = g_rand_double_range(dice, 0.02, 1);
                s.packs[i].cycles = (unsigned) g_rand_int_range(dice, 0, 600);
        }

        /* Packs picked at random are seldom 400 mV apart, so every other group has a flat and a fresh one.
         */
        if (seed % 2 == 0) {
                s.packs[0].charge = g_rand_double_range(dice, 0.01, 0.1);
                s.packs[1].charge = g_rand_double_range(dice, 0.9, 1);
        }

        s.base_load = g_rand_double_range(dice, 0.05, 0.4);
        s.peak_load = g_rand_double_range(dice, 1, 3) * (heavy ? 2 : 1);
        s.steered = g_rand_boolean(dice);
        s.source = s.steered ? 4.6 : g_rand_boolean(dice) ? 5 : 4.4;
        s.source_limit = g_rand_double_range(dice, 1.5, 5);
        s.described = g_rand_boolean(dice);
        s.timer_restarts = g_rand_boolean(dice);

        s.n_plug_events = g_rand_boolean(dice) ? 3 : 5;
        for (unsigned i = 0; i < s.n_plug_events; i++)
                s.plug_events[i] = (i > 0 ? s.plug_events[i - 1] : 0) + g_rand_double_range(dice, 60, 1200);
        return s;
}

static Board *board_for(const Scenario *s) {
        Board *board = board_new(0, 0);
        const Part *part;

        if (part_find("max17332", &part, NULL) < 0)
                g_assert_not_reached();

        for (unsigned i = 0; i < s->n_packs; i++) {
                Pack *pack = g_new(Pack, 1);

                *pack = (Pack){
                        .chip = { part, &part->addresses[i], 10 * MILLI, i + 1 },
                        .cell = { .count = 1,
                                  .capacity = s->packs[i].capacity,
                                  .charge = s->packs[i].charge,
                                  .terminals.temperature = 25 },
                };
                board_add(board, pack);
                for (unsigned cycle = 0; cycle < s->packs[i].cycles; cycle++)
                        pack_cycle(pack, 1);
        }

        board->quirks.timer_restarts = s->timer_restarts;
        board_switch_rail(board, true);
        return board;
}

/* The datasheet's exception: with a charger, while the lowest cell could not carry the peak load alone. */
static bool in_low_cell_exception(const Board *board, const Scenario *s) {
        const Cell *lowest = NULL;

        for (unsigned i = 0; i < s->n_packs; i++) {
                const Cell *cell = &((const Pack *) board->packs->pdata[i])->cell;

                if (!lowest || cell->charge < lowest->charge)
                        lowest = cell;
        }

        return lowest && board->rail.source > 0 &&
               cell_open_circuit_voltage(lowest) - s->peak_load * cell_resistance(lowest) < SYSTEM_VOLTS;
}

static unsigned full_packs(const Board *board) {
        unsigned mask = 0;

        for (unsigned i = 0; i < board->packs->len; i++)
                if (chip_bit(&((const Pack *) board->packs->pdata[i])->chip, PROT_STATUS, PROT_STATUS_FULL))
                        mask |= BIT(i);

        return mask;
}

/* Mostly near the base for a minute or two; one step in five is a shorter burst. Returns its length. */
static double step_load(Rail *rail, const Scenario *s, GRand *dice) {
        bool burst = g_rand_int_range(dice, 0, 5) == 0;

        rail->load = (burst ? s->peak_load : s->base_load) * g_rand_double_range(dice, 0.5, 1);
        return burst ? g_rand_double_range(dice, 2, 60) : g_rand_double_range(dice, 30, 180);
}

static Result run(const Scenario *s, Strategy strategy) {
        g_autoptr(GRand) dice = g_rand_new_with_seed(~s->seed);
        g_autoptr(Board) board = board_for(s);
        g_autoptr(Host) host = host_new(strategy, s, board);
        double last_plug = s->plug_events[s->n_plug_events - 1], now = 0, next_load = 0, asked = s->source;
        unsigned n_events = 0, were_full = 0;
        Rail *rail = &board->rail;
        Result result = {};

        rail->source_limit = s->source_limit;

        while (!result.finished && now < last_plug + GIVE_UP_SECONDS) {
                double before = rail->cross_charge;

                /* The world changes just after the host has looked, which is the worst moment. */
                asked = host_tick(host, n_events % 2);
                if (n_events < s->n_plug_events && now >= s->plug_events[n_events])
                        n_events++;
                if (now >= next_load)
                        next_load += step_load(rail, s, dice);
                rail->source = n_events % 2 == 0 ? 0 : s->steered ? asked : s->source;

                board_settle(board);
                board_advance(board, TICK_NS);
                now = (double) board->now_ns / UNIT;

                if (rail->cross_charge > before && !in_low_cell_exception(board, s))
                        result.avoidable_mah += (rail->cross_charge - before) * 1000;
                if (n_events == s->n_plug_events)
                        were_full |= full_packs(board);
                result.finished = were_full == BIT(s->n_packs) - 1;
        }

        result.cross_mah = rail->cross_charge * 1000;
        result.minutes_to_full = (now - last_plug) / 60;
        result.switchings = rail->switchings;
        result.brownouts = rail->brownouts;
        result.violations = board->violations.count;
        result.events = host_events(host);
        return result;
}

static void print_scenario(const Scenario *s, const Result *results) {
        printf("%3u: %u packs, peak %.1f A, source %.1f V %.1f A %c%c", s->seed, s->n_packs, s->peak_load,
               s->source, s->source_limit, s->steered ? 's' : '-', s->described ? 'd' : '-');
        for (const Result *r = results; r < results + STRATEGIES; r++)
                printf(" | %6.1f mAh %5.1f min %4" PRIu64 " sw %2" PRIu64 " bo", r->avoidable_mah,
                       r->minutes_to_full, r->switchings, r->brownouts);
        printf(" | %" PRIu64 " events\n", results[STRATEGY_GAUGED].events);
}

int main(int argc, char **argv) {
        g_autoptr(GOptionContext) context = g_option_context_new(NULL);
        g_autoptr(GError) error = NULL;
        g_autofree char *plot_path = NULL;
        gboolean verbose = FALSE, heavy = FALSE;
        int first = 1, count = 100;
        const GOptionEntry entries[] = {
                { "first", 0, 0, G_OPTION_ARG_INT, &first, "The first seed (1)", "N" },
                { "count", 0, 0, G_OPTION_ARG_INT, &count, "How many scenarios (100)", "N" },
                { "heavy", 0, 0, G_OPTION_ARG_NONE, &heavy, "Double the peak loads", NULL },
                { "plot", 0, 0, G_OPTION_ARG_FILENAME, &plot_path, "Write a plot", "SVG" },
                { "verbose", 0, 0, G_OPTION_ARG_NONE, &verbose, "Print each scenario", NULL },
                {},
        };

        g_option_context_add_main_entries(context, entries, NULL);
        if (!g_option_context_parse(context, &argc, &argv, &error) || argc > 1 || count < 1) {
                fprintf(stderr, "%s; see --help\n",
                        error ? error->message : "Give only options, and a count of at least 1");
                return EXIT_FAILURE;
        }

        g_autofree Result(*results)[STRATEGIES] = g_malloc_n((size_t) count, sizeof(*results));
        for (int i = 0; i < count; i++) {
                Scenario scenario = scenario_draw((unsigned) first + (unsigned) i, heavy);

                for (Strategy strategy = 0; strategy < STRATEGIES; strategy++)
                        results[i][strategy] = run(&scenario, strategy);
                if (verbose)
                        print_scenario(&scenario, results[i]);
        }

        report_table(results, (unsigned) count);

        g_autofree char *plot = report_plot(results, (unsigned) count);
        if (plot_path && !g_file_set_contents(plot_path, plot, -1, &error)) {
                fprintf(stderr, "%s\n", error->message);
                return EXIT_FAILURE;
        }

        return EXIT_SUCCESS;
}
