#include <glib-unix.h>
#include <stdio.h>

#include "clients/gaugectl/battery-json.h"
#include "clients/gaugectl/battery-text.h"
#include "clients/gaugectl/command.h"
#include "clients/gaugectl/terminal.h"
#include "clients/shared/time-text.h"

typedef struct Monitor {
        GDBusObjectManager *client;
        const char *name; /* NULL for all */
        bool json;

        bool changed, stopped, daemon_running;

        /* What was printed last, so that nothing is printed twice. */
        char *last_json;
        GHashTable *last_summaries; /* by name */
        int name_width;
} Monitor;

static void monitor_done(Monitor *monitor) {
        while (g_source_remove_by_user_data(&monitor->stopped))
                continue;

        if (monitor->client)
                g_signal_handlers_disconnect_by_data(monitor->client, monitor);

        g_clear_object(&monitor->client);
        g_free(monitor->last_json);
        g_hash_table_unref(monitor->last_summaries);
}

static void print_json(Monitor *monitor, const GPtrArray *views) {
        g_autoptr(JsonObject) status = status_to_json(views);
        char *text = json_format(status);

        if (g_strcmp0(text, monitor->last_json) != 0)
                puts(text);

        g_free(monitor->last_json);
        monitor->last_json = text;
}

static void print_line(const Monitor *monitor, const char *name, const char *summary) {
        g_autofree char *now = time_format(g_get_real_time());
        g_autoptr(GString) label = g_string_new(NULL);

        terminal_append(label, STYLE_HEADING, -monitor->name_width, name);
        printf("%s  %s  %s\n", now, label->str, summary);
}

static GHashTable *summaries_new(void) {
        return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
}

static void print_text(Monitor *monitor, const GPtrArray *views) {
        g_autoptr(GHashTable) before = monitor->last_summaries;

        for (unsigned i = 0; i < views->len; i++) {
                const BatteryView *view = views->pdata[i];

                monitor->name_width = MAX(monitor->name_width, terminal_width(view->name));
        }

        monitor->last_summaries = summaries_new();
        for (unsigned i = 0; i < views->len; i++) {
                const BatteryView *view = views->pdata[i];
                char *summary = battery_summary(view);

                if (g_strcmp0(summary, g_hash_table_lookup(before, view->name)) != 0)
                        print_line(monitor, view->name, summary);

                g_hash_table_remove(before, view->name);
                g_hash_table_insert(monitor->last_summaries, g_strdup(view->name), summary);
        }

        g_autoptr(GList) gone = g_list_sort(g_hash_table_get_keys(before), (GCompareFunc) strcmp);
        for (GList *name = gone; name; name = name->next)
                print_line(monitor, name->data, "gone");
}

static int monitor_print(Monitor *monitor, GError **error) {
        g_autoptr(GPtrArray) views = battery_views_from_client(monitor->client, monitor->name);
        bool running = client_daemon_is_running(monitor->client);

        if (monitor->daemon_running && !running)
                terminal_notice("gauged has stopped; waiting for it to return");
        monitor->daemon_running = running;

        if (monitor->json)
                print_json(monitor, views);
        else
                print_text(monitor, views);

        return terminal_flush(error);
}

static void on_change(Monitor *monitor) {
        monitor->changed = true;
}

static gboolean on_stop_signal(void *stopped) {
        *(bool *) stopped = true;
        return G_SOURCE_CONTINUE;
}

static int run(const Invocation *invocation, GError **error) {
        static const char *const changes[] = {
                "interface-added",   "interface-proxy-properties-changed",
                "interface-removed", "notify::name-owner",
                "object-added",      "object-removed",
        };
        _cleanup_(monitor_done) Monitor monitor = {
                .name = invocation->arguments[0],
                .json = invocation->json,
                .changed = true,
                .last_summaries = summaries_new(),
        };
        int r;

        g_unix_signal_add(SIGINT, on_stop_signal, &monitor.stopped);
        g_unix_signal_add(SIGTERM, on_stop_signal, &monitor.stopped);

        r = command_open_batteries(monitor.name, &monitor.client, error);
        if (r < 0)
                return r;

        for (size_t i = 0; i < G_N_ELEMENTS(changes); i++)
                g_signal_connect_swapped(monitor.client, changes[i], G_CALLBACK(on_change), &monitor);

        /* Printing between the loop's turns makes one report of signals that arrive together. */
        GDBusConnection *connection =
                g_dbus_object_manager_client_get_connection(G_DBUS_OBJECT_MANAGER_CLIENT(monitor.client));
        while (!monitor.stopped) {
                if (g_dbus_connection_is_closed(connection))
                        return error_set(error, -ECONNRESET,
                                         "The system bus has gone; start again when it is back");

                if (monitor.changed) {
                        monitor.changed = false;
                        r = monitor_print(&monitor, error);
                        if (r < 0)
                                return r;
                }

                g_main_context_iteration(NULL, TRUE);
        }

        return 0;
}

const Command command_monitor = {
        .name = "monitor",
        .synopsis = "[NAME]",
        .summary = "Show the batteries now and whenever they change",
        .max_arguments = 1,
        .run = run,
};
