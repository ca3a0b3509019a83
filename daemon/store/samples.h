#pragma once

/* The table of samples. Tier 0 has them as they were taken; each further tier sums up the one before. */

#include "daemon/store/store-private.h"

#define TIER_COUNT 6
#define TIER_DAYS 4

extern const int64_t tier_widths_ms[TIER_COUNT];

/* The start of the tier's row that this time falls into. */
int64_t tier_floor(unsigned tier, int64_t time_ms);

/* Yields whether there is such a pack, or was made. */
int pack_id(sqlite3 *db, const char *identity, bool make, int64_t *ret, GError **error);

/* In order of time. Brings the other tiers up to date. */
int samples_append(sqlite3 *db, int64_t pack, int64_t epoch, const Sample *samples, size_t n,
                   GError **error);

/* Moves an epoch's samples in time. */
int samples_shift(sqlite3 *db, int64_t epoch, int64_t shift_ms, GError **error);

/* Yields 0 to go on, 1 to stop, or an error. */
typedef int (*SampleFunction)(const Sample *sample, void *userdata, GError **error);

/* The tier's rows that start in the range, in order. Yields what stopped it, or 0. */
int samples_scan(sqlite3 *db, int64_t pack, unsigned tier, int64_t since_ms, int64_t until_ms,
                 SampleFunction function, void *userdata, GError **error);

/* The times of the tier's first and last row in the range. Yields whether there is any. */
int samples_extent(sqlite3 *db, int64_t pack, unsigned tier, int64_t since_ms, int64_t until_ms,
                   int64_t *ret_first, int64_t *ret_last, GError **error);
