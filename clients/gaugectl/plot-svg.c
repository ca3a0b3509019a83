/* Places are percentages and sizes pixels, so that on a narrow screen the plot shrinks and its text does
 * not. */

#include "clients/gaugectl/plot.h"

#define LEFT 12.0
#define WIDTH 83.0
#define TOP 50.0
#define HEIGHT 190.0
#define CANVAS 1000.0 /* the width and height of the inner coordinates */

const char plot_svg_style[] =
        ":root{color-scheme:light dark;--paper:#fff;--ink:#1c2128;--faint:#59636e;--grid:#dde1e6;"
        "--line:#0b69c7;--dot:#b85c00}\n"
        "@media(prefers-color-scheme:dark){:root{--paper:#14181d;--ink:#e6eaef;--faint:#9ba6b2;"
        "--grid:#323a44;--line:#62aefb;--dot:#f5a647}}\n"
        ".plot{background:var(--paper);font:12px system-ui,sans-serif}\n"
        ".plot text{fill:var(--faint)}\n"
        ".plot .title{fill:var(--ink);font-size:15px;font-weight:600}\n"
        ".plot line{stroke:var(--grid)}\n"
        ".plot path{fill:none;vector-effect:non-scaling-stroke;stroke-linecap:round;stroke-linejoin:round}\n"
        ".plot .band{fill:var(--line);stroke:var(--line);opacity:.35}\n"
        ".plot .mean{stroke:var(--line);stroke-width:1.6}\n"
        ".plot .dots{stroke:var(--dot);stroke-width:4.5}\n"
        ".plot .trend{stroke:var(--ink);stroke-dasharray:4 5}\n";

typedef struct Pen {
        GString *out;
        Axis x, y;
} Pen;

static void draw(const Pen *pen, char command, double x, double y) {
        g_string_append_printf(pen->out, "%c%.1f %.1f", command, axis_fraction(&pen->x, x) * CANVAS,
                               (1 - axis_fraction(&pen->y, y)) * CANVAS);
}

static double middle(const PlotPoint *point) {
        return (point->x + point->x_end) / 2;
}

/* Points without a gap between them. */
static void draw_run(const Pen *pen, const PlotPoint *points, size_t count) {
        g_string_append(pen->out, "<path class=\"band\" d=\"");
        for (size_t i = 0; i < count; i++)
                draw(pen, i == 0 ? 'M' : 'L', middle(&points[i]), points[i].max);
        for (size_t i = count; i > 0; i--)
                draw(pen, 'L', middle(&points[i - 1]), points[i - 1].min);

        g_string_append(pen->out, "Z\"/>\n<path class=\"mean\" d=\"");
        draw(pen, 'M', points[0].x, points[0].mean);
        for (size_t i = 0; i < count; i++)
                draw(pen, 'L', middle(&points[i]), points[i].mean);
        draw(pen, 'L', points[count - 1].x_end, points[count - 1].mean);
        g_string_append(pen->out, "\"/>\n");
}

static void draw_data(const Pen *pen, const Plot *plot) {
        if (plot->has_trend) {
                g_string_append(pen->out, "<path class=\"trend\" d=\"");
                draw(pen, 'M', plot->trend[0].x, plot->trend[0].mean);
                draw(pen, 'L', plot->trend[1].x, plot->trend[1].mean);
                draw(pen, 'L', pen->x.min, plot->trend[1].mean);
                g_string_append(pen->out, "\"/>\n");
        }

        for (unsigned start = 0, i = 1; i <= plot->line->len; i++)
                if (i == plot->line->len || g_array_index(plot->line, PlotPoint, i).after_gap) {
                        draw_run(pen, &g_array_index(plot->line, PlotPoint, start), i - start);
                        start = i;
                }

        if (plot->dots->len > 0) {
                g_string_append(pen->out, "<path class=\"dots\" d=\"");
                for (unsigned i = 0; i < plot->dots->len; i++) {
                        const PlotPoint *dot = &g_array_index(plot->dots, PlotPoint, i);

                        draw(pen, 'M', dot->x, dot->mean);
                        g_string_append(pen->out, "h.01");
                }
                g_string_append(pen->out, "\"/>\n");
        }
}

static void draw_axes(const Pen *pen) {
        for (unsigned i = 0; i < pen->y.n_ticks; i++) {
                double y = TOP + (1 - axis_fraction(&pen->y, pen->y.ticks[i].value)) * HEIGHT;

                g_string_append_printf(
                        pen->out,
                        "<line x1=\"%g%%\" x2=\"%g%%\" y1=\"%.1f\" y2=\"%.1f\"/>"
                        "<text x=\"%g%%\" dx=\"-6\" y=\"%.1f\" text-anchor=\"end\">%s</text>\n",
                        LEFT, LEFT + WIDTH, y, y, LEFT, y + 4, pen->y.ticks[i].label);
        }

        for (unsigned i = 0; i < pen->x.n_ticks; i++) {
                double x = LEFT + axis_fraction(&pen->x, pen->x.ticks[i].value) * WIDTH;

                g_string_append_printf(pen->out,
                                       "<line x1=\"%.2f%%\" x2=\"%.2f%%\" y1=\"%g\" y2=\"%g\"/>"
                                       "<text x=\"%.2f%%\" y=\"%g\" text-anchor=\"middle\">%s</text>\n",
                                       x, x, TOP, TOP + HEIGHT + 4, x, TOP + HEIGHT + 19,
                                       pen->x.ticks[i].label);
        }
}

void plot_append_svg(GString *out, const Plot *plot, bool standalone) {
        Pen pen = { out };

        plot_axes(plot, standalone ? 8 : 5, 5, &pen.x, &pen.y);

        g_autofree char *title = g_markup_printf_escaped("%s (%s)", plot->title, plot->unit);
        g_autofree char *subtitle =
                plot->x_unit ? g_markup_printf_escaped("by %s", plot->x_unit) : axis_describe_period(&pen.x);

        g_string_append_printf(out, "<svg %s height=\"%g\" class=\"plot\" role=\"img\"><title>%s</title>\n",
                               standalone ? "xmlns=\"http://www.w3.org/2000/svg\" width=\"800\""
                                          : "width=\"100%\"",
                               TOP + HEIGHT + 30, title);
        if (standalone)
                g_string_append_printf(out, "<style>\n%s</style>\n", plot_svg_style);
        g_string_append_printf(out,
                               "<text class=\"title\" x=\"%g%%\" y=\"20\">%s</text>"
                               "<text x=\"%g%%\" y=\"37\">%s</text>\n",
                               LEFT, title, LEFT, subtitle);
        draw_axes(&pen);

        g_string_append_printf(out,
                               "<svg x=\"%g%%\" y=\"%g\" width=\"%g%%\" height=\"%g\" viewBox=\"0 0 %g %g\" "
                               "preserveAspectRatio=\"none\" overflow=\"visible\">\n",
                               LEFT, TOP, WIDTH, HEIGHT, CANVAS, CANVAS);
        draw_data(&pen, plot);
        g_string_append(out, "</svg></svg>\n");
}
