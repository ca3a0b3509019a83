#include "clients/gaugectl/query.h"

#include "clients/shared/time-text.h"
#include "common/dbus-names.h"
#include "common/quantity.h"

/* An SD card may stall. */
#define CALL_TIMEOUT_MSEC (120 * 1000)

static int format_parse(const char *text, bool json, bool has_chart, GError **error) {
        const char *const names[] = { "table", "csv", "json", has_chart ? "chart" : NULL, "svg", NULL };

        if (!text && json)
                return FORMAT_JSON;
        if (!text)
                return has_chart ? FORMAT_CHART : FORMAT_TABLE;

        int format = word_parse(text, names, error);
        if (format < 0)
                return option_refused(error, "--format");
        if (json && format != FORMAT_JSON)
                return usage_error(error, "--json and --format %s contradict each other; leave one out",
                                   text);

        return format;
}

int query_parse(const QueryOptions *options, bool json, int64_t default_span_usec, bool has_chart,
                Query *ret, GError **error) {
        int64_t now_usec = g_get_real_time();
        Query query = { .until_usec = now_usec };

        int format = format_parse(options->format, json, has_chart, error);
        if (format < 0)
                return format;

        if (options->until && time_parse(options->until, now_usec, &query.until_usec, error) < 0)
                return option_refused(error, "--until");

        query.since_usec = default_span_usec > 0 ? query.until_usec - default_span_usec : 0;
        if (options->since && time_parse(options->since, now_usec, &query.since_usec, error) < 0)
                return option_refused(error, "--since");
        if (options->since && options->until && query.since_usec > query.until_usec)
                return usage_error(error, "--since %s is later than --until %s; swap them", options->since,
                                   options->until);
        if (options->since && query.since_usec > query.until_usec)
                return usage_error(error, "--since %s is in the future; check it and the clock",
                                   options->since);

        query.since_usec = MAX(query.since_usec, 0);
        query.until_usec = MAX(query.until_usec, query.since_usec);
        query.format = (Format) format;
        *ret = query;
        return 0;
}

char *query_describe_nothing(const Query *query, const char *things) {
        g_autofree char *since = time_format(query->since_usec);
        g_autofree char *until = time_format(query->until_usec);

        if (query->since_usec == 0)
                return g_strdup_printf("No %s up to %s.", things, until);

        return g_strdup_printf("No %s from %s to %s.", things, since, until);
}

static GVariant *with_cursor(GVariant *arguments, size_t index, int64_t cursor) {
        GVariantBuilder builder;

        g_variant_builder_init(&builder, G_VARIANT_TYPE_TUPLE);
        for (size_t i = 0; i < g_variant_n_children(arguments); i++) {
                g_autoptr(GVariant) argument = g_variant_get_child_value(arguments, i);

                g_variant_builder_add_value(&builder, i == index ? g_variant_new_int64(cursor) : argument);
        }

        return g_variant_builder_end(&builder);
}

int query_rows(GDBusProxy *proxy, const char *method, GVariant *arguments, size_t cursor_index,
               RowHandler handler, void *userdata, GError **error) {
        g_autoptr(GVariant) first = g_variant_ref_sink(arguments);
        int64_t cursor, next;

        g_variant_get_child(first, cursor_index, "x", &cursor);
        for (;; cursor = next) {
                g_autoptr(GVariantIter) rows = NULL;
                GVariant *row;

                /* GIO checks the reply's type against the interface. */
                g_autoptr(GVariant) reply =
                        g_dbus_proxy_call_sync(proxy, method, with_cursor(first, cursor_index, cursor),
                                               G_DBUS_CALL_FLAGS_NONE, CALL_TIMEOUT_MSEC, NULL, error);
                if (!reply)
                        return client_call_failed(error, "Cannot read the history");

                g_variant_get(reply, "(a*x)", &rows, &next);
                while (g_variant_iter_loop(rows, "*", &row))
                        handler(row, userdata);

                int r = terminal_flush(error);
                if (r < 0 || next == 0)
                        return r;
                if (next == cursor)
                        return error_set(error, -EPROTO, "Cannot read the history: gauged repeats itself");
        }
}

int manager_open(GDBusObjectManager *client, GaugedManager **ret, GError **error) {
        GaugedManager *manager = gauged_manager_proxy_new_sync(
                g_dbus_object_manager_client_get_connection(G_DBUS_OBJECT_MANAGER_CLIENT(client)),
                G_DBUS_PROXY_FLAGS_DO_NOT_AUTO_START, GAUGED_NAME, GAUGED_PATH, NULL, error);
        if (!manager)
                return client_call_failed(error, "Cannot reach gauged");

        *ret = manager;
        return 0;
}
