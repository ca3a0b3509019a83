#pragma once

/* A quantity over time or cycles, drawn in the terminal or as SVG. */

#include "common/macro.h"

typedef struct PlotPoint {
        double x, x_end;
        double min, mean, max;
        bool after_gap;
} PlotPoint;

typedef struct Plot {
        const char *title, *unit;
        const char *x_unit; /* NULL if x is a time, in seconds since 1970 */
        double least_span;  /* of the y axis, so that noise does not fill it */
        GArray *line;       /* of PlotPoint, in the order of x */

        /* Only in SVG. */
        GArray *dots;
        bool has_trend; /* a dashed line, and a level at the height of its end */
        PlotPoint trend[2];

        bool gap_pending;
} Plot;

Plot plot_make(const char *title, const char *unit, const char *x_unit, double least_span);
void plot_done(Plot *plot);

/* A point whose x or mean is unknown makes a gap. */
void plot_add(Plot *plot, PlotPoint point);
void plot_add_dot(Plot *plot, double x, double y);
PlotPoint plot_point(double x, double y);

bool plot_is_empty(const Plot *plot);

/* Neither takes an empty plot. The SVG needs plot_svg_style, which a 'standalone' one holds itself. */
void plot_print(const Plot *plot);
void plot_append_svg(GString *out, const Plot *plot, bool standalone);
extern const char plot_svg_style[];

#define TICKS_MAX 16

typedef struct Axis {
        double min, max;
        unsigned n_ticks;
        struct {
                double value;
                char label[24];
        } ticks[TICKS_MAX];
} Axis;

/* The axes that hold all of the plot, with no more than about that many steps between round values. */
void plot_axes(const Plot *plot, unsigned x_steps, unsigned y_steps, Axis *ret_x, Axis *ret_y);

/* From 0 to 1. */
double axis_fraction(const Axis *axis, double value);

/* "2026-03-01 14:05:09 to 2026-03-02 14:05:09" */
char *axis_describe_period(const Axis *axis);
