#include <math.h>
#include <stdio.h>

#include "clients/gaugectl/health.h"

#define LABEL_WIDTH 17
#define TABLE_ROWS_MAX 12

static QueryOptions arg;
static char *arg_html;

static const GOptionEntry options[] = {
        OPTIONS_PERIOD(arg, "all"),
        OPTION_LIST_FORMAT(arg),
        OPTION_TEXT("html", &arg_html, "FILE", "Write a report with plots"),
        {},
};

static const Column table_columns[] = {
        { "time", "Day", -10, COLUMN_DAY },
        MEASURE_COLUMN("cycles", "Cycles", 7, MEASURE_COUNT),
        MEASURE_COLUMN("charge_full_mah", "Capacity", 11, MEASURE_CHARGE),
        MEASURE_COLUMN("health_percent", "Health", 7, MEASURE_PERCENT),
        MEASURE_COLUMN("resistance_mohm", "Resistance", 11, MEASURE_RESISTANCE),
        MEASURE_COLUMN("imbalance_v", "Imbalance", 9, MEASURE_VOLTAGE),
        {},
};

static void print_json(const Health *health) {
        static const char *const verdicts[] = {
                [VERDICT_TOO_LITTLE_DATA] = "too-little-data",
                [VERDICT_NO_DECLINE] = "no-decline",
                [VERDICT_PROJECTED] = "projected",
                [VERDICT_REACHED] = "reached",
        };
        g_autoptr(JsonObject) object = json_object_new();
        JsonObject *end = json_object_new();
        const Day *all = &health->overall;

        json_set_text(end, "verdict", verdicts[health->projection.verdict]);
        json_set_number(end, "cycles", round(health->end_cycles));
        json_set_number(end, "time", round(health->end_time));

        json_set_text(object, "name", health->name);
        json_set_text(object, "pack", health->pack);
        json_set_number(object, "cycles", all->cycles);
        json_set_number(object, "charge_full_mah", all->full_mah);
        json_set_number(object, "charge_design_mah", all->design_mah);
        json_set_number(object, "resistance_mohm", all->resistance_mohm);
        json_set_number(object, "watched_s", all->watched_s);
        json_set_number(object, "hot_s", all->hot_s);
        json_set_number(object, "full_s", all->full_s);
        json_set_number(object, "imbalance_v", all->imbalance_v);
        json_set_number(object, "forecast_cycles", health->forecast_cycles);
        json_set_text(object, "forecast_problem", health->forecast_problem);
        json_object_set_object_member(object, "end_of_life", end);
        json_object_set_array_member(object, "days", json_array_ref(health->rows));
        json_print(object);
}

static void print_summary(const Health *health) {
        g_autoptr(GString) out = g_string_new(NULL);
        g_auto(GStrv) facts = health_describe(health);

        terminal_append(out, STYLE_HEADING, 0, health->name);
        for (char **fact = facts; *fact; fact += 2)
                terminal_append_row(out, LABEL_WIDTH, fact[0], STYLE_PLAIN, fact[1]);
        printf("%s\n\n", out->str);
}

/* The table has the first day, the last, and some evenly between. */
static void print_days(const Health *health, Format format) {
        List list = { "days", format == FORMAT_TABLE ? table_columns : day_columns, format };
        size_t count = health->days->len,
               shown = format == FORMAT_TABLE ? MIN(count, TABLE_ROWS_MAX) : count;

        for (size_t i = 0; i < shown; i++)
                list_add(&list, json_array_get_object_element(
                                        health->rows, (unsigned) (i * (count - 1) / MAX(shown - 1, 1))));

        list_end(&list, "No daily records.");
}

static int run(const Invocation *invocation, GError **error) {
        _cleanup_(target_done) Target target = {};
        _cleanup_(health_done) Health health = {};
        Query query = {};
        int r;

        if (arg_html && (arg.format || invocation->json))
                return usage_error(error, "--html is a format of its own; leave out --format and --json");

        r = query_parse(&arg, invocation->json, 0, false, &query, error);
        if (r < 0)
                return r;

        r = target_open(&target, invocation->arguments[0], gauged_history_interface_info(), "history",
                        error);
        if (r < 0)
                return r;

        r = health_load(&health, &target, &query, error);
        if (r < 0)
                return r;

        if (arg_html) {
                g_autofree char *html = health_to_html(&health);

                return output_replace(arg_html, html, error);
        }
        if (query.format == FORMAT_JSON) {
                print_json(&health);
                return 0;
        }

        if (query.format == FORMAT_TABLE)
                print_summary(&health);
        print_days(&health, query.format);
        return 0;
}

const Command command_health = {
        .name = "health",
        .synopsis = "[NAME]",
        .summary = "Show how a pack has aged, and project its end of life",
        .max_arguments = 1,
        .options = options,
        .run = run,
};
