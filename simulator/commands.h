#pragma once

/* The line protocol, which docs/simulator.md describes. */

#include "simulator/board.h"

#define REQUEST_SIZE_MAX 4096

/* Carries out one request of 'size' bytes, without its line end, and appends one line to 'answers'. */
void command_answer(Board *board, const char *request, size_t size, GString *answers);
