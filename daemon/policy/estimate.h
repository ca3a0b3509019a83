#pragma once

/* Steady figures for people and for the low-battery policy, from readings that jump. Pure: time is an
 * argument. */

#include "common/reading.h"

typedef struct Estimate {
        bool present;
        bool trusted; /* the percentage may be acted on */
        State state;
        Value percentage;
        Value energy_wh, energy_full_wh, energy_design_wh; /* at the nominal voltage */
        Value power_w;                                     /* positive while charging */
        Value time_to_empty_s, time_to_full_s;

        /* Not smoothed. */
        int64_t average_power_nw, latest_power_nw;
        bool below_floor; /* of voltage; for several packs, all are */
} Estimate;

/* Of one cell. */
typedef struct CellVoltages {
        int64_t nominal_nv, floor_nv;
} CellVoltages;

typedef struct Mean {
        Value value;
        unsigned n_samples;
} Mean;

/* Starts out zeroed, and again for another pack. */
typedef struct Estimator {
        int64_t last_usec, settled_usec;
        State last_state;
        Mean current_a, power_w, time_to_full_s;

        Value percentage, last_percentage; /* believed; and as last read */
        int64_t believed_cell_nv;          /* when the two last agreed */
        Value full_ah, last_full_ah;
} Estimator;

/* The chip's averages span a plug event or a suspend, so they are passed over for a while. */
void estimator_interrupt(Estimator *estimator, int64_t now_usec);

Estimate estimator_step(Estimator *estimator, const Reading *reading, bool trusted, const CellVoltages *cell,
                        int64_t now_usec);

/* Several packs as one. Those that are not present do not count. */
Estimate estimates_combine(const Estimate *estimates, size_t n);
