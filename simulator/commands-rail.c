/* The commands about the rail and packs in parallel. */

#include "simulator/parallel.h"
#include "simulator/request.h"

static const Quantity current_quantity = { DIMENSION_CURRENT, "mA", 0, 1000 * UNIT };
static const Quantity voltage_quantity = { DIMENSION_VOLTAGE, "V", 0, 100 * UNIT };
static const Quantity cell_speed_quantity = { DIMENSION_NUMBER, "", 0, 1000 * UNIT };

int command_rail(const Request *request, GError **error) {
        Board *board = request->board;
        bool on;

        int r = boolean_parse(request->arguments[0], &on, error);
        if (r < 0)
                return r;

        for (unsigned i = 0; on && i < board->packs->len; i++)
                if (((const Pack *) board->packs->pdata[i])->trace)
                        return error_set(error, -EBUSY,
                                         "a cell follows the trace; start without --trace to use the rail");

        board_switch_rail(board, on);
        return 0;
}

int command_set_rail(const Request *request, unsigned index, GError **error) {
        Rail *rail = &request->board->rail;
        const struct {
                const Quantity *quantity;
                double *target;
        } settings[] = {
                { &current_quantity, &rail->load },
                { &voltage_quantity, &rail->source },
                { &current_quantity, &rail->source_limit },
                { &cell_speed_quantity, &rail->cell_speed },
        };
        int64_t value = 0;

        if (settings[index].target != &rail->source || !strcaseeq(request->arguments[1], "off")) {
                int r = quantity_parse(request->arguments[1], settings[index].quantity, &value, error);
                if (r < 0)
                        return r;
        }

        *settings[index].target = (double) value / UNIT;
        return 0;
}

int command_reset_counters(const Request *request, GError **error) {
        rail_reset_counters(request->board);
        for (unsigned i = 0; i < request->board->packs->len; i++) {
                Pack *pack = request->board->packs->pdata[i];

                if (pack->device)
                        device_reset_counters(pack->device);
        }

        return 0;
}

int command_quirk(const Request *request, GError **error) {
        static const char *const names[] = { "status-write-sets", "protection-covers-status",
                                             "timer-restarts", NULL };
        Quirks *q = &request->board->quirks;
        bool *const targets[] = { &q->status_write_sets, &q->protection_covers_status, &q->timer_restarts };

        int i = word_parse(request->arguments[0], names, error);
        if (i < 0)
                return i;

        return boolean_parse(request->arguments[1], targets[i], error);
}

int command_alrt_pin(const Request *request, GError **error) {
        static const char *const states[] = { "free", "low", NULL };

        int low = word_parse(request->arguments[0], states, error);
        if (low < 0)
                return low;

        request->pack->chip.alrt_pin_low = low;
        return 0;
}

int command_fall_back(const Request *request, GError **error) {
        Chip *chip = &request->pack->chip;

        if (chip->part->family != &family_max17332)
                return error_set(error, -EINVAL, "a %s cannot change its address; choose a max17332",
                                 chip->part->name);

        parallel_fall_back(chip);
        return 0;
}
