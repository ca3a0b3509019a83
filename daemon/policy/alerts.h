#pragma once

/* When alerts start and end, and what the chip should watch for next. Pure: no I/O, no clock.
 *
 * A change needs two witnesses: two polls in a row, or one and the chip's own flag. While an alert lasts,
 * the chip's threshold moves to where it will end, so that the ALRT line goes free and tells of that too. */

#include "chips/alerts.h"
#include "daemon/event.h"

#define CAUSES_MAX (FLAGS_MAX + CHARGER_LIMITS_MAX)
#define ACTIVE_ALERTS_MAX (LIMIT_COUNT + CAUSES_MAX)

typedef struct Limits {
        Value values[LIMIT_COUNT];
} Limits;

typedef struct Watch {
        bool active;
        bool pending; /* one poll has spoken for a change */
} Watch;

/* A protector's fault, or what holds a charger back. */
typedef struct Cause {
        const char *name;
        bool is_fault, has_started;
        Watch watch;
} Cause;

/* Starts out zeroed. */
typedef struct AlertState {
        Watch limits[LIMIT_COUNT];
        Cause causes[CAUSES_MAX];
        Value announced_percent;
        bool percent_was_falling;
        bool following_current;
} AlertState;

typedef struct AlertInput {
        const Limits *limits;
        const Reading *reading;
        const AlertFlags *flags;
        bool percentage_trusted;
        bool interrupts; /* the ALRT line is in use */
} AlertInput;

typedef struct AlertPlan {
        AlertSettings settings;  /* but for the pin */
        State state;             /* the reading's, or a newer one that its average does not show yet */
        int64_t look_again_usec; /* 0 if the next routine poll will do */
} AlertPlan;

/* Appends to 'events', an array of Event. */
AlertPlan alerts_step(AlertState *state, const AlertInput *input, GArray *events);

/* For when the battery is gone. */
void alerts_end_all(AlertState *state, GArray *events);

/* Static strings, ending with NULL. */
void alerts_list_active(const AlertState *state, const char *names[static ACTIVE_ALERTS_MAX + 1]);

/* Every fault that has been seen since the state was zeroed. */
void alerts_list_past_faults(const AlertState *state, const char *names[static CAUSES_MAX]);

bool limits_any(const Limits *limits);

/* Checks the limits against each other and against the chip. */
int limits_check(const Limits *limits, Capability capabilities, int64_t sense_resistor_nohm, GError **error);
