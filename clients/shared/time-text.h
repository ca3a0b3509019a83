#pragma once

/* Times as people type and read them. Moments are microseconds since 1970. */

#include "common/error.h"
#include "common/macro.h"

/* A duration before 'now_usec' ("90m", "7d"), "now", or a date ("yesterday", "2026-03-01"), a time of day or
 * both, which is local time unless it names a zone. What could mean two moments, or none, is refused. */
int time_parse(const char *text, int64_t now_usec, int64_t *ret_usec, GError **error);

/* "2026-03-01 14:05:09", in local time. */
char *time_format(int64_t usec);

/* In two units at most: "45 s", "12 min", "2 h 5 min", "3 d 4 h". */
char *duration_format(int64_t usec);
