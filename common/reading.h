#pragma once

/* One look at a battery, whatever the chip. A zeroed Reading knows nothing. */

#include <math.h>
#include <stddef.h>

#include "common/macro.h"

#define CELLS_MAX 4
#define FLAGS_MAX 20
#define SERIAL_SIZE 33
#define PIN_COUNT 4

/* In billionths of its unit, which is exact for every register scale that does not divide by a resistor. */
typedef struct Value {
        bool known;
        int64_t nano;
} Value;

static inline Value value_of(int64_t nano) {
        return (Value){ true, nano };
}

static inline bool value_equal(Value a, Value b) {
        return a.known == b.known && (!a.known || a.nano == b.nano);
}

/* In units of 'scale', such as MILLI; NaN when unknown. */
static inline double value_to_double(Value value, int64_t scale) {
        return value.known ? (double) value.nano / (double) scale : (double) NAN;
}

/* The numbers are stored, so they never change. */
typedef enum State {
        STATE_UNKNOWN,
        STATE_CHARGING,
        STATE_DISCHARGING,
        STATE_IDLE,
        STATE_FULL,
        STATE_EMPTY,
        STATE_COUNT,
} State;

#define VALUE_MAP_MAX 16

/* Values by name; those that are unknown are left out where it is published. */
typedef struct ValueMap {
        const char *const *names; /* static, ending with NULL; or NULL */
        Value values[VALUE_MAP_MAX];
} ValueMap;

Value value_map_get(const ValueMap *map, const char *name);

/* Strings are static, and NULL when unknown. */
typedef struct ProtectorReading {
        const char *charge_fet, *discharge_fet; /* "on" or "off" */
        const char *failures[FLAGS_MAX + 1];    /* the causes of a permanent one */
        Value self_discharge_a;
        ValueMap thresholds;
} ProtectorReading;

typedef struct ChargerReading {
        const char *state, *zone, *fault;
        Value step, target_current_a, target_voltage_v;
        const char *restraints[5]; /* what holds the current below its target */
        ValueMap settings;
} ChargerReading;

/* The link to a charging case. 'state' is NULL without one. */
typedef struct LinkReading {
        const char *state;
        bool connected, case_is_flat, is_wet, has_packet, case_holds_line;
        Value case_percentage, moisture_threshold_ohm;
        const char *refusals[5], *pins[PIN_COUNT + 1], *case_pins[PIN_COUNT + 1];
        const char *watchdog, *boot_cause, *last_reset;
} LinkReading;

/* What the battery can give for 10 ms and for 10 s, as magnitudes. */
typedef struct DynamicPower {
        Value peak_w, sustained_w, peak_a, sustained_a;
        const char *problem;
} DynamicPower;

typedef struct Reading {
        State state;
        Value percentage;
        Value voltage_v; /* of the whole pack */
        Value cell_voltages_v[CELLS_MAX];
        unsigned n_cell_voltages; /* 0 unless each cell is measured */
        unsigned series_cells;    /* 0 if that is not known */
        bool is_at_rest;          /* the average current is within the dead band */
        Value current_a;          /* positive while charging */
        Value average_current_a;
        Value power_w;
        Value temperature_c;
        Value charge_ah;
        Value counter_ah; /* a plain count of what has flowed, from some point; only differences mean
                             anything */
        Value charge_full_ah;
        Value charge_design_ah;
        Value cycles;
        Value health_percent;
        Value resistance_ohm; /* of one cell */
        Value time_to_empty_s;
        Value time_to_full_s;
        Value sense_resistor_ohm;

        /* NULL-terminated lists of static strings. */
        bool protector_known;
        const char *protector_flags[FLAGS_MAX + 1];
        const char *faults[FLAGS_MAX + 1];

        ProtectorReading protector;
        ChargerReading charger;
        LinkReading link;
        DynamicPower dynamic_power;
} Reading;

/* The public names of a Reading's single values. */
typedef struct ReadingField {
        const char *property; /* on D-Bus */
        const char *key;      /* in JSON */
        size_t offset;
        int64_t scale;
} ReadingField;

/* Ends with a NULL property. */
extern const ReadingField reading_fields[];

Value reading_get(const Reading *reading, const ReadingField *field);

const char *state_to_string(State state);
