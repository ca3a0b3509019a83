#include <stdio.h>

#include "clients/gaugectl/plot.h"
#include "clients/gaugectl/query.h"
#include "common/quantity.h"

#define POINTS_MAX 2000

static QueryOptions arg;
static char *arg_points, *arg_show;

static const GOptionEntry options[] = {
        OPTIONS_PERIOD(arg, "24 hours before the end"),
        OPTION_TEXT("points", &arg_points, "N", "Sum up in N rows at most; 0 for the samples as stored"),
        OPTION_TEXT("format", &arg.format, "FORMAT", "chart, table, csv, json or svg"),
        OPTION_TEXT("show", &arg_show, "WHAT", "What to draw: charge, voltage, current or temperature"),
        {},
};

static const Column columns[] = {
        { "time", "Time", -19, COLUMN_TIME },
        { "span_s", .type = COLUMN_DURATION },
        { "state", "State", -11 },
        { "after_gap" },
        { "percentage_min" },
        MEASURE_COLUMN("percentage", "Charge", 7, MEASURE_PERCENT),
        { "percentage_max" },
        { "voltage_min_v" },
        MEASURE_COLUMN("voltage_v", "Voltage", 8, MEASURE_VOLTAGE),
        { "voltage_max_v" },
        { "current_min_a" },
        MEASURE_COLUMN("current_a", "Current", 9, MEASURE_CURRENT),
        { "current_max_a" },
        { "temperature_min_c" },
        MEASURE_COLUMN("temperature_c", "Temperature", 11, MEASURE_TEMPERATURE),
        { "temperature_max_c" },
        { "charge_mah" },
        { "cell_voltages_v" },
        {},
};

static const int64_t default_points[] = { [FORMAT_TABLE] = 24, [FORMAT_CHART] = 500, [FORMAT_SVG] = 500 };

/* In the order of a sample's ranges. */
static const char *const quantity_names[] = { "charge", "voltage", "current", "temperature", NULL };
static const struct {
        const char *title, *unit;
        double least_span;
} quantities[] = {
        { "Charge", "%", 4 }, { "Voltage", "V", 0.05 }, { "Current", "A", 0.001 }, { "Temperature", "°C", 4 }
};

typedef struct Chart {
        Plot *plot;
        size_t quantity;
} Chart;

static void chart_add(GVariant *row, void *userdata) {
        enum {
                TIME,
                SPAN,
                STATE,
                AFTER_GAP,
                FIRST_RANGE
        };
        const Chart *chart = userdata;
        int64_t time_usec, span_usec;
        gboolean after_gap;
        PlotPoint point;

        g_variant_get_child(row, TIME, "x", &time_usec);
        g_variant_get_child(row, SPAN, "x", &span_usec);
        g_variant_get_child(row, AFTER_GAP, "b", &after_gap);
        g_variant_get_child(row, FIRST_RANGE + chart->quantity, "(ddd)", &point.min, &point.mean,
                            &point.max);

        point.x = (double) time_usec / USEC_PER_SEC;
        point.x_end = point.x + (double) span_usec / USEC_PER_SEC;
        point.after_gap = after_gap;
        plot_add(chart->plot, point);
}

static int read_samples(const Target *target, const Query *query, int64_t points, RowHandler handler,
                        void *userdata, GError **error) {
        return query_rows(target->proxy, "GetSamples",
                          g_variant_new("(xxu)", query->since_usec, query->until_usec, (uint32_t) points), 0,
                          handler, userdata, error);
}

static int draw(const Target *target, const Query *query, int64_t points, size_t quantity, GError **error) {
        g_autofree char *title = g_strdup_printf("%s of %s", quantities[quantity].title, target->name);
        _cleanup_(plot_done) Plot plot =
                plot_make(title, quantities[quantity].unit, NULL, quantities[quantity].least_span);

        /* A chart is kept in memory, and could not show more. */
        int r = read_samples(target, query, points ?: POINTS_MAX, chart_add, &(Chart){ &plot, quantity },
                             error);
        if (r < 0)
                return r;

        if (plot_is_empty(&plot)) {
                g_autofree char *things = g_strconcat("samples of the ", quantity_names[quantity], NULL);
                g_autofree char *nothing = query_describe_nothing(query, things);

                if (query->format == FORMAT_SVG)
                        return error_set(error, -ENODATA, "%s Try an earlier --since.", nothing);
                puts(nothing);
        } else if (query->format == FORMAT_SVG) {
                g_autoptr(GString) svg = g_string_new(NULL);

                plot_append_svg(svg, &plot, true);
                fputs(svg->str, stdout);
        } else
                plot_print(&plot);

        return 0;
}

static int run(const Invocation *invocation, GError **error) {
        _cleanup_(target_done) Target target = {};
        Query query = {};
        int r;

        r = query_parse(&arg, invocation->json, USEC_PER_DAY, true, &query, error);
        if (r < 0)
                return r;

        int64_t points = default_points[query.format];
        if (arg_points && integer_parse(arg_points, 0, POINTS_MAX, &points, error) < 0)
                return option_refused(error, "--points");

        bool is_drawn = query.format == FORMAT_CHART || query.format == FORMAT_SVG;
        int quantity = arg_show ? word_parse(arg_show, quantity_names, error) : 0;
        if (quantity < 0)
                return option_refused(error, "--show");
        if (arg_show && !is_drawn)
                return usage_error(error,
                                   "--show is for the formats chart and svg; the others hold everything");

        r = target_open(&target, invocation->arguments[0], gauged_history_interface_info(), "history",
                        error);
        if (r < 0)
                return r;
        if (is_drawn)
                return draw(&target, &query, points, (size_t) quantity, error);

        List list = { "samples", columns, query.format };
        r = read_samples(&target, &query, points, list_add_variant, &list, error);
        if (r < 0)
                return r;

        g_autofree char *nothing = query_describe_nothing(&query, "samples");
        list_end(&list, nothing);
        return 0;
}

const Command command_history = {
        .name = "history",
        .synopsis = "[NAME]",
        .summary = "Draw or export the stored samples of a battery",
        .max_arguments = 1,
        .options = options,
        .run = run,
};
