#pragma once

#include "simulator/board.h"

/* Prints "ready", serves the board on a socket until SIGTERM or SIGINT, and removes the socket. */
int server_run(Board *board, const char *path, GError **error);
