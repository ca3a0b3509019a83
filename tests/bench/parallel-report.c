/* The table, in Markdown, and the plot. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/bench/parallel.h"

#define PANEL_WIDTH 290
#define PLOT_WIDTH 220
#define PLOT_HEIGHT 200
#define LEFT 55
#define TOP 60

typedef enum Measure {
        CROSS_CHARGE,
        AVOIDABLE,
        MINUTES,
        UNFINISHED,
        SWITCHINGS,
        BROWNOUTS,
        VIOLATIONS,
        MEASURES,
} Measure;

static const char *const strategy_names[] = { "No coordination", "Datasheet's example", "gauged" };

static const struct {
        const char *name;
        bool is_mean;
        double tolerance; /* a scenario is worse only by more than this */
} measures[] = {
        [CROSS_CHARGE] = { "Cross-charge, mAh", true, 1 },
        [AVOIDABLE] = { "Cross-charge outside the exception, mAh", true, 1 },
        [MINUTES] = { "Time to full, min", true, 1 },
        [UNFINISHED] = { "Not full after 12 h" },
        [SWITCHINGS] = { "FET switchings", true },
        [BROWNOUTS] = { "Brown-outs" },
        [VIOLATIONS] = { "Violations" },
};

static double measure(const Result *r, Measure m) {
        const double values[] = {
                r->cross_mah,           r->avoidable_mah,      r->minutes_to_full,     !r->finished,
                (double) r->switchings, (double) r->brownouts, (double) r->violations,
        };

        return values[m];
}

void report_table(const Result (*results)[STRATEGIES], unsigned n) {
        printf("| %u scenarios | %s | %s | %s | gauged worse than none in | than the example in "
               "|\n|---|--:|--:|--:|--:|--:|\n",
               n, strategy_names[0], strategy_names[1], strategy_names[2]);

        for (Measure m = 0; m < MEASURES; m++) {
                double sums[STRATEGIES] = {};
                unsigned worse[STRATEGIES] = {};

                for (unsigned i = 0; i < n; i++)
                        for (Strategy s = 0; s < STRATEGIES; s++) {
                                double value = measure(&results[i][s], m);

                                sums[s] += value;
                                worse[s] += measure(&results[i][STRATEGY_GAUGED], m) >
                                            value + measures[m].tolerance;
                        }

                printf("| %s (%s) |", measures[m].name, measures[m].is_mean ? "mean" : "total");
                for (Strategy s = 0; s < STRATEGIES; s++)
                        printf(" %.*f |", measures[m].is_mean, measures[m].is_mean ? sums[s] / n : sums[s]);
                printf(" %u | %u |\n", worse[STRATEGY_NONE], worse[STRATEGY_EXAMPLE]);
        }
}

static int compare(const void *a, const void *b) {
        double x = *(const double *) a, y = *(const double *) b;

        return (x > y) - (x < y);
}

static const char *const strokes[] = {
        "stroke='#777' stroke-dasharray='2 3'",
        "stroke='#d55e00' stroke-dasharray='7 3'",
        "stroke='#0072b2'",
};

/* Each host's scenarios from best to worst, on a logarithmic scale that starts at 10^low. */
static void draw_panel(GString *svg, const Result (*results)[STRATEGIES], unsigned n, Measure m, int low,
                       int high) {
        g_autofree double *values = g_new(double, n);

        g_string_append_printf(svg, "<text y='-12' font-weight='bold'>%s</text>\n", measures[m].name);
        for (int power = low; power <= high; power++) {
                int y = PLOT_HEIGHT * (high - power) / (high - low);

                g_string_append_printf(svg,
                                       "<path d='M0 %dh%d' stroke='#ddd'/><text x='-5' y='%d' "
                                       "text-anchor='end'>%g</text>\n",
                                       y, PLOT_WIDTH, y + 4, pow(10, power));
        }
        g_string_append_printf(svg, "<text y='%d'>%u scenarios, from best to worst</text>\n",
                               PLOT_HEIGHT + 20, n);

        for (Strategy s = 0; s < STRATEGIES; s++) {
                for (unsigned i = 0; i < n; i++)
                        values[i] = log10(CLAMP(measure(&results[i][s], m), pow(10, low), pow(10, high)));
                qsort(values, n, sizeof(values[0]), compare);

                g_string_append_printf(svg, "<polyline fill='none' stroke-width='2' %s points='",
                                       strokes[s]);
                for (unsigned i = 0; i < n; i++)
                        g_string_append_printf(svg, "%.1f,%.1f ", PLOT_WIDTH * (i + 0.5) / n,
                                               PLOT_HEIGHT * (high - values[i]) / (high - low));
                g_string_append(svg, "'/>\n");
        }
}

char *report_plot(const Result (*results)[STRATEGIES], unsigned n) {
        static const struct {
                Measure measure;
                int low, high;
        } panels[] = { { CROSS_CHARGE, -1, 4 }, { MINUTES, 1, 3 }, { SWITCHINGS, 0, 4 } };
        GString *svg = g_string_new(NULL);

        g_string_printf(svg,
                        "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' "
                        "font-family='sans-serif' font-size='12'>\n"
                        "<rect width='100%%' height='100%%' fill='white'/>\n",
                        (int) G_N_ELEMENTS(panels) * PANEL_WIDTH, TOP + PLOT_HEIGHT + 35);

        for (int s = 0; s < STRATEGIES; s++)
                g_string_append_printf(
                        svg, "<path d='M%d 16h28' stroke-width='2' %s/><text x='%d' y='20'>%s</text>\n",
                        LEFT + 180 * s, strokes[s], LEFT + 180 * s + 34, strategy_names[s]);

        for (int i = 0; i < (int) G_N_ELEMENTS(panels); i++) {
                g_string_append_printf(svg, "<g transform='translate(%d %d)'>\n", LEFT + i * PANEL_WIDTH,
                                       TOP);
                draw_panel(svg, results, n, panels[i].measure, panels[i].low, panels[i].high);
                g_string_append(svg, "</g>\n");
        }

        g_string_append(svg, "</svg>\n");
        return g_string_free(svg, FALSE);
}
