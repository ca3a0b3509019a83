#pragma once

/* The connection to gauged, and the choice among its batteries. */

#include "clients/shared/proxies.h"
#include "common/error.h"
#include "common/macro.h"

/* Yields proxies for all of the daemon's objects. While a main loop runs they follow the daemon, through its
 * restarts too. -ESRCH if it is not running. */
int client_connect(GDBusObjectManager **ret, GError **error);

bool client_daemon_is_running(GDBusObjectManager *client);

/* The GaugedObjects that are batteries, sorted by name. With a name, only that one, if it is there. */
GPtrArray *client_list_batteries(GDBusObjectManager *client, const char *name);

/* The battery of that name or, for NULL, the only one. -ENOENT if there is none, -ENOTUNIQ if there are
 * several; the error lists them. */
int client_choose_battery(GDBusObjectManager *client, const char *name, GaugedObject **ret, GError **error);

const char *client_battery_name(GaugedObject *battery);
bool client_is_case(GaugedObject *battery);

/* Rewords the error of a failed call for people, with 'context' in front. Returns a negative errno.
 * Inline, so that the static analyser sees that. */
static inline int client_call_failed(GError **error, const char *context) {
        if (error && *error)
                g_dbus_error_strip_remote_error(*error);

        return error_prefix(error, -EIO, "%s: ", context);
}
