#include <stdio.h>

#include "clients/gaugectl/battery-text.h"
#include "clients/gaugectl/command.h"
#include "clients/gaugectl/json.h"
#include "clients/gaugectl/terminal.h"
#include "clients/shared/time-text.h"
#include "common/quantity.h"

enum {
        POINTS_MAX = 2000,
        POINTS_FOR_PEOPLE = 24,
        TIME_WIDTH = 21,
        CALL_TIMEOUT_MSEC = 120 * 1000, /* summing up years on an SD card takes its time */
};

static char *arg_since, *arg_until, *arg_points;

static const GOptionEntry options[] = {
        OPTION_TEXT("since", &arg_since, "TIME",
                    "Start: 90m, 7d or ISO 8601 (default: 24 hours before the end)"),
        OPTION_TEXT("until", &arg_until, "TIME", "End (default: now)"),
        OPTION_TEXT("points", &arg_points, "N", "Sum up in N rows at most; 0 for the samples as stored"),
        {},
};

typedef struct Query {
        int64_t since_usec, until_usec, points;
} Query;

typedef struct Range {
        double min, mean, max;
} Range;

typedef struct Sample {
        int64_t time_usec, span_usec;
        const char *state;
        gboolean after_gap;
        Range percentage, voltage_v, current_a, temperature_c;
        double charge_mah;
        GVariant *cell_voltages_v;
} Sample;

/* How samples are printed. 'index' and 'count' are the numbers of samples printed before. */
typedef struct Format {
        void (*sample)(const Sample *sample, size_t index);
        void (*end)(const Query *query, size_t count);
} Format;

static void set_range(JsonObject *object, const char *name, const char *unit, Range range) {
        g_autofree char *mean = g_strconcat(name, unit, NULL);
        g_autofree char *min = g_strconcat(name, "_min", unit, NULL);
        g_autofree char *max = g_strconcat(name, "_max", unit, NULL);

        json_set_number(object, mean, range.mean);
        json_set_number(object, min, range.min);
        json_set_number(object, max, range.max);
}

static void json_sample(const Sample *sample, size_t index) {
        g_autoptr(JsonObject) object = json_object_new();
        size_t n_cells;
        const double *cells = g_variant_get_fixed_array(sample->cell_voltages_v, &n_cells, sizeof(double));

        json_set_number(object, "time", (double) sample->time_usec / USEC_PER_SEC);
        json_set_number(object, "span_s", (double) sample->span_usec / USEC_PER_SEC);
        json_set_text(object, "state", sample->state);
        json_object_set_boolean_member(object, "after_gap", sample->after_gap);
        set_range(object, "percentage", "", sample->percentage);
        set_range(object, "voltage", "_v", sample->voltage_v);
        set_range(object, "current", "_a", sample->current_a);
        set_range(object, "temperature", "_c", sample->temperature_c);
        json_set_number(object, "charge_mah", sample->charge_mah);
        json_set_numbers(object, "cell_voltages_v", cells, n_cells);

        g_autofree char *text = json_format(object);
        printf("%s\n%s", index == 0 ? "{\"samples\": [" : ",", text);
}

static void json_end(const Query *query, size_t count) {
        puts(count == 0 ? "{\"samples\": []}" : "\n]}");
}

static void table_sample(const Sample *sample, size_t index) {
        g_autoptr(GString) out = g_string_new(NULL);
        g_autofree char *time = time_format(sample->time_usec);

        if (index == 0) {
                terminal_append(out, STYLE_HEADING, -TIME_WIDTH, "Time");
                battery_append_headings(out);
                g_string_append_c(out, '\n');
        } else if (sample->after_gap)
                g_string_append(out, "(gap)\n");

        terminal_append(out, STYLE_PLAIN, -TIME_WIDTH, time);
        battery_append_columns(out, sample->state, sample->percentage.mean, sample->voltage_v.mean,
                               sample->current_a.mean, sample->temperature_c.mean);
        puts(out->str);
}

static void table_end(const Query *query, size_t count) {
        if (count > 0)
                return;

        g_autofree char *since = time_format(query->since_usec);
        g_autofree char *until = time_format(query->until_usec);
        printf("No samples from %s to %s.\n", since, until);
}

static const Format as_json = { json_sample, json_end };
static const Format as_table = { table_sample, table_end };

static int query_parse(bool json, Query *ret, GError **error) {
        int64_t now_usec = g_get_real_time();
        Query query = { .until_usec = now_usec, .points = json ? 0 : POINTS_FOR_PEOPLE };

        if (arg_until && time_parse(arg_until, now_usec, &query.until_usec, error) < 0)
                return option_refused(error, "--until");

        query.since_usec = query.until_usec - USEC_PER_DAY;
        if (arg_since && time_parse(arg_since, now_usec, &query.since_usec, error) < 0)
                return option_refused(error, "--since");
        if (arg_since && arg_until && query.since_usec > query.until_usec)
                return usage_error(error, "--since %s is later than --until %s; swap them", arg_since,
                                   arg_until);

        if (arg_points && integer_parse(arg_points, 0, POINTS_MAX, &query.points, error) < 0)
                return option_refused(error, "--points");

        query.since_usec = MAX(query.since_usec, 0);
        query.until_usec = MAX(query.until_usec, query.since_usec);
        *ret = query;
        return 0;
}

#define RANGE_FIELDS(range) &(range).min, &(range).mean, &(range).max

static void print_page(GVariant *page, const Format *format, size_t *count) {
        GVariantIter rows;
        Sample s;

        g_variant_iter_init(&rows, page);
        while (g_variant_iter_loop(&rows, "(xx&sb(ddd)(ddd)(ddd)(ddd)d@ad)", &s.time_usec, &s.span_usec,
                                   &s.state, &s.after_gap, RANGE_FIELDS(s.percentage),
                                   RANGE_FIELDS(s.voltage_v), RANGE_FIELDS(s.current_a),
                                   RANGE_FIELDS(s.temperature_c), &s.charge_mah, &s.cell_voltages_v))
                format->sample(&s, (*count)++);
}

/* A page at a time, so that years of samples need no more memory than an hour's. */
static int print_history(GaugedHistory *history, const Query *query, const Format *format, GError **error) {
        size_t count = 0;

        for (int64_t since_usec = query->since_usec; since_usec < query->until_usec;) {
                g_autoptr(GVariant) page = NULL;
                int64_t next_usec;

                if (!gauged_history_call_get_samples_sync(history, since_usec, query->until_usec,
                                                          (unsigned) query->points, &page, &next_usec, NULL,
                                                          error))
                        return client_call_failed(error, "Cannot read the history");

                print_page(page, format, &count);
                int r = terminal_flush(error);
                if (r < 0)
                        return r;

                if (next_usec == 0)
                        break;
                if (next_usec <= since_usec)
                        return error_set(error, -EPROTO,
                                         "Cannot read the history: gauged repeats the same samples");
                since_usec = next_usec;
        }

        format->end(query, count);
        return 0;
}

static int run(const Invocation *invocation, GError **error) {
        _cleanup_(target_done) Target target = {};
        Query query = {};
        int r;

        r = query_parse(invocation->json, &query, error);
        if (r < 0)
                return r;

        r = target_open(&target, invocation->arguments[0], gauged_history_interface_info(), "history",
                        error);
        if (r < 0)
                return r;

        g_dbus_proxy_set_default_timeout(target.proxy, CALL_TIMEOUT_MSEC);
        return print_history(GAUGED_HISTORY(target.proxy), &query, invocation->json ? &as_json : &as_table,
                             error);
}

const Command command_history = {
        .name = "history",
        .synopsis = "[NAME]",
        .summary = "Show the stored samples of a battery",
        .max_arguments = 1,
        .options = options,
        .run = run,
};
