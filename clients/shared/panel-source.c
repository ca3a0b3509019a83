#include "clients/shared/panel-source.h"

#include "common/dbus-names.h"

static void on_change(PanelSource *source) {
        source->changed = true;
}

int panel_source_open(PanelSource *source, GError **error) {
        static const char *const changes[] = {
                "interface-added",   "interface-proxy-properties-changed",
                "interface-removed", "notify::name-owner",
                "object-added",      "object-removed",
        };

        g_autoptr(GDBusConnection) connection = g_bus_get_sync(G_BUS_TYPE_SYSTEM, NULL, error);
        if (!connection)
                return error_prefix(error, -ENOTCONN, "Cannot reach the system bus; start D-Bus first: ");

        g_dbus_connection_set_exit_on_close(connection, FALSE);

        source->client = gauged_object_manager_client_new_sync(
                connection, G_DBUS_OBJECT_MANAGER_CLIENT_FLAGS_DO_NOT_AUTO_START, GAUGED_NAME, GAUGED_PATH,
                NULL, error);
        if (!source->client)
                return client_call_failed(error, "Cannot ask gauged for its batteries");

        source->supply = gauged_supply_proxy_new_sync(connection, G_DBUS_PROXY_FLAGS_DO_NOT_AUTO_START,
                                                      GAUGED_NAME, GAUGED_PATH, NULL, error);
        if (!source->supply)
                return client_call_failed(error, "Cannot ask gauged for the combined charge");

        for (size_t i = 0; i < G_N_ELEMENTS(changes); i++)
                g_signal_connect_swapped(source->client, changes[i], G_CALLBACK(on_change), source);
        g_signal_connect_swapped(source->supply, "g-properties-changed", G_CALLBACK(on_change), source);

        source->changed = true;
        return 0;
}

void panel_source_done(PanelSource *source) {
        if (source->client)
                g_signal_handlers_disconnect_by_data(source->client, source);
        if (source->supply)
                g_signal_handlers_disconnect_by_data(source->supply, source);

        g_clear_object(&source->client);
        g_clear_object(&source->supply);
}
