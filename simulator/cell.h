#pragma once

/* A string of equal lithium-ion cells with a load or a charger on it. It knows nothing of chips. Values are
 * in volts, amperes, ampere-hours, ohms and degrees Celsius; current is positive while charging. */

#include "common/quantity.h"

#define CELL_CHARGER_VOLTAGE 4.2

/* What can be measured from outside. The voltage is that of one cell. */
typedef struct Terminals {
        double voltage;
        double current;
        double temperature;
} Terminals;

typedef struct Cell {
        unsigned count; /* in series */
        double capacity;
        double charge;               /* 0 is empty, 1 is full */
        double demand;               /* what the charger offers or the load asks for */
        bool removed;                /* from the gauge, the load and the charger */
        double spike, spike_seconds; /* a current too brief for anything but a comparator */
        Terminals terminals;

        /* A chip's own charger may take the place of the demand, and may go past full. */
        bool driven;
        double driven_current;
        double excess; /* on the scale of 'charge' */

        double lost_capacity;
        unsigned cycles;
        double cycle_rest; /* how much of the next one has flowed */
} Cell;

/* What options and commands may set. */
extern const Quantity cell_charge_quantity, cell_current_quantity, cell_temperature_quantity;

double cell_open_circuit_voltage(const Cell *cell);
double cell_resistance(const Cell *cell);

/* Derives current and voltage from the demand, the charge and the temperature. */
void cell_settle(Cell *cell);

/* Lets a current flow. The charge stays between empty and full. */
void cell_flow(Cell *cell, double current, double seconds);

/* Wears the cell by one cycle. */
void cell_age(Cell *cell);

/* After how many cycles a cell has this share of its new capacity, which must be over a half. */
double cell_cycles_until(double share);

/* The charge that would explain the terminals. */
double cell_estimate_charge(const Cell *cell);
