#include <math.h>

#include "clients/gaugectl/health.h"
#include "clients/gaugectl/plot.h"
#include "common/text-file.h"

/* Longer records are drawn as the mean and range of several days. */
#define POINTS_MAX 120

static const char page_style[] =
        "body{background:var(--paper);color:var(--ink);font:16px/1.45 system-ui,sans-serif;max-width:68rem;"
        "margin:auto;padding:1rem;overflow-wrap:anywhere}\n"
        "h1{margin-bottom:0}p,dt{color:var(--faint)}dt{font-size:.85rem}dd{margin:0}\n"
        "dl,main{display:grid;gap:1rem "
        "2rem;grid-template-columns:repeat(auto-fill,minmax(min(100%,19rem),1fr))}\n"
        "dl div{border-top:1px solid var(--grid);padding-top:.4rem}\n"
        "main{margin-top:2rem;grid-template-columns:repeat(auto-fill,minmax(min(100%,26rem),1fr))}\n"
        "main>svg{overflow:visible;break-inside:avoid}\n";

typedef struct Figure {
        const char *title, *unit;
        bool by_cycles;
        size_t offset; /* in a Day */
        double scale, least_span;
} Figure;

static void plot_days(Plot *plot, const GArray *days, const Figure *figure) {
        unsigned stride = days->len / POINTS_MAX + 1;
        double last_time = NAN;

        for (unsigned i = 0; i < days->len;) {
                PlotPoint point = plot_point(NAN, NAN);
                unsigned count = 0;
                double sum = 0;

                for (; i < days->len && count < stride; i++) {
                        const Day *day = &g_array_index(days, Day, i);
                        double x = figure->by_cycles ? day->cycles : day->time;
                        double y = G_STRUCT_MEMBER(double, day, figure->offset) * figure->scale;
                        bool after_gap = day->time - last_time > stride * SECONDS_PER_DAY;

                        if (!isfinite(x) || !isfinite(y))
                                continue;
                        if (after_gap && count > 0)
                                break;

                        point.after_gap |= after_gap;
                        point.x = fmin(point.x, x);
                        point.x_end = fmax(point.x_end, figure->by_cycles ? x : x + SECONDS_PER_DAY);
                        point.min = fmin(point.min, y);
                        point.max = fmax(point.max, y);
                        last_time = day->time;
                        sum += y;
                        count++;
                }

                if (count > 0) {
                        point.mean = sum / count;
                        plot_add(plot, point);
                }
        }
}

static void plot_outlook(Plot *plot, const Health *health, bool by_cycles) {
        const Projection *p = &health->projection;
        double x_scale = by_cycles ? 1 : SECONDS_PER_DAY;

        for (unsigned i = 0; by_cycles && i < health->logged->len; i++) {
                const Observation *o = &g_array_index(health->logged, Observation, i);

                plot_add_dot(plot, o->x, o->percent);
        }

        plot->has_trend = p->verdict == VERDICT_PROJECTED && by_cycles == health->is_by_cycles;
        plot->trend[0] = plot_point(p->start.x * x_scale, p->start.percent);
        plot->trend[1] = plot_point(p->end * x_scale, END_OF_LIFE_PERCENT);
}

static void append_plots(GString *out, const Health *health) {
        double percent_per_mah = 100 / health->overall.design_mah;
        const Figure figures[] = {
                { "Capacity", "% of design", true, offsetof(Day, full_mah), percent_per_mah, 4 },
                { "Capacity", "% of design", false, offsetof(Day, full_mah), percent_per_mah, 4 },
                { "Resistance", "mΩ", true, offsetof(Day, resistance_mohm), 1, 4 },
                { "Resistance", "mΩ", false, offsetof(Day, resistance_mohm), 1, 4 },
                { "Above 45 °C", "hours a day", false, offsetof(Day, hot_s), 1.0 / 3600, 1 },
                { "At 95 % or more", "hours a day", false, offsetof(Day, full_s), 1.0 / 3600, 12 },
                { "Cell imbalance", "mV", false, offsetof(Day, imbalance_v), 1000, 10 },
        };

        for (const Figure *f = figures; f < figures + G_N_ELEMENTS(figures); f++) {
                _cleanup_(plot_done) Plot plot =
                        plot_make(f->title, f->unit, f->by_cycles ? "cycles" : NULL, f->least_span);

                plot_days(&plot, health->days, f);
                if (f->offset == offsetof(Day, full_mah))
                        plot_outlook(&plot, health, f->by_cycles);
                if (!plot_is_empty(&plot))
                        plot_append_svg(out, &plot, false);
        }
}

static char *escape(const char *text) {
        g_autofree char *printable = text_printable(text);

        return g_markup_escape_text(printable, -1);
}

char *health_to_html(const Health *health) {
        g_autofree char *name = escape(health->name);
        g_autofree char *pack = escape(health->pack && *health->pack ? health->pack : "unknown");
        g_autoptr(GDateTime) now = g_date_time_new_now_local();
        g_autofree char *date = g_date_time_format(now, "%F");
        g_auto(GStrv) facts = health_describe(health);
        GString *out = g_string_new(NULL);

        g_string_append_printf(out,
                               "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"/>\n"
                               "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\"/>\n"
                               "<title>Health of %s</title>\n<style>\n%s%s</style></head><body>\n"
                               "<h1>Health of %s</h1>\n<p>Pack %s, as of %s</p>\n<dl>\n",
                               name, plot_svg_style, page_style, name, pack, date);

        for (char **fact = facts; *fact; fact += 2) {
                g_autofree char *text = escape(fact[1]);

                g_string_append_printf(out, "<div><dt>%s</dt><dd>%s</dd></div>\n", fact[0], text);
        }

        g_string_append(out, "</dl>\n<main>\n");
        append_plots(out, health);
        g_string_append(out,
                        "</main>\n<p>Lines are gauged's daily records, and bands their range. Dots are the "
                        "chip's life log. The dashed line is a straight projection to 80 %; a cell may "
                        "fade faster near its end.</p>\n</body></html>\n");
        return g_string_free(out, FALSE);
}
