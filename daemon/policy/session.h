#pragma once

/* Finds the charges and discharges in a battery's polls. Pure: time is an argument. */

#include "common/reading.h"

/* NaN is unknown. */
typedef struct Session {
        int direction; /* 1 for a charge, -1 for a discharge, 0 for none */
        bool ongoing;
        int64_t start_ms, end_ms;
        double start_percent, end_percent;
        double charge_ah, energy_wh; /* net, and positive while charging */
        double peak_a;               /* in its own direction, as a magnitude */
        double lowest_c, highest_c;
} Session;

/* Starts out zeroed. */
typedef struct SessionTracker {
        Session current;
        Session tail; /* a pause or a reversal since, which may yet prove to be part of it */

        bool has_last, was_at_rest, counter_moves;
        int64_t last_ms;
        double last_percent, last_a, last_v, full_ah;
        Value last_counter_ah;
} SessionTracker;

/* These yield whether a session has ended, and is worth keeping. */
bool session_step(SessionTracker *tracker, const Reading *reading, int64_t time_ms, Session *ret_ended);
bool session_break(SessionTracker *tracker, Session *ret_ended);

bool session_is_worth_keeping(const SessionTracker *tracker);
