#include "clients/indicator/item.h"

#define ITEM_PATH "/StatusNotifierItem"
#define ITEM_INTERFACE "org.kde.StatusNotifierItem"
#define WATCHER "org.kde.StatusNotifierWatcher"

static const char introspection[] =
        "<node><interface name='" ITEM_INTERFACE "'>"
        "<property name='Category' type='s' access='read'/>"
        "<property name='Id' type='s' access='read'/>"
        "<property name='Title' type='s' access='read'/>"
        "<property name='Status' type='s' access='read'/>"
        "<property name='IconName' type='s' access='read'/>"
        "<property name='AttentionIconName' type='s' access='read'/>"
        "<property name='ToolTip' type='(sa(iiay)ss)' access='read'/>"
        "<property name='ItemIsMenu' type='b' access='read'/>"
        "<method name='Activate'><arg type='i'/><arg type='i'/></method>"
        "<method name='SecondaryActivate'><arg type='i'/><arg type='i'/></method>"
        "<method name='ContextMenu'><arg type='i'/><arg type='i'/></method>"
        "<method name='Scroll'><arg type='i'/><arg type='s'/></method>"
        "<signal name='NewIcon'/>"
        "<signal name='NewAttentionIcon'/>"
        "<signal name='NewToolTip'/>"
        "<signal name='NewStatus'><arg type='s'/></signal>"
        "</interface></node>";

static const char *status_of(const PanelView *view) {
        return view->level >= WARNING_CRITICAL || view->has_fault ? "NeedsAttention" : "Active";
}

static GVariant *get_property(GDBusConnection *connection, const char *sender, const char *path,
                              const char *interface, const char *property, GError **error, void *userdata) {
        const Item *item = userdata;
        const PanelView *view = item->view;
        g_autofree char *icon_name = g_strconcat(view->icon_name, item->symbolic ? "-symbolic" : "", NULL);

        if (streq(property, "Category"))
                return g_variant_new_string("Hardware");
        if (streq(property, "Id"))
                return g_variant_new_string("gauged-indicator");
        if (streq(property, "Title"))
                return g_variant_new_string("Battery");
        if (streq(property, "Status"))
                return g_variant_new_string(status_of(view));
        if (streq(property, "ItemIsMenu"))
                return g_variant_new_boolean(FALSE);
        if (streq(property, "ToolTip")) {
                g_autofree char *details = panel_escape(view->details);

                return g_variant_new("(sa(iiay)ss)", icon_name, NULL, view->headline, details);
        }

        /* GIO lets only the properties above through, and the two icon names. */
        return g_variant_new_string(icon_name);
}

static void on_call(GDBusConnection *connection, const char *sender, const char *path, const char *interface,
                    const char *method, GVariant *arguments, GDBusMethodInvocation *call, void *userdata) {
        Item *item = userdata;

        item->clicked |= !streq(method, "Scroll");
        g_dbus_method_invocation_return_value(call, NULL);
}

static void on_registered(GObject *connection, GAsyncResult *result, void *userdata) {
        g_autoptr(GError) error = NULL;
        g_autoptr(GVariant) reply =
                g_dbus_connection_call_finish(G_DBUS_CONNECTION(connection), result, &error);

        if (!reply)
                g_printerr("gauged-indicator: The panel did not take the icon: %s\n", error->message);
}

static void on_watcher_appeared(GDBusConnection *connection, const char *name, const char *owner,
                                void *userdata) {
        g_dbus_connection_call(connection, owner, "/StatusNotifierWatcher", WATCHER,
                               "RegisterStatusNotifierItem",
                               g_variant_new("(s)", g_dbus_connection_get_unique_name(connection)), NULL,
                               G_DBUS_CALL_FLAGS_NONE, -1, NULL, on_registered, NULL);
}

int item_open(Item *item, GDBusConnection *connection, bool symbolic, GError **error) {
        static const GDBusInterfaceVTable vtable = { .method_call = on_call, .get_property = get_property };

        g_autoptr(GDBusNodeInfo) node = g_dbus_node_info_new_for_xml(introspection, error);
        if (!node)
                return -EINVAL;

        item->connection = connection;
        item->symbolic = symbolic;
        item->object_id = g_dbus_connection_register_object(connection, ITEM_PATH, node->interfaces[0],
                                                            &vtable, item, NULL, error);
        if (item->object_id == 0)
                return -EEXIST;

        item->watch_id = g_bus_watch_name_on_connection(connection, WATCHER, G_BUS_NAME_WATCHER_FLAGS_NONE,
                                                        on_watcher_appeared, NULL, NULL, NULL);
        return 0;
}

static void emit(Item *item, const char *signal, GVariant *arguments) {
        g_dbus_connection_emit_signal(item->connection, NULL, ITEM_PATH, ITEM_INTERFACE, signal, arguments,
                                      NULL);
}

void item_show(Item *item, PanelView *view) {
        g_autoptr(PanelView) before = item->view;

        item->view = view;
        if (!before)
                return;

        if (!streq(before->icon_name, view->icon_name)) {
                emit(item, "NewIcon", NULL);
                emit(item, "NewAttentionIcon", NULL);
        }
        if (!streq(before->headline, view->headline) || !streq(before->details, view->details))
                emit(item, "NewToolTip", NULL);
        if (!streq(status_of(before), status_of(view)))
                emit(item, "NewStatus", g_variant_new("(s)", status_of(view)));
}

void item_done(Item *item) {
        g_clear_handle_id(&item->watch_id, g_bus_unwatch_name);
        if (item->object_id > 0)
                g_dbus_connection_unregister_object(item->connection, item->object_id);

        panel_view_free(item->view);
}
