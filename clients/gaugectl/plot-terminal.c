#include <math.h>
#include <stdio.h>

#include "clients/gaugectl/plot.h"
#include "clients/gaugectl/terminal.h"

enum {
        MARGIN = 8,
        COLUMNS_MIN = 20,
        COLUMNS_MAX = 240,
        ROWS_WANTED = 12,
        COLUMNS_PER_TICK = 10,
};

/* The points that fall in one column of characters. */
typedef struct Slice {
        unsigned count;
        double min, sum, max;
} Slice;

static int place(const Axis *axis, double value, int size) {
        return (int) lround(axis_fraction(axis, value) * (size - 1));
}

static void fill_slices(const Plot *plot, const Axis *x, Slice *slices, int width) {
        for (unsigned i = 0; i < plot->line->len; i++) {
                const PlotPoint *p = &g_array_index(plot->line, PlotPoint, i);
                bool is_joined = i + 1 < plot->line->len && !p[1].after_gap;
                int first = place(x, p->x, width);
                int last = is_joined ? place(x, p[1].x, width) - 1 : place(x, p->x_end, width);

                for (Slice *s = slices + first; s <= slices + MAX(first, last); s++) {
                        s->min = s->count > 0 ? fmin(s->min, p->min) : p->min;
                        s->max = s->count > 0 ? fmax(s->max, p->max) : p->max;
                        s->sum += p->mean;
                        s->count++;
                }
        }
}

static void append_cell(GString *out, const Slice *slice, const Axis *y, int row, int height) {
        if (slice->count == 0 || row < place(y, slice->min, height) || row > place(y, slice->max, height))
                g_string_append_c(out, ' ');
        else if (row == place(y, slice->sum / slice->count, height))
                terminal_append(out, STYLE_GOOD, 0, terminal_symbol("█", "#"));
        else
                g_string_append(out, terminal_symbol("░", ":"));
}

static void print_time_axis(const Axis *x, int width) {
        g_autoptr(GString) rule = g_string_new(terminal_symbol("└", "+")), labels = g_string_new(NULL);
        unsigned tick = 0;

        for (int column = 0; column < width; column++) {
                bool is_tick = false;

                for (; tick < x->n_ticks && place(x, x->ticks[tick].value, width) == column; tick++) {
                        const char *label = x->ticks[tick].label;
                        int length = (int) strlen(label);
                        int start = MIN(MARGIN + column - length / 2, MARGIN + width - length);

                        if (start <= (int) labels->len)
                                continue;
                        g_string_append_printf(labels, "%*s%s", start - (int) labels->len, "", label);
                        is_tick = true;
                }
                g_string_append(rule, is_tick ? terminal_symbol("┬", "+") : terminal_symbol("─", "-"));
        }

        printf("%*s%s\n%s\n", MARGIN - 1, "", rule->str, labels->str);
}

void plot_print(const Plot *plot) {
        int width = CLAMP(terminal_columns() - MARGIN - 1, COLUMNS_MIN, COLUMNS_MAX);
        g_autoptr(GString) out = g_string_new(NULL);
        Slice slices[COLUMNS_MAX] = {};
        Axis x, y;

        plot_axes(plot, (unsigned) width / COLUMNS_PER_TICK, 5, &x, &y);
        fill_slices(plot, &x, slices, width);

        g_autofree char *period = axis_describe_period(&x);
        terminal_append(out, STYLE_HEADING, 0, plot->title);
        printf("%s (%s), %s\n", out->str, streq(plot->unit, "°C") ? terminal_symbol("°C", "C") : plot->unit,
               period);

        int steps = MAX((int) y.n_ticks - 1, 1), rows_per_step = MAX(ROWS_WANTED / steps, 1);
        int height = steps * rows_per_step + 1;
        for (int row = height - 1; row >= 0; row--) {
                bool is_tick = row % rows_per_step == 0;

                g_string_printf(out, "%*s %s", MARGIN - 2, is_tick ? y.ticks[row / rows_per_step].label : "",
                                is_tick ? terminal_symbol("┤", "+") : terminal_symbol("│", "|"));
                for (int column = 0; column < width; column++)
                        append_cell(out, &slices[column], &y, row, height);
                puts(g_strchomp(out->str));
        }

        print_time_axis(&x, width);
        printf("%*s%s mean   %s minimum to maximum   blank: no samples\n", MARGIN, "",
               terminal_symbol("█", "#"), terminal_symbol("░", ":"));
}
