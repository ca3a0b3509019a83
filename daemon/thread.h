#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <time.h>

/* A thread that is stuck in a driver is left behind after a second, and must then keep its memory. */
static inline bool thread_join_briefly(pthread_t thread) {
        struct timespec deadline;

        clock_gettime(CLOCK_REALTIME, &deadline);
        deadline.tv_sec++;

        if (pthread_timedjoin_np(thread, NULL, &deadline) == 0)
                return true;

        pthread_detach(thread);
        return false;
}
