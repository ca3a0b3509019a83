#pragma once

/* The client's end of gauged-sim's line protocol. */

#include "common/error.h"
#include "common/macro.h"

/* Yields a descriptor. */
int sim_socket_connect(const char *path, GError **error);

/* Sends one line and yields what follows "ok". An answer "error NAME" yields that errno. When the
 * conversation itself fails, the socket is shut down, since a late answer would be taken for that of the
 * next request. */
int sim_socket_call(int fd, const char *request, char **ret_answer);
