#pragma once

/* A challenge with the answer that a good pack gave, and their text form. */

#include "chips/auth.h"

#define PAIRS_MAX 1000

typedef struct Pair {
        uint8_t challenge[CHALLENGE_SIZE], mac[MAC_SIZE];
} Pair;

char *pair_format(const Pair *pair);

/* Adds to an array of Pair what it does not have yet. Empty lines are skipped. */
int pairs_add_lines(GArray *pairs, char *const *lines, GError **error);
