#include "simulator/rail.h"

#include <math.h>

#include "simulator/board.h"

/* Two FETs and the wiring, beside the sense resistor. Our figure. */
#define PATH_OHMS 0.02
#define IDEAL_DIODE_VOLTS 0.03
#define BODY_DIODE_VOLTS 0.6
#define VOLTAGE_RESOLUTION 1e-6
#define CURRENT_RESOLUTION 1e-4

typedef struct Branch {
        Path path;
        bool accepts, gives;
        double open_circuit, cell_ohms, total_ohms;
} Branch;

static Branch branch_of(const Pack *pack) {
        const Chip *chip = &pack->chip;
        const Cell *cell = &pack->cell;
        Branch b = {
                .path = { .charges = true, .discharges = true },
                .open_circuit = cell_open_circuit_voltage(cell) * cell->count,
                .cell_ohms = cell_resistance(cell) * cell->count,
        };

        if (chip->part->family->path)
                b.path = chip->part->family->path(chip);

        b.total_ohms = b.cell_ohms + PATH_OHMS + (double) chip->rsense_nohm / UNIT;
        b.accepts = b.path.charges && !cell->removed && cell->charge < 1;
        b.gives = b.path.discharges && !cell->removed && cell->charge > 0;
        return b;
}

static double regulate(const Branch *b, double headroom, Regulation *ret) {
        const Path *p = &b->path;
        double current = headroom / b->total_ohms;
        double at_voltage_max = MAX(p->voltage_max - b->open_circuit, 0) / b->cell_ohms;

        *ret = REGULATION_DROPOUT;
        if (p->current_max < current) {
                current = p->current_max;
                *ret = REGULATION_CURRENT;
        }
        if (at_voltage_max < current) {
                current = at_voltage_max;
                *ret = REGULATION_VOLTAGE;
        }

        /* The FET takes the voltage that the resistances leave. */
        if (p->heat_max > 0 && current * (headroom - current * b->total_ohms) > p->heat_max) {
                current = (headroom - sqrt(headroom * headroom - 4 * b->total_ohms * p->heat_max)) /
                          (2 * b->total_ohms);
                *ret = REGULATION_HEAT;
        }

        return current;
}

static double diode_drop(const Path *path) {
        if (path->body_diode)
                return BODY_DIODE_VOLTS;

        return path->charges ? 0 : IDEAL_DIODE_VOLTS;
}

static double branch_current(const Branch *b, double voltage, Regulation *ret) {
        double headroom = voltage - b->open_circuit;

        *ret = REGULATION_NONE;
        if (headroom > 0 && b->accepts)
                return b->path.regulates ? regulate(b, headroom, ret) : headroom / b->total_ohms;
        if (headroom < 0 && b->gives)
                return MIN(headroom + diode_drop(&b->path), 0) / b->total_ohms;

        return 0;
}

/* What the source would have to give at this voltage. */
static double demand(const Rail *rail, const Branch *branches, unsigned n, double voltage) {
        double sum = rail->load;
        Regulation ignored;

        for (unsigned i = 0; i < n; i++)
                sum += branch_current(&branches[i], voltage, &ignored);

        return sum;
}

static double find_voltage(const Rail *rail, const Branch *branches, unsigned n) {
        double low = 0, high = rail->source, supply = rail->source_limit;
        double at_source = rail->source > 0 ? demand(rail, branches, n, rail->source) : -1;

        if (at_source >= 0 && at_source <= rail->source_limit)
                return rail->source;

        if (at_source < 0) {
                low = rail->source;
                supply = 0;
                for (unsigned i = 0; i < n; i++)
                        high = MAX(high, branches[i].open_circuit);
        }

        /* The lowest voltage at which the packs give no more than is taken. */
        while (high - low > VOLTAGE_RESOLUTION) {
                double middle = (low + high) / 2;

                if (demand(rail, branches, n, middle) < supply)
                        low = middle;
                else
                        high = middle;
        }

        return low;
}

void rail_settle(Board *board) {
        Rail *rail = &board->rail;
        unsigned n = board->packs->len;
        Branch *branches = g_newa(Branch, n);
        double entering = 0, leaving = 0;

        for (unsigned i = 0; i < n; i++)
                branches[i] = branch_of(board->packs->pdata[i]);

        rail->voltage = find_voltage(rail, branches, n);

        for (unsigned i = 0; i < n; i++) {
                Pack *pack = board->packs->pdata[i];
                Terminal *terminal = &pack->chip.terminal;
                const Branch *b = &branches[i];
                double current = branch_current(b, rail->voltage, &terminal->regulation);

                if (fabs(current) < CURRENT_RESOLUTION)
                        current = 0;

                pack->cell.terminals.current = current;
                pack->cell.terminals.voltage = (b->open_circuit + current * b->cell_ohms) / pack->cell.count;
                terminal->voltage = rail->voltage;
                terminal->loaded = rail->load > 0;
                terminal->supplied = rail->source > 0;
                entering += MAX(current, 0);
                leaving += MAX(-current, 0);
        }

        bool browned_out = rail->load > 0 && rail->voltage < RAIL_BROWNOUT_VOLTAGE;
        rail->brownouts += browned_out && !rail->browned_out;
        rail->browned_out = browned_out;
        rail->cross_current = MIN(entering, leaving);
}

void rail_reset_counters(Board *board) {
        board->rail.cross_charge = 0;
        board->rail.brownouts = board->rail.switchings = 0;

        for (unsigned i = 0; i < board->packs->len; i++) {
                Pack *pack = board->packs->pdata[i];

                pack->chip.heartbeats = (Heartbeats){};
        }
}
