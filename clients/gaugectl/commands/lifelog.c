#include <math.h>
#include <stdio.h>

#include "clients/gaugectl/query.h"

#define READ_TIMEOUT_MSEC (300 * 1000)
#define BAR_WIDTH 30

static QueryOptions arg;

static const GOptionEntry options[] = {
        OPTION_LIST_FORMAT(arg),
        {},
};

static const Column columns[] = {
        { "page", "Page", 4 },
        MEASURE_COLUMN("age_hours", "Age", 8, MEASURE_HOURS),
        MEASURE_COLUMN("cycles", "Cycles", 7, MEASURE_COUNT),
        { "capacity_mah" },
        MEASURE_COLUMN("full_capacity_mah", "Capacity", 11, MEASURE_CHARGE),
        { "voltage_v" },
        MEASURE_COLUMN("voltage_min_v", "Lowest", 7, MEASURE_VOLTAGE),
        MEASURE_COLUMN("voltage_max_v", "Highest", 7, MEASURE_VOLTAGE),
        MEASURE_COLUMN("current_min_a", "Peak out", 9, MEASURE_CURRENT),
        MEASURE_COLUMN("current_max_a", "Peak in", 8, MEASURE_CURRENT),
        { "temperature_c" },
        MEASURE_COLUMN("temperature_min_c", "Coldest", 8, MEASURE_TEMPERATURE),
        MEASURE_COLUMN("temperature_max_c", "Hottest", 8, MEASURE_TEMPERATURE),
        { "failures", "Failures" },
        { "words" },
        {},
};

static void on_read(GObject *proxy, GAsyncResult *result, void *ret_result) {
        *(GAsyncResult **) ret_result = g_object_ref(result);
}

static void show_progress(double fraction) {
        fputs("\rReading the life log [", stderr);
        for (int i = 0; i < BAR_WIDTH; i++)
                fputs(i + 0.5 <= fraction * BAR_WIDTH ? terminal_symbol("█", "#")
                                                      : terminal_symbol("░", "-"),
                      stderr);
        fprintf(stderr, "] %3.0f %%", fraction * 100);
}

static int read_chip(GaugedLifeLog *log, GError **error) {
        g_autoptr(GAsyncResult) result = NULL;
        bool is_shown = false;

        gauged_life_log_call_read(log, NULL, on_read, &result);
        while (!result) {
                g_main_context_iteration(NULL, TRUE);

                double progress = gauged_life_log_get_progress(log);
                if (isfinite(progress) && isatty(STDERR_FILENO)) {
                        show_progress(progress);
                        is_shown = true;
                }
        }
        if (is_shown)
                fprintf(stderr, "\r%*s\r", 2 * BAR_WIDTH, "");

        if (!gauged_life_log_call_read_finish(log, result, error))
                return client_call_failed(error, "Cannot read the chip's life log");

        return 0;
}

static void add_page(List *list, GVariant *page) {
        g_autoptr(GVariant) values = NULL, failures = NULL, words = NULL;
        g_autoptr(JsonObject) row = json_object_new();
        uint32_t number;

        g_variant_get(page, "(u@a{sd}@as@aq)", &number, &values, &failures, &words);
        for (const Column *column = columns; column->key; column++) {
                double value = NAN;

                g_variant_lookup(values, column->key, "d", &value);
                json_set_number(row, column->key, value);
        }

        json_set_number(row, "page", number);
        json_object_set_member(row, "failures", json_gvariant_serialize(failures));
        json_object_set_member(row, "words", json_gvariant_serialize(words));
        list_add(list, row);
}

static int run(const Invocation *invocation, GError **error) {
        _cleanup_(target_done) Target target = {};
        g_autoptr(GError) refusal = NULL;
        g_autoptr(GVariant) pages = NULL;
        Query query = {};
        int r;

        r = query_parse(&arg, invocation->json, 0, false, &query, error);
        if (r < 0)
                return r;

        r = target_open(&target, invocation->arguments[0], gauged_life_log_interface_info(), "life log",
                        error);
        if (r == -EOPNOTSUPP) {
                g_clear_error(error);
                return error_set(error, r,
                                 "'%s' has no life log: its chip keeps none, or is not present; "
                                 "'gaugectl health' shows what gauged has recorded",
                                 target.name);
        }
        if (r < 0)
                return r;

        g_dbus_proxy_set_default_timeout(target.proxy, READ_TIMEOUT_MSEC);
        r = read_chip(GAUGED_LIFE_LOG(target.proxy), &refusal);

        if (!gauged_life_log_call_get_pages_sync(GAUGED_LIFE_LOG(target.proxy), &pages, NULL, error))
                return client_call_failed(error, "Cannot read the stored life log");
        if (r < 0 && g_variant_n_children(pages) == 0)
                return error_set(error, r, "%s. No pages are stored", refusal->message);
        if (r < 0)
                terminal_notice("%s. Showing the pages that are stored", refusal->message);

        List list = { "pages", columns, query.format };
        for (size_t i = 0; i < g_variant_n_children(pages); i++) {
                g_autoptr(GVariant) page = g_variant_get_child_value(pages, i);

                add_page(&list, page);
        }

        list_end(&list, "The chip has not saved a page yet.");
        return 0;
}

const Command command_lifelog = {
        .name = "lifelog",
        .synopsis = "[NAME]",
        .summary = "Show the history that the chip keeps of itself",
        .max_arguments = 1,
        .options = options,
        .run = run,
};
