#pragma once

/* The wire between the host and the chips: what goes wrong on it, and a record of what went over it. */

#include "simulator/access.h"

typedef struct Board Board;

typedef enum Garble {
        GARBLE_OFF,
        GARBLE_ONES,
        GARBLE_ZEROS,
        GARBLE_RANDOM,
} Garble;

typedef enum InjectionKind {
        INJECT_RESET,
        INJECT_FLAG,
        INJECT_NAK,
        INJECT_TIMEOUT,
        INJECT_CORRUPT,
        INJECT_HOLD,
        INJECT_ONES,
        INJECT_ZEROS,
        INJECT_FLIP,
        INJECT_KIND_COUNT,
} InjectionKind;

typedef struct Injection {
        InjectionKind kind;
        uint64_t first; /* the number of the transfer */
        unsigned count; /* transfers still to hit */
        unsigned pack_index;
        uint16_t mask;
} Injection;

typedef struct Bus {
        Garble garble;
        GRand *noise;
        uint64_t transfers;
        GArray *injections;
        uint64_t hits[INJECT_KIND_COUNT]; /* the injections that made a difference */
        GQueue log;
} Bus;

void bus_init(Bus *bus);
void bus_done(Bus *bus);

/* -ENXIO if no chip answers, -ETIMEDOUT, or -EINPROGRESS if the host is never to learn the outcome. */
int bus_transfer(Board *board, const Transfer *transfer);
