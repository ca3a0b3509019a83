#pragma once

/* Everything that is simulated: packs on one bus, under one clock. */

#include "simulator/chip.h"
#include "simulator/trace.h"

typedef struct Pack {
        Chip chip;
        Cell cell;
        Trace *trace; /* if set, it dictates the cell's terminals */
        bool unplugged;
        int64_t last_task_ns, next_task_ns;
} Pack;

typedef enum Garble {
        GARBLE_OFF,
        GARBLE_ONES,
        GARBLE_ZEROS,
        GARBLE_RANDOM,
} Garble;

typedef struct Board {
        GPtrArray *packs;

        int64_t now_ns;
        double speed; /* simulated seconds per real second; 0 is a manual clock */
        int64_t real_usec;

        Garble garble;
        GRand *noise;
        uint64_t transfers;
} Board;

extern const Quantity board_speed_quantity;

void pack_free(Pack *pack);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Pack, pack_free)

Board *board_new(int64_t start_ns, double speed);
void board_free(Board *board);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Board, board_free)

/* Takes the pack over and powers its chip up. */
void board_add(Board *board, Pack *pack);

void board_advance(Board *board, int64_t duration_ns);

/* Advances by the real time since the last call, times the speed. If the processor cannot keep up, the
 * simulated clock falls behind, so that requests are still answered. */
void board_follow_real_time(Board *board);

/* -ENXIO if no chip answers. */
int board_transfer(Board *board, const Transfer *transfer);
