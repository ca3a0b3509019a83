#pragma once

#include <errno.h>
#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

#define _cleanup_(function) __attribute__((cleanup(function)))

#define BIT(n) (1U << (n))

#define USEC_PER_MSEC INT64_C(1000)
#define USEC_PER_SEC INT64_C(1000000)
#define USEC_PER_MINUTE (60 * USEC_PER_SEC)
#define USEC_PER_HOUR (60 * USEC_PER_MINUTE)
#define USEC_PER_DAY (24 * USEC_PER_HOUR)
#define NSEC_PER_USEC INT64_C(1000)

/* Values are kept in billionths of their unit: 3300 * MILLI is 3.3 V, 80 * UNIT is 80 %. */
#define MICRO INT64_C(1000)
#define MILLI INT64_C(1000000)
#define UNIT INT64_C(1000000000)

static inline bool streq(const char *a, const char *b) {
        return strcmp(a, b) == 0;
}

static inline bool strcaseeq(const char *a, const char *b) {
        return g_ascii_strcasecmp(a, b) == 0;
}

static inline void closep(const int *fd) {
        if (*fd >= 0)
                close(*fd);
}

static inline int take_fd(int *fd) {
        int taken = *fd;

        *fd = -1;
        return taken;
}

/* Division to the nearest integer, halves away from zero. The divisor is positive. */
static inline int64_t divide_rounded(int64_t dividend, int64_t divisor) {
        return (dividend + (dividend < 0 ? -divisor : divisor) / 2) / divisor;
}
