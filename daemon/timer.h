#pragma once

/* A one-shot timer of the main loop that can be set again and again. */

#include <systemd/sd-event.h>

#include "common/macro.h"

typedef struct Timer {
        sd_event_source *source;
        void (*function)(void *userdata);
        void *userdata;
} Timer;

/* It starts out stopped, and must not move in memory. */
int timer_init(Timer *timer, sd_event *event, void (*function)(void *userdata), void *userdata);
void timer_done(Timer *timer);

void timer_start(Timer *timer, int64_t after_usec);
void timer_stop(Timer *timer);
