#pragma once

#include "common/error.h"

/* Makes 'text' the daemon's configuration, unless there is one, and has systemd reload or start the daemon.
 */
int probe_install(const char *text, GError **error);
