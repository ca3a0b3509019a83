#include "clients/gaugectl/query.h"

static QueryOptions arg;

static const GOptionEntry options[] = {
        OPTIONS_PERIOD(arg, "all"),
        OPTION_LIST_FORMAT(arg),
        {},
};

static const Column columns[] = {
        { "time", "Start", -19, COLUMN_TIME },
        { "duration_s", "Duration", 11, COLUMN_DURATION },
        { "kind", "Kind", -10 },
        { "ongoing" },
        MEASURE_COLUMN("percentage_start", "From", 7, MEASURE_PERCENT),
        MEASURE_COLUMN("percentage_end", "To", 7, MEASURE_PERCENT),
        MEASURE_COLUMN("charge_mah", "Charge", 11, MEASURE_CHARGE),
        MEASURE_COLUMN("energy_wh", "Energy", 9, MEASURE_ENERGY),
        MEASURE_COLUMN("current_peak_a", "Peak", 8, MEASURE_CURRENT),
        { "temperature_min_c" },
        MEASURE_COLUMN("temperature_max_c", "Hottest", 8, MEASURE_TEMPERATURE),
        {},
};

static void add_session(GVariant *session, void *userdata) {
        g_autoptr(JsonObject) row = row_from_variant(columns, session);
        List *list = userdata;

        if (list->format == FORMAT_TABLE && json_object_get_boolean_member(row, "ongoing"))
                json_set_text(row, "kind",
                              g_strcmp0(json_object_get_string_member(row, "kind"), "charge") == 0
                                      ? "charge*"
                                      : "discharge*");
        list_add(list, row);
}

static int run(const Invocation *invocation, GError **error) {
        _cleanup_(target_done) Target target = {};
        Query query = {};
        int r;

        r = query_parse(&arg, invocation->json, 0, false, &query, error);
        if (r < 0)
                return r;

        r = target_open(&target, invocation->arguments[0], gauged_history_interface_info(), "history",
                        error);
        if (r < 0)
                return r;

        List list = { "sessions", columns, query.format };
        r = query_rows(target.proxy, "GetSessions",
                       g_variant_new("(xx)", query.since_usec, query.until_usec), 0, add_session, &list,
                       error);
        if (r < 0)
                return r;

        g_autofree char *nothing = query_describe_nothing(&query, "sessions");
        list_end(&list, nothing);
        return 0;
}

const Command command_sessions = {
        .name = "sessions",
        .synopsis = "[NAME]",
        .summary = "List each charge and discharge; * marks one that is going on",
        .max_arguments = 1,
        .options = options,
        .run = run,
};
