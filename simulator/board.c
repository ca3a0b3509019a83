#include "simulator/board.h"

#include "simulator/alerts.h"
#include "simulator/protection.h"

#define CATCH_UP_BUDGET_USEC (50 * USEC_PER_MSEC)
#define CATCH_UP_SLICE_NS (60 * UNIT)
#define CATCH_UP_MAX_NS (86400 * UNIT * 30)

const Quantity board_speed_quantity = { DIMENSION_NUMBER, "", 0, 1000000 * UNIT };

void pack_free(Pack *pack) {
        if (!pack)
                return;

        device_free(pack->device);
        trace_free(pack->trace);
        g_free(pack);
}

static void pack_destroy(void *pack) {
        pack_free(pack);
}

Board *board_new(int64_t start_ns, double speed) {
        Board *board = g_new(Board, 1);

        *board = (Board){
                .packs = g_ptr_array_new_with_free_func(pack_destroy),
                .shelf = g_ptr_array_new_with_free_func(pack_destroy),
                .now_ns = start_ns,
                .speed = speed,
                .rail = RAIL_DEFAULT,
                .quirks = { .status_write_sets = true, .protection_covers_status = true },
                .real_usec = g_get_monotonic_time(),
                .violations.texts = g_string_new(NULL),
        };
        bus_init(&board->bus);
        return board;
}

void board_free(Board *board) {
        if (!board)
                return;

        g_ptr_array_unref(board->packs);
        g_ptr_array_unref(board->shelf);
        bus_done(&board->bus);
        g_string_free(board->violations.texts, TRUE);
        g_free(board);
}

/* Each row of a trace starts a task, so that the registers show the row itself at its time stamp. */
static void pack_schedule(Pack *pack, int64_t now_ns) {
        int64_t row_ns = pack->trace ? trace_next_ns(pack->trace, now_ns) : INT64_MAX;

        pack->last_task_ns = now_ns;
        pack->next_task_ns = MIN(now_ns + pack->chip.part->family->task_period_ns, row_ns);
}

static void pack_connect(Pack *pack, int64_t now_ns) {
        if (pack->trace)
                pack->cell.terminals = trace_at(pack->trace, now_ns);
        else
                cell_settle(&pack->cell);

        pack_schedule(pack, now_ns);
}

static void pack_age(Pack *pack) {
        cell_age(&pack->cell);
        gauge_learn(&pack->chip, &pack->cell);
}

void pack_cycle(Pack *pack, unsigned cycles) {
        while (cycles-- > 0) {
                pack_age(pack);
                chip_count_cycle(&pack->chip, &pack->cell);
        }
}

void pack_reset(Pack *pack) {
        if (pack->device)
                device_power_on_reset(pack->device);
        else
                chip_reset(&pack->chip);
}

static void pack_live_past(Pack *pack) {
        pack_cycle(pack, pack->used_cycles);
        if (!pack->trace)
                cell_settle(&pack->cell);

        if (pack->unconfigured)
                chip_reset(&pack->chip);
        else
                chip_task(&pack->chip, &pack->cell, 0);
        chip_sense(&pack->chip, &pack->cell);
}

static void pack_power_up(Pack *pack, Board *board) {
        pack->chip.violations = &board->violations;
        pack->chip.quirks = &board->quirks;
        pack->chip.never_hibernates = pack->trace;
        chip_power_up(&pack->chip, &pack->cell, pack->unconfigured && pack->used_cycles == 0);
        if (pack->used_cycles > 0)
                pack_live_past(pack);
        pack->counted_fets = pack->chip.power.fets;
}

void board_add(Board *board, Pack *pack) {
        pack->new_cell = pack->cell;
        pack_connect(pack, board->now_ns);
        pack_power_up(pack, board);
        g_ptr_array_add(board->packs, pack);

        if (pack->chip.part->has_main_block) {
                pack->device = device_new(&pack->chip, &pack->cell);
                board->intb_low = device_pulls_intb(pack->device);
        }
}

int board_find(const Board *board, unsigned address) {
        for (unsigned i = 0; i < board->packs->len; i++) {
                const Pack *pack = board->packs->pdata[i];

                if (chip_has_address(&pack->chip, address))
                        return (int) i;
        }

        return -ENXIO;
}

static Pack *shelf_take(Board *board, const Chip *like, uint64_t serial) {
        for (unsigned i = 0; i < board->shelf->len; i++) {
                const Pack *pack = board->shelf->pdata[i];

                if (pack->chip.address == like->address && pack->chip.serial == serial)
                        return g_ptr_array_steal_index(board->shelf, i);
        }

        return NULL;
}

void board_swap(Board *board, unsigned index, uint64_t serial) {
        Pack *old = board->packs->pdata[index];

        if (old->chip.serial == serial)
                return;

        Pack *pack = shelf_take(board, &old->chip, serial);
        bool is_new = !pack;
        if (is_new) {
                pack = g_new(Pack, 1);
                *pack = (Pack){
                        .chip = { old->chip.part, old->chip.address, old->chip.rsense_nohm, serial },
                        .cell = old->new_cell,
                        .new_cell = old->new_cell,
                        .unconfigured = old->unconfigured,
                        .used_cycles = old->used_cycles,
                };
        }

        /* These belong to the device, not to the pack. */
        pack->trace = g_steal_pointer(&old->trace);
        pack->device = g_steal_pointer(&old->device);
        if (pack->device) {
                pack->device->gauge = &pack->chip;
                pack->device->cell = &pack->cell;
        }
        pack->unplugged = old->unplugged;
        pack->cell.demand = old->cell.demand;
        pack->cell.terminals.temperature = old->cell.terminals.temperature;

        pack_connect(pack, board->now_ns);
        if (is_new)
                pack_power_up(pack, board);
        pack->chip.protection = (WriteProtection){ .closed_unseen = protection_looks_open(&old->chip) };

        board->packs->pdata[index] = pack;
        g_ptr_array_add(board->shelf, old);
}

/* Returns whether a chip pulls the line low. */
static bool sense_chips(Board *board) {
        bool pulled = false;

        for (unsigned i = 0; i < board->packs->len; i++) {
                Pack *pack = board->packs->pdata[i];

                pack->chip.alrt_low = board->alrt_low && !pack->unplugged;
                pack->chip.terminal.on_rail = board->rail.on;
                if (!board->rail.on)
                        pack->chip.terminal.supplied = pack->cell.demand > 0;
                chip_sense(&pack->chip, &pack->cell);
                if (!pack->unplugged && !shutdown_is_unpowered(&pack->chip) && alerts_pull_alrt(&pack->chip))
                        pulled = true;
        }

        return pulled;
}

/* Counts once each time that it begins. A stuck line is not the host's doing. */
static void check_alrt_hazards(Board *board, bool pulled) {
        bool harms = false;

        for (unsigned i = 0; pulled && i < board->packs->len; i++) {
                Pack *pack = board->packs->pdata[i];
                const Family *family = pack->chip.part->family;
                const char *hazard = family->alrt_hazard ? family->alrt_hazard(&pack->chip) : NULL;

                if (!hazard || pack->unplugged)
                        continue;
                if (!board->alrt_harms)
                        chip_violation(&pack->chip, "ALRT pulled low while %s is set", hazard);
                harms = true;
        }

        board->alrt_harms = harms;
}

/* The blocks decide the currents, and the currents which FETs conduct. */
static void settle_rail(Board *board) {
        (void) sense_chips(board);
        rail_settle(board);
        (void) sense_chips(board);

        for (unsigned i = 0; i < board->packs->len; i++) {
                Pack *pack = board->packs->pdata[i];
                Fets fets = pack->chip.power.fets;

                board->rail.switchings += (unsigned) (fets.charge != pack->counted_fets.charge) +
                                          (unsigned) (fets.discharge != pack->counted_fets.discharge);
                pack->counted_fets = fets;
        }
}

void board_switch_rail(Board *board, bool on) {
        board->rail.on = on;

        for (unsigned i = 0; !on && i < board->packs->len; i++) {
                Pack *pack = board->packs->pdata[i];

                pack->chip.power.tripped = 0;
                if (!pack->trace)
                        cell_settle(&pack->cell);
        }
}

static void settle_devices(Board *board) {
        bool low = false;

        for (unsigned i = 0; i < board->packs->len; i++) {
                Pack *pack = board->packs->pdata[i];

                if (!pack->device)
                        continue;

                device_settle(pack->device);
                if (!pack->trace && !board->rail.on)
                        cell_settle(&pack->cell);
                if (!pack->unplugged && device_pulls_intb(pack->device))
                        low = true;
        }

        if (low == board->intb_low)
                return;

        board->intb_low = low;
        if (board->on_pin)
                board->on_pin(PIN_INTB, !low, board->userdata);
}

void board_settle(Board *board) {
        settle_devices(board);
        if (board->rail.on)
                settle_rail(board);

        bool pulled = sense_chips(board), low = pulled || board->alrt_stuck;

        check_alrt_hazards(board, pulled);
        if (low == board->alrt_low)
                return;

        board->alrt_low = low;
        (void) sense_chips(board);
        if (board->on_pin)
                board->on_pin(PIN_ALRT, !low, board->userdata);
}

static void pack_step(Pack *pack, const Rail *rail, int64_t from_ns, int64_t to_ns) {
        Cell *cell = &pack->cell;
        double seconds = (double) (to_ns - from_ns) / UNIT, current = cell->terminals.current;

        if (pack->trace) {
                cell->terminals = trace_at(pack->trace, to_ns);
                cell_flow(cell, (current + cell->terminals.current) / 2, seconds);
        } else {
                cell_flow(cell, current, seconds * rail->cell_speed);
                if (cell->cycle_rest >= 1) {
                        cell->cycle_rest--;
                        pack_age(pack);
                }
                if (!rail->on)
                        cell_settle(cell);
        }

        chip_elapse(&pack->chip, cell, to_ns - from_ns);
        if (pack->device)
                device_elapse(pack->device, to_ns - from_ns);
        if (pack->chip.terminal.supplied)
                pack->chip.terminal.supplied_ns = pack->chip.now_ns;
        if (to_ns == pack->next_task_ns) {
                chip_task(&pack->chip, cell, (double) (to_ns - pack->last_task_ns) / UNIT);
                pack_schedule(pack, to_ns);
        }
}

void board_advance(Board *board, int64_t duration_ns) {
        int64_t end_ns = board->now_ns + duration_ns;

        while (board->now_ns < end_ns) {
                int64_t next_ns = end_ns;

                for (unsigned i = 0; i < board->packs->len; i++) {
                        const Pack *pack = board->packs->pdata[i];

                        next_ns = MIN(next_ns, pack->next_task_ns);
                        if (pack->device) {
                                int64_t event_ns = board->now_ns + device_next_event_ns(pack->device);

                                next_ns = MIN(next_ns, event_ns);
                        }
                        if (pack->chip.restart_ns != 0)
                                next_ns = MIN(next_ns,
                                              board->now_ns + pack->chip.restart_ns - pack->chip.now_ns);
                }
                for (unsigned i = 0; i < board->packs->len; i++)
                        pack_step(board->packs->pdata[i], &board->rail, board->now_ns, next_ns);
                if (board->rail.on)
                        board->rail.cross_charge += board->rail.cross_current * board->rail.cell_speed *
                                                    (double) (next_ns - board->now_ns) / UNIT / 3600;

                board->now_ns = next_ns;
                board_settle(board);
        }
}

void board_follow_real_time(Board *board) {
        int64_t real_usec = g_get_monotonic_time();
        double due_ns = (double) (real_usec - board->real_usec) * NSEC_PER_USEC * board->speed;

        board->real_usec = real_usec;

        for (int64_t left_ns = (int64_t) MIN(due_ns, (double) CATCH_UP_MAX_NS); left_ns > 0;
             left_ns -= CATCH_UP_SLICE_NS) {
                board_advance(board, MIN(left_ns, CATCH_UP_SLICE_NS));

                int64_t after_usec = g_get_monotonic_time();
                if (left_ns > CATCH_UP_SLICE_NS && after_usec - real_usec > CATCH_UP_BUDGET_USEC) {
                        board->real_usec = after_usec;
                        return;
                }
        }
}
