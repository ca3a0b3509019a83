#pragma once

/* Turns one battery's polls into samples and sessions for the store. */

#include "daemon/policy/session.h"
#include "daemon/store/store.h"

/* Starts out zeroed. */
typedef struct Recorder {
        const char *pack; /* interned; NULL in a gap */
        int64_t last_ms, poll_ms, sample_due_ms, health_due_ms;
        State sampled_state;
        bool after_gap;
        SampleSum polls; /* since the last sample */
        Sample last_poll;
        SessionTracker sessions;
} Recorder;

typedef struct RecorderInput {
        const char *pack;
        const Reading *reading;
        bool trusted;
        int64_t boottime_usec, poll_interval_usec, sample_interval_usec;
} RecorderInput;

void recorder_add(Recorder *recorder, Store *store, const RecorderInput *input);

/* What follows is not continuous with what came before. */
void recorder_break(Recorder *recorder, Store *store);
