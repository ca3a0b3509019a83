#pragma once

#include <time.h>

#include "common/macro.h"

static inline int64_t clock_usec(clockid_t clock) {
        struct timespec now;

        clock_gettime(clock, &now);
        return (int64_t) now.tv_sec * USEC_PER_SEC + now.tv_nsec / NSEC_PER_USEC;
}

/* What schedules go by: it never steps, and stands still during suspend. */
static inline int64_t now_usec(void) {
        return clock_usec(CLOCK_MONOTONIC);
}

/* A moment by the wall clock, which may be wrong, and by one that never steps and counts suspend. */
typedef struct Timestamp {
        int64_t realtime_usec, boottime_usec;
} Timestamp;

static inline Timestamp timestamp_now(void) {
        return (Timestamp){ clock_usec(CLOCK_REALTIME), clock_usec(CLOCK_BOOTTIME) };
}
