#pragma once

/* The line protocol, which docs/simulator.md describes. */

#include "simulator/board.h"

#define REQUEST_SIZE_MAX 4096

/* What requests have made of a connection. */
typedef struct Connection {
        bool watching; /* it is told of each change of the pin */
        Pin pin;
        bool held; /* nothing more is carried out or answered */
} Connection;

/* Carries out one request of 'size' bytes, without its line end, and appends one line to 'answers'. */
void command_answer(Board *board, Connection *connection, const char *request, size_t size,
                    GString *answers);
