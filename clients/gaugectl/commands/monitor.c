#include <stdio.h>

#include "clients/gaugectl/battery-json.h"
#include "clients/gaugectl/battery-text.h"
#include "clients/gaugectl/command.h"
#include "clients/gaugectl/follower.h"
#include "clients/gaugectl/terminal.h"
#include "clients/shared/time-text.h"

typedef struct Monitor {
        Follower follower;
        const char *name; /* NULL for all */
        bool json;

        bool changed;

        /* What was printed last, so that nothing is printed twice. */
        char *last_json;
        GHashTable *last_summaries; /* by name */
        int name_width;
} Monitor;

static void monitor_done(Monitor *monitor) {
        if (monitor->follower.client)
                g_signal_handlers_disconnect_by_data(monitor->follower.client, monitor);

        follower_done(&monitor->follower);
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

static void monitor_print(Monitor *monitor) {
        g_autoptr(GPtrArray) views = battery_views_from_client(monitor->follower.client, monitor->name);

        if (monitor->json)
                print_json(monitor, views);
        else
                print_text(monitor, views);
}

static void on_change(Monitor *monitor) {
        monitor->changed = true;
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

        r = follower_open(&monitor.follower, monitor.name, error);
        if (r < 0)
                return r;

        for (size_t i = 0; i < G_N_ELEMENTS(changes); i++)
                g_signal_connect_swapped(monitor.follower.client, changes[i], G_CALLBACK(on_change),
                                         &monitor);

        /* Printing between the loop's turns makes one report of signals that arrive together. */
        do {
                if (monitor.changed)
                        monitor_print(&monitor);

                monitor.changed = false;
                r = follower_wait(&monitor.follower, error);
        } while (r > 0);

        return r;
}

const Command command_monitor = {
        .name = "monitor",
        .synopsis = "[NAME]",
        .summary = "Show the batteries now and whenever they change",
        .max_arguments = 1,
        .run = run,
};
