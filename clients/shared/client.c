#include "clients/shared/client.h"

#include "common/dbus-names.h"

bool client_daemon_is_running(GDBusObjectManager *client) {
        g_autofree char *owner =
                g_dbus_object_manager_client_get_name_owner(G_DBUS_OBJECT_MANAGER_CLIENT(client));

        return owner != NULL;
}

int client_connect(GDBusObjectManager **ret, GError **error) {
        g_autoptr(GError) cause = NULL;

        g_autoptr(GDBusConnection) connection = g_bus_get_sync(G_BUS_TYPE_SYSTEM, NULL, &cause);
        if (!connection)
                return error_set(
                        error, -ENOTCONN,
                        "Cannot reach gauged, as the system bus does not answer (%s); start D-Bus and "
                        "gauged, or read the chip directly with 'gaugectl probe'",
                        cause->message);

        /* GIO would raise SIGTERM, and a lost bus would look like a wish to stop. */
        g_dbus_connection_set_exit_on_close(connection, FALSE);

        g_autoptr(GDBusObjectManager) client = gauged_object_manager_client_new_sync(
                connection, G_DBUS_OBJECT_MANAGER_CLIENT_FLAGS_DO_NOT_AUTO_START, GAUGED_NAME, GAUGED_PATH,
                NULL, error);
        if (!client)
                return client_call_failed(error, "Cannot ask gauged for its batteries");
        if (!client_daemon_is_running(client))
                return error_set(
                        error, -ESRCH,
                        "gauged is not running; start it with 'systemctl start gauged', or read the "
                        "chip directly with 'gaugectl probe'");

        *ret = g_steal_pointer(&client);
        return 0;
}

const char *client_battery_name(GaugedObject *battery) {
        return gauged_battery_get_name(gauged_object_peek_battery(battery)) ?: "";
}

bool client_is_case(GaugedObject *battery) {
        return g_strcmp0(gauged_battery_get_case_of(gauged_object_peek_battery(battery)), "") > 0;
}

static int compare_names(const void *a, const void *b) {
        return strverscmp(client_battery_name(*(GaugedObject *const *) a),
                          client_battery_name(*(GaugedObject *const *) b));
}

GPtrArray *client_list_batteries(GDBusObjectManager *client, const char *name) {
        GPtrArray *batteries = g_ptr_array_new_with_free_func(g_object_unref);
        GList *objects = g_dbus_object_manager_get_objects(client);

        for (GList *o = objects; o; o = o->next)
                if (gauged_object_peek_battery(o->data) &&
                    (!name || strcaseeq(name, client_battery_name(o->data))))
                        g_ptr_array_add(batteries, g_object_ref(o->data));

        g_list_free_full(objects, g_object_unref);
        g_ptr_array_sort(batteries, compare_names);
        return batteries;
}

int client_choose_battery(GDBusObjectManager *client, const char *name, GaugedObject **ret, GError **error) {
        g_autoptr(GPtrArray) matches = client_list_batteries(client, name);

        /* A case is meant only when it is named. */
        for (unsigned i = matches->len; i-- > 0 && !name;)
                if (client_is_case(matches->pdata[i]))
                        g_ptr_array_remove_index(matches, i);

        if (matches->len == 1) {
                *ret = g_object_ref(matches->pdata[0]);
                return 0;
        }

        g_autoptr(GPtrArray) all = client_list_batteries(client, NULL);
        if (all->len == 0)
                return error_set(error, -ENOENT,
                                 "gauged has no batteries; add one to gauged.conf, for which "
                                 "'gaugectl probe --bus BUS --emit-config' prints the lines");

        g_autoptr(GString) names = g_string_new(NULL);
        for (unsigned i = 0; i < all->len; i++)
                g_string_append_printf(names, "%s%s", i > 0 ? ", " : "", client_battery_name(all->pdata[i]));

        if (matches->len == 0)
                return error_set(error, -ENOENT, "There is no battery '%s'; gauged has %s", name,
                                 names->str);

        return error_set(error, -ENOTUNIQ, "There are several batteries; name one of %s", names->str);
}
