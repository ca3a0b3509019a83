#pragma once

/* Everything that is simulated: packs on one bus, under one clock. */

#include "simulator/bus.h"
#include "simulator/max20357/device.h"
#include "simulator/rail.h"
#include "simulator/trace.h"

#define SERIAL_MAX ((INT64_C(1) << 48) - 1)
#define CYCLES_MAX 100000

typedef struct Pack {
        Chip chip;
        Cell cell;
        Device *device; /* the rest of a MAX20357, or NULL */
        Trace *trace;   /* if set, it dictates the cell's terminals */
        bool unplugged;
        Fets counted_fets; /* as the rail last saw them */
        int64_t last_task_ns, next_task_ns;

        /* How it started, and how a pack that replaces it starts. */
        Cell new_cell;
        bool unconfigured;
        unsigned used_cycles;
} Pack;

/* The open-drain outputs that a client may watch. */
typedef enum Pin {
        PIN_ALRT,
        PIN_INTB,
} Pin;

struct Board {
        GPtrArray *packs;
        GPtrArray *shelf; /* the packs that were swapped out, for which time stands still */

        int64_t now_ns;
        double speed; /* simulated seconds per real second; 0 is a manual clock */
        int64_t real_usec;

        bool alrt_low, alrt_stuck;
        bool alrt_harms; /* a chip pulls it low under one with OvrEn or ALSH */
        bool intb_low;
        void (*on_pin)(Pin pin, bool high, void *userdata);
        void *userdata;

        Rail rail;
        Quirks quirks;
        Bus bus;
        Violations violations;
};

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

/* Brings comparators, protectors, chargers and the pins up to date after a change from outside. */
void board_settle(Board *board);

/* Joins all packs, or gives each its own load or charger again. */
void board_switch_rail(Board *board, bool on);

/* The index of the pack whose chip has this address, or -ENXIO. */
int board_find(const Board *board, unsigned address);

/* Shelves a pack for the one with this serial number, from the shelf or new. */
void board_swap(Board *board, unsigned index, uint64_t serial);

/* A power-on reset of the whole chip. */
void pack_reset(Pack *pack);

/* Puts the pack through cycles at once: the cell wears, and its gauge learns and logs. */
void pack_cycle(Pack *pack, unsigned cycles);
