#include <pwd.h>

#include "clients/gaugectl/query.h"
#include "common/quantity.h"

static QueryOptions arg;
static char *arg_kind;

static const GOptionEntry options[] = {
        OPTIONS_PERIOD(arg, "all"),
        OPTION_TEXT("kind", &arg_kind, "KIND,...",
                    "Only alert, fault, reset, swap, power, charge or change"),
        OPTION_LIST_FORMAT(arg),
        {},
};

static const char *const kinds[] = { "alert", "fault", "reset", "swap", "power", "charge", "change", NULL };

static const Column columns[] = {
        { "number" },
        { "time", "Time", -19, COLUMN_TIME },
        { "subject", "Of", -8 },
        { "pack" },
        { "kind", "Kind", -6 },
        { "name" },
        { "detail" },
        { "phase" },
        { "value" },
        { "text", "Event" },
        { "actor" },
        { "user" },
        {},
};

typedef struct Filter {
        List list;
        unsigned kinds; /* bits; 0 lets all pass */
} Filter;

static int kinds_parse(const char *text, unsigned *ret, GError **error) {
        g_auto(GStrv) words = g_strsplit(text, ",", -1);
        unsigned bits = 0;

        for (char **word = words; *word; word++) {
                int kind = word_parse(g_strstrip(*word), kinds, error);
                if (kind < 0)
                        return option_refused(error, "--kind");
                bits |= BIT(kind);
        }

        *ret = bits;
        return 0;
}

/* Of an actor such as "uid 1000"; or NULL. */
static const char *user_name(const char *actor) {
        guint64 uid;

        if (!actor || !g_str_has_prefix(actor, "uid ") ||
            !g_ascii_string_to_unsigned(actor + strlen("uid "), 10, 0, UINT32_MAX, &uid, NULL))
                return NULL;

        const struct passwd *entry = getpwuid((uid_t) uid);
        return entry ? entry->pw_name : NULL;
}

static void add_event(GVariant *event, void *userdata) {
        g_autoptr(JsonObject) row = row_from_variant(columns, event);
        const char *actor = json_object_get_string_member(row, "actor");
        Filter *filter = userdata;

        int kind = word_parse(json_object_get_string_member(row, "kind") ?: "", kinds, NULL);
        if (filter->kinds != 0 && (kind < 0 || !(filter->kinds & BIT(kind))))
                return;

        const char *user = user_name(actor);
        json_set_text(row, "user", user);
        if (actor && filter->list.format == FORMAT_TABLE) {
                g_autofree char *text = g_strdup_printf(
                        "%s (by %s)", json_object_get_string_member(row, "text") ?: "", user ?: actor);

                json_set_text(row, "text", text);
        }

        list_add(&filter->list, row);
}

/* As the daemon spells it. A name that it no longer has may still have events. */
static char *subject_find(GDBusObjectManager *client, const char *name) {
        g_autolist(GDBusObject) objects = g_dbus_object_manager_get_objects(client);

        for (GList *o = objects; o; o = o->next) {
                GaugedGroup *group = gauged_object_peek_group(o->data);
                const char *known = group ? gauged_group_get_name(group) : NULL;

                if (gauged_object_peek_battery(o->data))
                        known = client_battery_name(o->data);
                if (known && strcaseeq(known, name))
                        return g_strdup(known);
        }

        terminal_notice("There is no battery or group '%s' now; looking for a former one", name);
        return g_utf8_make_valid(name, -1);
}

static int run(const Invocation *invocation, GError **error) {
        g_autoptr(GDBusObjectManager) client = NULL;
        g_autoptr(GaugedManager) manager = NULL;
        const char *name = invocation->arguments[0];
        Query query = {};
        int r;

        r = query_parse(&arg, invocation->json, 0, false, &query, error);
        if (r < 0)
                return r;

        Filter filter = { { "events", columns, query.format } };
        r = kinds_parse(arg_kind ?: "", &filter.kinds, error);
        if (r < 0)
                return r;

        r = client_connect(&client, error);
        if (r < 0)
                return r;

        r = manager_open(client, &manager, error);
        if (r < 0)
                return r;

        g_autofree char *subject = name ? subject_find(client, name) : g_strdup("");
        r = query_rows(G_DBUS_PROXY(manager), "GetEvents",
                       g_variant_new("(sxxx)", subject, query.since_usec, query.until_usec, INT64_C(0)), 3,
                       add_event, &filter, error);
        if (r < 0)
                return r;

        g_autofree char *nothing = query_describe_nothing(&query, arg_kind ? "such events" : "events");
        list_end(&filter.list, nothing);
        return 0;
}

const Command command_events = {
        .name = "events",
        .synopsis = "[NAME]",
        .summary = "List alerts, faults, resets, swaps, and who changed what",
        .max_arguments = 1,
        .options = options,
        .run = run,
};
