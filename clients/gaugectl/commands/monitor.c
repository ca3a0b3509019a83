#include <stdio.h>

#include "clients/gaugectl/battery-json.h"
#include "clients/gaugectl/battery-text.h"
#include "clients/gaugectl/command.h"
#include "clients/gaugectl/follower.h"
#include "clients/gaugectl/group-view.h"
#include "clients/gaugectl/terminal.h"
#include "clients/shared/panel-view.h"
#include "clients/shared/time-text.h"
#include "common/quantity.h"

typedef enum Format {
        FORMAT_TEXT,
        FORMAT_JSON,
        FORMAT_WAYBAR,
} Format;

static char *arg_format;

typedef struct Monitor {
        Follower follower;
        PanelSource source;
        const char *name; /* NULL for all */
        Format format;

        /* What was printed last, so that nothing is printed twice. */
        char *last_json;
        GHashTable *last_summaries; /* by name */
        int name_width;
} Monitor;

static void monitor_done(Monitor *monitor) {
        panel_source_done(&monitor->source);
        follower_done(&monitor->follower);
        g_free(monitor->last_json);
        g_hash_table_unref(monitor->last_summaries);
}

static void print_json(Monitor *monitor, JsonObject *object) {
        char *text = json_format(object);

        if (g_strcmp0(text, monitor->last_json) != 0)
                puts(text);

        g_free(monitor->last_json);
        monitor->last_json = text;
}

/* What a custom module with "return-type": "json" reads. */
static JsonObject *waybar_json(const Monitor *monitor) {
        g_autoptr(PanelView) view = panel_view_new(&monitor->source, monitor->name);
        g_autofree char *tooltip = g_strconcat(view->headline, "\n", view->details, NULL);
        g_autofree char *markup = panel_escape(tooltip);
        double percentage = round(view->charge.percentage);
        g_autofree char *text = isnan(percentage) ? g_strdup("?") : g_strdup_printf("%.0f%%", percentage);
        const char *classes[4] = { state_to_string(view->charge.state) }, **next = classes + 1;
        JsonObject *object = json_object_new();

        if (view->level != WARNING_NONE)
                *next++ = warning_level_to_string(view->level);
        if (view->has_fault)
                *next = "fault";

        json_set_text(object, "text", text);
        json_set_text(object, "alt", view->icon_name);
        json_set_text(object, "tooltip", markup);
        json_set_texts(object, "class", classes);
        if (!isnan(percentage))
                json_set_number(object, "percentage", percentage);

        return object;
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
        g_autoptr(GPtrArray) views = battery_views_from_client(monitor->source.client, monitor->name);

        if (monitor->format == FORMAT_TEXT) {
                print_text(monitor, views);
                return;
        }

        g_autoptr(GPtrArray) groups = groups_of_battery(monitor->source.client, monitor->name);
        g_autoptr(JsonObject) object =
                monitor->format == FORMAT_JSON ? status_to_json(views, groups) : waybar_json(monitor);
        print_json(monitor, object);
}

static int choose_format(bool json, Format *ret, GError **error) {
        static const char *const names[] = { "text", "json", "waybar", NULL };

        int format = arg_format ? word_parse(arg_format, names, error) : json ? FORMAT_JSON : FORMAT_TEXT;
        if (format < 0)
                return option_refused(error, "--format");
        if (json && format != FORMAT_JSON)
                return usage_error(error, "--json and --format %s exclude each other", names[format]);

        *ret = (Format) format;
        return 0;
}

static int monitor_open(Monitor *monitor, GError **error) {
        int r = follower_open(&monitor->follower, monitor->name, error);

        /* A bar runs its command once, and may be up before the daemon. */
        if (r == -ESRCH && monitor->format == FORMAT_WAYBAR)
                g_clear_error(error);
        else if (r < 0)
                return r;

        r = panel_source_open(&monitor->source, error);
        if (r < 0)
                return r;

        g_set_object(&monitor->follower.client, monitor->source.client);
        monitor->follower.daemon_running = client_daemon_is_running(monitor->source.client);
        return 0;
}

static int run(const Invocation *invocation, GError **error) {
        _cleanup_(monitor_done) Monitor monitor = {
                .name = invocation->arguments[0],
                .last_summaries = summaries_new(),
        };
        int r;

        r = choose_format(invocation->json, &monitor.format, error);
        if (r < 0)
                return r;

        r = monitor_open(&monitor, error);
        if (r < 0)
                return r;

        /* Printing between the loop's turns makes one report of signals that arrive together. */
        do {
                if (monitor.source.changed)
                        monitor_print(&monitor);

                monitor.source.changed = false;
                r = follower_wait(&monitor.follower, error);
        } while (r > 0);

        return r;
}

const Command command_monitor = {
        .name = "monitor",
        .synopsis = "[NAME]",
        .summary = "Show the batteries now and whenever they change",
        .max_arguments = 1,
        .options =
                (const GOptionEntry[]){
                        OPTION_TEXT("format", &arg_format, "FORMAT",
                                    "text, json, or waybar for a status bar"),
                        {},
                },
        .run = run,
};
