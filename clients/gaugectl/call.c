#include "clients/gaugectl/call.h"

#include <fcntl.h>
#include <gio/gunixfdlist.h>
#include <glib-unix.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "clients/gaugectl/terminal.h"

enum {
        CALL_TIMEOUT_MSEC = 120 * 1000,
        /* Callers take turns, and a forecast in the deepest hibernation takes three minutes. */
        PROCEDURE_TIMEOUT_MSEC = 10 * 60 * 1000,
        AGENT_TIMEOUT_MSEC = 5 * 1000,
        AGENT_NOTIFY_FD = 3,
};

static void end_with_parent(void *unused) {
        (void) prctl(PR_SET_PDEATHSIG, SIGTERM);
}

/* Lets polkit ask for a password on the terminal, unless the session has an agent. Returns 0 if none was
 * started: the call may well be allowed without, and otherwise the daemon says what is missing. */
static GPid agent_start(void) {
        g_autofree char *notify = g_strdup_printf("%d", AGENT_NOTIFY_FD);
        const char *const argv[] = { "pkttyagent", "--notify-fd", notify, "--fallback", NULL };
        int ends[2];
        GPid pid = 0;

        if (geteuid() == 0 || !isatty(STDIN_FILENO) || !g_unix_open_pipe(ends, FD_CLOEXEC, NULL))
                return 0;

        _cleanup_(closep) int registered = ends[0];
        bool started = g_spawn_async_with_pipes_and_fds(
                NULL, argv, NULL,
                G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_CHILD_INHERITS_STDIN |
                        G_SPAWN_STDOUT_TO_DEV_NULL | G_SPAWN_STDERR_TO_DEV_NULL,
                end_with_parent, NULL, -1, -1, -1, &ends[1], &(int){ AGENT_NOTIFY_FD }, 1, &pid, NULL, NULL,
                NULL, NULL);
        close(ends[1]);
        if (!started)
                return 0;

        /* The agent closes its end once polkit knows of it. */
        (void) poll(&(struct pollfd){ .fd = registered, .events = POLLIN }, 1, AGENT_TIMEOUT_MSEC);
        return pid;
}

static void agent_stop(const GPid *pid) {
        if (*pid <= 0)
                return;

        (void) kill(*pid, SIGTERM);
        (void) waitpid(*pid, NULL, 0);
}

/* No main loop runs that would take PropertiesChanged in. */
static int refresh_properties(GDBusProxy *proxy, GError **error) {
        g_autoptr(GVariantIter) properties = NULL;
        const char *name;
        GVariant *value;

        g_autoptr(GVariant) reply = g_dbus_connection_call_sync(
                g_dbus_proxy_get_connection(proxy), g_dbus_proxy_get_name(proxy),
                g_dbus_proxy_get_object_path(proxy), "org.freedesktop.DBus.Properties", "GetAll",
                g_variant_new("(s)", g_dbus_proxy_get_interface_name(proxy)), G_VARIANT_TYPE("(a{sv})"),
                G_DBUS_CALL_FLAGS_NO_AUTO_START, -1, NULL, error);
        if (!reply)
                return client_call_failed(error, "The change was made, but its result cannot be read");

        g_variant_get(reply, "(a{sv})", &properties);
        while (g_variant_iter_loop(properties, "{&sv}", &name, &value))
                g_dbus_proxy_set_cached_property(proxy, name, value);

        return 0;
}

static int call(GDBusProxy *proxy, const char *method, GVariant *parameters, int timeout_msec,
                GVariant **ret_reply, GError **error) {
        _cleanup_(agent_stop) G_GNUC_UNUSED GPid agent = agent_start();
        g_autoptr(GError) cause = NULL;

        g_autoptr(GVariant) reply = g_dbus_proxy_call_sync(proxy, method, parameters,
                                                           G_DBUS_CALL_FLAGS_ALLOW_INTERACTIVE_AUTHORIZATION,
                                                           timeout_msec, NULL, &cause);
        if (reply) {
                if (ret_reply)
                        *ret_reply = g_steal_pointer(&reply);
                return 0;
        }

        g_dbus_error_strip_remote_error(cause);
        if (g_error_matches(cause, G_IO_ERROR, G_IO_ERROR_TIMED_OUT) ||
            g_error_matches(cause, G_DBUS_ERROR, G_DBUS_ERROR_NO_REPLY))
                return error_set(error, -ETIMEDOUT,
                                 "gauged did not answer (%s); see its log for whether the change was made",
                                 cause->message);

        return error_set(error, -EIO, "%s", cause->message);
}

int call_change(GDBusProxy *proxy, const char *method, GVariant *parameters, GError **error) {
        int r = call(proxy, method, parameters, CALL_TIMEOUT_MSEC, NULL, error);

        return r < 0 ? r : refresh_properties(proxy, error);
}

int call_procedure(GDBusProxy *proxy, const char *method, GVariant *parameters, const char *awaited,
                   GVariant **ret_reply, GError **error) {
        if (awaited && isatty(STDERR_FILENO))
                terminal_notice("Waiting for %s...", awaited);

        return call(proxy, method, parameters, PROCEDURE_TIMEOUT_MSEC, ret_reply, error);
}

int call_with_file(GDBusProxy *proxy, const char *method, GVariant *parameters, int fd, GVariant **ret_reply,
                   GError **error) {
        _cleanup_(agent_stop) G_GNUC_UNUSED GPid agent = agent_start();
        g_autoptr(GVariant) owned = g_variant_ref_sink(parameters);
        g_autoptr(GUnixFDList) files = g_unix_fd_list_new();

        if (g_unix_fd_list_append(files, fd, error) < 0)
                return -EMFILE;

        g_autoptr(GVariant) reply = g_dbus_proxy_call_with_unix_fd_list_sync(
                proxy, method, owned, G_DBUS_CALL_FLAGS_ALLOW_INTERACTIVE_AUTHORIZATION, G_MAXINT, files,
                NULL, NULL, error);
        if (reply && ret_reply)
                *ret_reply = g_variant_ref(reply);
        if (reply)
                return 0;

        if (error)
                g_dbus_error_strip_remote_error(*error);
        return -EIO;
}
