#include "clients/indicator/notifier.h"

#include "clients/shared/panel-view.h"

#define SERVER "org.freedesktop.Notifications"

/* Kept to the end, so that replies can point to it. Topics are few. */
typedef struct Notice {
        Notifier *notifier;
        Urgency urgency;
        char *icon_name, *summary, *body;
        uint32_t id; /* the server's; 0 for none */
        bool wanted; /* not withdrawn */
        bool sent;   /* this text has gone out */
        bool busy;   /* a reply is due, so the id may not be known yet */
} Notice;

static void notice_flush(Notice *notice);

static void notice_free(void *data) {
        Notice *notice = data;

        g_free(notice->icon_name);
        g_free(notice->summary);
        g_free(notice->body);
        g_free(notice);
}

static void call(Notice *notice, const char *method, GVariant *arguments, const char *reply_type,
                 GAsyncReadyCallback on_reply) {
        notice->busy = on_reply != NULL;
        g_dbus_connection_call(notice->notifier->connection, SERVER, "/org/freedesktop/Notifications",
                               SERVER, method, arguments, G_VARIANT_TYPE(reply_type), G_DBUS_CALL_FLAGS_NONE,
                               -1, NULL, on_reply, notice);
}

static GVariant *call_finish(Notice *notice, GAsyncResult *result) {
        g_autoptr(GError) error = NULL;
        GVariant *reply = g_dbus_connection_call_finish(notice->notifier->connection, result, &error);

        notice->busy = false;
        if (!reply) {
                notice->sent = false;
                g_printerr("gauged-indicator: Cannot show \"%s\" until a notification server starts: %s\n",
                           notice->summary, error->message);
        }

        return reply;
}

static void on_notified(GObject *connection, GAsyncResult *result, void *userdata) {
        Notice *notice = userdata;

        g_autoptr(GVariant) reply = call_finish(notice, result);
        if (!reply)
                return;

        g_variant_get(reply, "(u)", &notice->id);
        notice_flush(notice);
}

static void on_capabilities(GObject *connection, GAsyncResult *result, void *userdata) {
        g_autofree const char **capabilities = NULL;
        Notice *notice = userdata;

        g_autoptr(GVariant) reply = call_finish(notice, result);
        if (!reply)
                return;
        if (!notice->wanted) {
                notice_flush(notice);
                return;
        }

        /* A server without markup would show the entities. */
        g_variant_get(reply, "(^a&s)", &capabilities);
        g_autofree char *body = g_strv_contains(capabilities, "body-markup") ? panel_escape(notice->body)
                                                                             : g_strdup(notice->body);
        GVariant *hints = g_variant_new_parsed("{'urgency': <%y>}", notice->urgency);

        notice->sent = true;
        call(notice, "Notify",
             g_variant_new("(susssas@a{sv}i)", "Battery", notice->id, notice->icon_name, notice->summary,
                           body, NULL, hints, notice->urgency == URGENCY_CRITICAL ? 0 : -1),
             "(u)", on_notified);
}

static void notice_flush(Notice *notice) {
        if (notice->busy)
                return;

        if (notice->wanted && !notice->sent)
                call(notice, "GetCapabilities", NULL, "(as)", on_capabilities);
        else if (!notice->wanted && notice->id > 0) {
                call(notice, "CloseNotification", g_variant_new("(u)", notice->id), "()", NULL);
                notice->id = 0;
        }
}

static void on_server_appeared(GDBusConnection *connection, const char *name, const char *owner,
                               void *userdata) {
        g_autoptr(GList) notices = g_hash_table_get_values(((Notifier *) userdata)->notices);

        for (GList *n = notices; n; n = n->next)
                notice_flush(n->data);
}

/* The next server will give the same ids to other programs' notifications. */
static void on_server_vanished(GDBusConnection *connection, const char *name, void *userdata) {
        g_autoptr(GList) notices = g_hash_table_get_values(((Notifier *) userdata)->notices);

        for (GList *n = notices; n; n = n->next)
                ((Notice *) n->data)->id = 0;
}

void notifier_open(Notifier *notifier, GDBusConnection *connection) {
        *notifier = (Notifier){
                .connection = connection,
                .notices = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, notice_free),
                .watch_id = g_bus_watch_name_on_connection(connection, SERVER, G_BUS_NAME_WATCHER_FLAGS_NONE,
                                                           on_server_appeared, on_server_vanished, notifier,
                                                           NULL),
        };
}

static void replace_text(char **text, const char *replacement) {
        g_free(*text);
        *text = g_strdup(replacement);
}

void notifier_show(Notifier *notifier, const char *topic, Urgency urgency, const char *icon_name,
                   const char *summary, const char *body) {
        Notice *notice = g_hash_table_lookup(notifier->notices, topic);

        if (!notice) {
                notice = g_new0(Notice, 1);
                notice->notifier = notifier;
                g_hash_table_insert(notifier->notices, g_strdup(topic), notice);
        }

        replace_text(&notice->icon_name, icon_name);
        replace_text(&notice->summary, summary);
        replace_text(&notice->body, body);
        notice->urgency = urgency;
        notice->wanted = true;
        notice->sent = false;
        notice_flush(notice);
}

void notifier_withdraw(Notifier *notifier, const char *topic) {
        Notice *notice = g_hash_table_lookup(notifier->notices, topic);

        if (!notice)
                return;

        notice->wanted = false;
        notice_flush(notice);
}

void notifier_done(Notifier *notifier) {
        g_clear_handle_id(&notifier->watch_id, g_bus_unwatch_name);
        g_clear_pointer(&notifier->notices, g_hash_table_unref);
}
