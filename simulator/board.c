#include "simulator/board.h"

#define CATCH_UP_BUDGET_USEC (50 * USEC_PER_MSEC)
#define CATCH_UP_SLICE_NS (60 * UNIT)
#define CATCH_UP_MAX_NS (86400 * UNIT * 30)

const Quantity board_speed_quantity = { DIMENSION_NUMBER, "", 0, 1000000 * UNIT };

void pack_free(Pack *pack) {
        if (!pack)
                return;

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
                .now_ns = start_ns,
                .speed = speed,
                .real_usec = g_get_monotonic_time(),
                /* Seeded, so that a failure under noise can be repeated. */
                .noise = g_rand_new_with_seed(1),
        };
        return board;
}

void board_free(Board *board) {
        if (!board)
                return;

        g_ptr_array_unref(board->packs);
        g_rand_free(board->noise);
        g_free(board);
}

/* Each row of a trace starts a task, so that the registers show the row itself at its time stamp. */
static void pack_schedule(Pack *pack, int64_t now_ns) {
        int64_t row_ns = pack->trace ? trace_next_ns(pack->trace, now_ns) : INT64_MAX;

        pack->last_task_ns = now_ns;
        pack->next_task_ns = MIN(now_ns + pack->chip.part->family->task_period_ns, row_ns);
}

void board_add(Board *board, Pack *pack) {
        if (pack->trace)
                pack->cell.terminals = trace_at(pack->trace, board->now_ns);
        else
                cell_settle(&pack->cell);

        chip_power_up(&pack->chip, &pack->cell);
        pack_schedule(pack, board->now_ns);
        g_ptr_array_add(board->packs, pack);
}

static void pack_step(Pack *pack, int64_t from_ns, int64_t to_ns) {
        Cell *cell = &pack->cell;
        double seconds = (double) (to_ns - from_ns) / UNIT, current = cell->terminals.current;

        if (pack->trace) {
                cell->terminals = trace_at(pack->trace, to_ns);
                cell_flow(cell, (current + cell->terminals.current) / 2, seconds);
        } else {
                cell_flow(cell, current, seconds);
                cell_settle(cell);
        }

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
                }
                for (unsigned i = 0; i < board->packs->len; i++)
                        pack_step(board->packs->pdata[i], board->now_ns, next_ns);

                board->now_ns = next_ns;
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

int board_transfer(Board *board, const Transfer *transfer) {
        bool acknowledged = false;

        board->transfers++;
        memset(transfer->read, 0xff, transfer->n_read);

        for (unsigned i = 0; i < board->packs->len; i++) {
                Pack *pack = board->packs->pdata[i];

                if (!pack->unplugged && chip_transfer(&pack->chip, transfer))
                        acknowledged = true;
        }
        if (!acknowledged)
                return -ENXIO;

        if (board->garble == GARBLE_RANDOM)
                for (size_t i = 0; i < transfer->n_read; i++)
                        transfer->read[i] = (uint8_t) g_rand_int(board->noise);
        else if (board->garble != GARBLE_OFF)
                memset(transfer->read, board->garble == GARBLE_ONES ? 0xff : 0, transfer->n_read);

        return 0;
}
