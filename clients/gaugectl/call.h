#pragma once

/* Calls that change something, and so may need a password and take their time. */

#include "clients/shared/client.h"

/* Calls a method without results, and brings the proxy's properties up to date. 'parameters' may be floating
 * or NULL. The daemon's errors are passed on as it worded them. */
int call_change(GDBusProxy *proxy, const char *method, GVariant *parameters, GError **error);

/* For what keeps the chip busy. On a terminal it says that it waits for 'awaited', unless that is NULL.
 * 'ret_reply' may be NULL. */
int call_procedure(GDBusProxy *proxy, const char *method, GVariant *parameters, const char *awaited,
                   GVariant **ret_reply, GError **error);

/* Calls a method with a file, which is handle 0 in 'parameters', and waits for as long as that takes. */
int call_with_file(GDBusProxy *proxy, const char *method, GVariant *parameters, int fd, GVariant **ret_reply,
                   GError **error);
