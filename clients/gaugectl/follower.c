#include "clients/gaugectl/follower.h"

#include <glib-unix.h>

#include "clients/gaugectl/command.h"
#include "clients/gaugectl/terminal.h"

static gboolean on_stop_signal(void *stopped) {
        *(bool *) stopped = true;
        return G_SOURCE_CONTINUE;
}

int follower_open(Follower *follower, const char *name, GError **error) {
        g_unix_signal_add(SIGINT, on_stop_signal, &follower->stopped);
        g_unix_signal_add(SIGTERM, on_stop_signal, &follower->stopped);

        follower->daemon_running = true;
        return command_open_batteries(name, &follower->client, error);
}

int follower_wait(Follower *follower, GError **error) {
        GDBusConnection *connection =
                g_dbus_object_manager_client_get_connection(G_DBUS_OBJECT_MANAGER_CLIENT(follower->client));

        int r = terminal_flush(error);
        if (r < 0)
                return r;

        g_main_context_iteration(NULL, TRUE);
        if (follower->stopped)
                return 0;
        if (g_dbus_connection_is_closed(connection))
                return error_set(error, -ECONNRESET, "The system bus has gone; start again when it is back");

        bool running = client_daemon_is_running(follower->client);
        if (follower->daemon_running && !running)
                terminal_notice("gauged has stopped; waiting for it to return");
        follower->daemon_running = running;
        return 1;
}

void follower_done(Follower *follower) {
        while (g_source_remove_by_user_data(&follower->stopped))
                continue;

        g_clear_object(&follower->client);
}
