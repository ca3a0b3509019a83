#include "clients/gaugectl/projection.h"

#include <math.h>
#include <stdlib.h>

enum {
        BINS_MAX = 64,
        BINS_MIN = 8,
        REACH_MAX = 10, /* how many times the observed span a projection may lie ahead */
};

static int compare_doubles(const void *a, const void *b) {
        double x = *(const double *) a, y = *(const double *) b;

        return (x > y) - (x < y);
}

/* Sorts them. */
static double median(double *values, size_t count) {
        qsort(values, count, sizeof(double), compare_doubles);
        return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

static bool is_known(const Observation *o) {
        return isfinite(o->x) && isfinite(o->percent) && o->percent > 0;
}

/* One point for each stretch of x, so that a month on the shelf does not outvote a year of the life log. */
static size_t bin(const Observation *observations, size_t count, double first, double span,
                  Observation ret[static BINS_MAX]) {
        g_autofree double *xs = g_new(double, count), *percents = g_new(double, count);
        size_t n_bins = 0;

        for (int b = 0; b < BINS_MAX; b++) {
                size_t n = 0;

                for (const Observation *o = observations; o < observations + count; o++)
                        if (is_known(o) &&
                            MIN((int) ((o->x - first) / span * BINS_MAX), BINS_MAX - 1) == b) {
                                xs[n] = o->x;
                                percents[n++] = o->percent;
                        }
                if (n > 0)
                        ret[n_bins++] = (Observation){ median(xs, n), median(percents, n) };
        }

        return n_bins;
}

/* At x = 0, of the line with that slope which has half of the points on either side. */
static double intercept(const Observation *points, size_t count, double slope) {
        double values[BINS_MAX];

        for (size_t i = 0; i < count; i++)
                values[i] = points[i].percent - slope * points[i].x;

        return median(values, count);
}

static double crossing(const Observation *points, size_t count, double slope) {
        return (END_OF_LIFE_PERCENT - intercept(points, count, slope)) / slope;
}

/* A knee, which the line is slow to follow, must not hide that the end has come. */
static bool ends_below_limit(const Observation *points, size_t count) {
        double last[] = { points[count - 3].percent, points[count - 2].percent, points[count - 1].percent };

        return median(last, G_N_ELEMENTS(last)) <= END_OF_LIFE_PERCENT;
}

Projection project_end_of_life(const Observation *observations, size_t count, double least_span) {
        Projection none = { VERDICT_TOO_LITTLE_DATA, NAN, NAN, NAN, { NAN, NAN } };
        double first = HUGE_VAL, last = -HUGE_VAL, slopes[BINS_MAX * (BINS_MAX - 1) / 2];
        Observation points[BINS_MAX];
        size_t n_slopes = 0;

        for (size_t i = 0; i < count; i++)
                if (is_known(&observations[i])) {
                        first = fmin(first, observations[i].x);
                        last = fmax(last, observations[i].x);
                }
        if (last - first < least_span)
                return none;

        size_t n = bin(observations, count, first, last - first, points);
        if (n < BINS_MIN)
                return none;
        if (ends_below_limit(points, n)) {
                none.verdict = VERDICT_REACHED;
                return none;
        }

        /* Theil and Sen: the median of the slopes between all pairs, and a 95 % interval from their ranks.
         */
        for (size_t i = 0; i < n; i++)
                for (size_t j = 0; j < i; j++)
                        slopes[n_slopes++] =
                                (points[i].percent - points[j].percent) / (points[i].x - points[j].x);

        double slope = median(slopes, n_slopes);
        double ranks = 1.96 * sqrt((double) (n * (n - 1) * (2 * n + 5)) / 18);
        size_t outside = (size_t) (((double) n_slopes - ranks) / 2);
        double steepest = slopes[outside], flattest = slopes[n_slopes - 1 - outside];
        if (flattest >= 0) {
                none.verdict = VERDICT_NO_DECLINE;
                return none;
        }

        double end = fmax(crossing(points, n, slope), last);
        if (end - last > REACH_MAX * (last - first))
                return none;

        return (Projection){
                .verdict = VERDICT_PROJECTED,
                .end = end,
                .earliest = fmin(fmax(crossing(points, n, steepest), last), end),
                .latest = fmax(crossing(points, n, flattest), end),
                .start = { first, intercept(points, n, slope) + slope * first },
        };
}
