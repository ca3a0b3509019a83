#include "simulator/cell.h"

#include <math.h>

/* At 25 °C. Larger cells have less resistance: 50 mΩ at 3 Ah. */
#define OHM_AMPERE_HOURS 0.15
#define KELVIN_PER_DOUBLING 25.0

/* Each cycle takes this share of what is left above half the new capacity. */
#define FADE_PER_CYCLE 0.0008

/* Past full the voltage rises this steeply, our figure, so that a charge to any voltage comes to an end. */
#define VOLTS_PER_EXCESS 4.0

const Quantity cell_charge_quantity = { DIMENSION_PERCENT, "%", 0, 100 * UNIT };
const Quantity cell_current_quantity = { DIMENSION_CURRENT, "mA", -1000 * UNIT, 1000 * UNIT };
const Quantity cell_temperature_quantity = { DIMENSION_TEMPERATURE, "C", -200 * UNIT, 200 * UNIT };

/* A generic cobalt cell. Empty lies just under the chips' default VEmpty, and full just under the charger's
 * voltage, so that a charge ends, at C/15. */
static const struct {
        double charge, voltage;
} curve[] = {
        { 0.00, 3.25 }, { 0.02, 3.48 }, { 0.05, 3.60 }, { 0.10, 3.68 }, { 0.20, 3.74 },
        { 0.30, 3.77 }, { 0.40, 3.79 }, { 0.50, 3.82 }, { 0.60, 3.87 }, { 0.70, 3.93 },
        { 0.80, 4.00 }, { 0.90, 4.09 }, { 1.00, 4.19 },
};

static double interpolate(double x, double x0, double y0, double x1, double y1) {
        return y0 + (y1 - y0) * (x - x0) / (x1 - x0);
}

double cell_open_circuit_voltage(const Cell *cell) {
        size_t i = 1;

        while (i < G_N_ELEMENTS(curve) - 1 && curve[i].charge < cell->charge)
                i++;

        return interpolate(cell->charge, curve[i - 1].charge, curve[i - 1].voltage, curve[i].charge,
                           curve[i].voltage) +
               cell->excess * VOLTS_PER_EXCESS;
}

double cell_resistance(const Cell *cell) {
        return OHM_AMPERE_HOURS / cell->capacity *
               exp2((25 - cell->terminals.temperature) / KELVIN_PER_DOUBLING);
}

void cell_settle(Cell *cell) {
        double open_circuit = cell_open_circuit_voltage(cell), resistance = cell_resistance(cell);
        double demand = cell->driven ? cell->driven_current : cell->demand, current = 0;

        if (cell->removed)
                demand = 0;

        if (demand > 0 && cell->driven)
                current = demand;
        else if (demand > 0 && cell->charge < 1)
                current = fmin(demand, (CELL_CHARGER_VOLTAGE - open_circuit) / resistance);
        else if (demand < 0 && cell->charge > 0)
                current = fmax(demand, -open_circuit / resistance);

        cell->terminals.current = current;
        cell->terminals.voltage = fmax(open_circuit + current * resistance, 0);
}

void cell_flow(Cell *cell, double current, double seconds) {
        double charge = cell->charge + cell->excess + current * seconds / 3600 / cell->capacity;

        if (cell->driven || cell->excess > 0)
                cell->excess = fmax(charge - 1, 0);
        charge = CLAMP(charge, 0, 1);
        cell->cycle_rest += fabs(charge - cell->charge) / 2;
        cell->charge = charge;
}

void cell_age(Cell *cell) {
        double loss = (cell->capacity - cell->lost_capacity) / 2 * FADE_PER_CYCLE;

        cell->capacity -= loss;
        cell->lost_capacity += loss;
        cell->cycles++;
}

double cell_cycles_until(double share) {
        return log(2 * share - 1) / log(1 - FADE_PER_CYCLE);
}

double cell_estimate_charge(const Cell *cell) {
        double voltage = cell->terminals.voltage - cell->terminals.current * cell_resistance(cell);
        size_t i = 1;

        while (i < G_N_ELEMENTS(curve) - 1 && curve[i].voltage < voltage)
                i++;

        double charge = interpolate(voltage, curve[i - 1].voltage, curve[i - 1].charge, curve[i].voltage,
                                    curve[i].charge);
        return CLAMP(charge, 0, 1);
}
