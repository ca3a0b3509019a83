#pragma once

/* Something that happened to a battery. It is logged and stored, and an alert or fault is also signalled. */

#include "common/reading.h"

#define EVENT_TEXT_SIZE 240
#define ACTOR_SIZE 24

typedef enum EventKind {
        EVENT_ALERT,
        EVENT_FAULT,
        EVENT_RESET,
        EVENT_SWAP,
        EVENT_POWER,  /* of the system: a warning level, the critical action */
        EVENT_CHARGE, /* a decision about charging */
        EVENT_CHANGE, /* at somebody's request */
} EventKind;

typedef enum Phase {
        PHASE_ONCE,
        PHASE_START,
        PHASE_END,
} Phase;

typedef struct Event {
        EventKind kind;
        const char *name, *detail; /* static; the detail may be NULL */
        Phase phase;
        Value value;
        char text[EVENT_TEXT_SIZE];
        char actor[ACTOR_SIZE];
} Event;

Event event_make(EventKind kind, const char *name, const char *format, ...) G_GNUC_PRINTF(3, 4);

const char *event_kind_to_string(EventKind kind);
const char *phase_to_string(Phase phase);

void event_log(const Event *event, const char *battery, const char *pack);
