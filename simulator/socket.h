#pragma once

/* Unix stream sockets by path. Both functions return a descriptor. */

#include "common/error.h"
#include "common/macro.h"

int socket_connect(const char *path, GError **error);

/* Non-blocking. Replaces a socket that a killed process left behind, and nothing else. */
int socket_listen(const char *path, GError **error);
