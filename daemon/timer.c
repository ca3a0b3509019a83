#include "daemon/timer.h"

#include "daemon/clock.h"

static int on_time(sd_event_source *source, uint64_t usec, void *userdata) {
        Timer *timer = userdata;

        timer->function(timer->userdata);
        return 0;
}

int timer_init(Timer *timer, sd_event *event, void (*function)(void *userdata), void *userdata) {
        *timer = (Timer){ .function = function, .userdata = userdata };

        int r = sd_event_add_time(event, &timer->source, CLOCK_MONOTONIC, UINT64_MAX, USEC_PER_MSEC, on_time,
                                  timer);
        if (r < 0)
                return r;

        return sd_event_source_set_enabled(timer->source, SD_EVENT_OFF);
}

void timer_done(Timer *timer) {
        timer->source = sd_event_source_disable_unref(timer->source);
}

void timer_start(Timer *timer, int64_t after_usec) {
        sd_event_source_set_time(timer->source, now_usec() + after_usec);
        sd_event_source_set_enabled(timer->source, SD_EVENT_ONESHOT);
}

void timer_stop(Timer *timer) {
        sd_event_source_set_enabled(timer->source, SD_EVENT_OFF);
}
