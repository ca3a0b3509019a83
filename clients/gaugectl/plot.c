#include "clients/gaugectl/plot.h"

#include <math.h>

#include "clients/shared/time-text.h"

enum {
        MINUTE = 60,
        HOUR = 60 * MINUTE,
        DAY = 24 * HOUR,
        MONTH = 30 * DAY,
        YEAR = 12 * MONTH,
};

Plot plot_make(const char *title, const char *unit, const char *x_unit, double least_span) {
        return (Plot){
                .title = title,
                .unit = unit,
                .x_unit = x_unit,
                .least_span = least_span,
                .line = g_array_new(FALSE, FALSE, sizeof(PlotPoint)),
                .dots = g_array_new(FALSE, FALSE, sizeof(PlotPoint)),
                .gap_pending = true,
        };
}

void plot_done(Plot *plot) {
        g_clear_pointer(&plot->line, g_array_unref);
        g_clear_pointer(&plot->dots, g_array_unref);
}

PlotPoint plot_point(double x, double y) {
        return (PlotPoint){ x, x, y, y, y };
}

void plot_add(Plot *plot, PlotPoint point) {
        if (!isfinite(point.x) || !isfinite(point.mean)) {
                plot->gap_pending = true;
                return;
        }

        point.min = fmin(point.min, point.mean);
        point.max = fmax(point.max, point.mean);
        point.after_gap |= plot->gap_pending;
        plot->gap_pending = false;
        g_array_append_val(plot->line, point);
}

void plot_add_dot(Plot *plot, double x, double y) {
        PlotPoint point = plot_point(x, y);

        if (isfinite(x) && isfinite(y))
                g_array_append_val(plot->dots, point);
}

bool plot_is_empty(const Plot *plot) {
        return plot->line->len == 0 && plot->dots->len == 0;
}

static void extend(Axis *x, Axis *y, const void *points, size_t count) {
        for (size_t i = 0; i < count; i++) {
                const PlotPoint *p = (const PlotPoint *) points + i;

                x->min = fmin(x->min, p->x);
                x->max = fmax(x->max, p->x_end);
                y->min = fmin(y->min, p->min);
                y->max = fmax(y->max, p->max);
        }
}

static void widen(Axis *axis, double least_span) {
        double missing = fmax(least_span - (axis->max - axis->min), 0);

        axis->min = axis->min >= 0 ? fmax(axis->min - missing / 2, 0) : axis->min - missing / 2;
        axis->max = fmax(axis->max, axis->min + least_span);
}

static void set_number_ticks(Axis *axis, unsigned steps) {
        double rough = (axis->max - axis->min) / steps, step = pow(10, floor(log10(rough)));

        if (rough > 5 * step)
                step *= 10;
        else if (rough > 2 * step)
                step *= 5;
        else if (rough > step)
                step *= 2;

        double first = floor(axis->min / step + 1e-9), last = ceil(axis->max / step - 1e-9);
        int decimals = (int) fmax(ceil(-log10(step) - 1e-9), 0);

        axis->min = first * step;
        axis->max = last * step;
        for (unsigned i = 0; first + i <= last && i < TICKS_MAX; i++, axis->n_ticks++) {
                axis->ticks[i].value = (first + i) * step;
                g_snprintf(axis->ticks[i].label, sizeof(axis->ticks[i].label), "%.*f", decimals,
                           axis->ticks[i].value);
        }
}

/* By the calendar and the wall clock, so that ticks stay round across daylight saving. */
static GDateTime *time_tick(GDateTime *start, int step, int index) {
        int year, month, day;

        g_date_time_get_ymd(start, &year, &month, &day);
        if (step >= MONTH) {
                int months = ((year * 12 + month - 1) / (step / MONTH) + index) * (step / MONTH);

                return g_date_time_new_local(months / 12, months % 12 + 1, 1, 0, 0, 0);
        }

        int second = g_date_time_get_hour(start) * HOUR + g_date_time_get_minute(start) * MINUTE +
                     g_date_time_get_second(start);
        g_autoptr(GDateTime) midnight = g_date_time_new_utc(year, month, day, 0, 0, 0);
        g_autoptr(GDateTime) wall = g_date_time_add_seconds(midnight, second - second % step + index * step);

        g_date_time_get_ymd(wall, &year, &month, &day);
        return g_date_time_new_local(year, month, day, g_date_time_get_hour(wall),
                                     g_date_time_get_minute(wall), g_date_time_get_second(wall));
}

static const char *time_tick_format(GDateTime *tick, int step) {
        if (step >= MONTH)
                return step >= YEAR ? "%Y" : "%b %Y";
        if (step < MINUTE)
                return "%T";

        bool is_midnight = g_date_time_get_hour(tick) == 0 && g_date_time_get_minute(tick) == 0;
        return step >= DAY || is_midnight ? "%b %-d" : "%R";
}

static void set_time_ticks(Axis *axis, unsigned steps) {
        static const int choices[] = {
                1,          2,           5,           10,      30,       MINUTE,   2 * MINUTE,
                5 * MINUTE, 15 * MINUTE, 30 * MINUTE, HOUR,    2 * HOUR, 3 * HOUR, 6 * HOUR,
                12 * HOUR,  DAY,         2 * DAY,     4 * DAY, 7 * DAY,  14 * DAY, MONTH,
                2 * MONTH,  3 * MONTH,   6 * MONTH,   YEAR,    2 * YEAR, 5 * YEAR, 20 * YEAR,
        };
        g_autoptr(GDateTime) start = g_date_time_new_from_unix_local((int64_t) axis->min);
        int step = 1;

        for (size_t i = 0; i < G_N_ELEMENTS(choices) && (axis->max - axis->min) / step > steps; i++)
                step = choices[i];

        for (int i = 0; start && i < TICKS_MAX; i++) {
                g_autoptr(GDateTime) tick = time_tick(start, step, i);
                if (!tick || (double) g_date_time_to_unix(tick) > axis->max)
                        break;
                if ((double) g_date_time_to_unix(tick) < axis->min)
                        continue;

                g_autofree char *label = g_date_time_format(tick, time_tick_format(tick, step));
                axis->ticks[axis->n_ticks].value = (double) g_date_time_to_unix(tick);
                g_strlcpy(axis->ticks[axis->n_ticks++].label, label, sizeof(axis->ticks[0].label));
        }
}

void plot_axes(const Plot *plot, unsigned x_steps, unsigned y_steps, Axis *ret_x, Axis *ret_y) {
        Axis x = { HUGE_VAL, -HUGE_VAL }, y = x;

        extend(&x, &y, plot->line->data, plot->line->len);
        extend(&x, &y, plot->dots->data, plot->dots->len);
        extend(&x, &y, plot->trend, plot->has_trend ? G_N_ELEMENTS(plot->trend) : 0);
        widen(&x, 2);

        /* Room above a full battery would suggest that there is more to come. */
        if (streq(plot->unit, "%") && y.max > 100 - plot->least_span / 2) {
                y.min = fmin(y.min, 100 - plot->least_span);
                y.max = fmax(y.max, 100);
        }
        widen(&y, plot->least_span);

        set_number_ticks(&y, y_steps);
        if (plot->x_unit)
                set_number_ticks(&x, x_steps);
        else
                set_time_ticks(&x, MIN(x_steps, TICKS_MAX - 2));

        *ret_x = x;
        *ret_y = y;
}

double axis_fraction(const Axis *axis, double value) {
        return fmin(fmax((value - axis->min) / (axis->max - axis->min), 0), 1);
}

char *axis_describe_period(const Axis *axis) {
        g_autofree char *since = time_format(llround(axis->min) * USEC_PER_SEC);
        g_autofree char *until = time_format(llround(axis->max) * USEC_PER_SEC);
        int length = (int) strlen(axis->max - axis->min >= 7 * DAY ? "YYYY-MM-DD" : since);

        return g_strdup_printf("%.*s to %.*s", length, since, length, until);
}
