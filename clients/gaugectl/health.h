#pragma once

/* What is known about a pack's ageing: the daemon's daily records, the chip's life log, and what follows. */

#include "clients/gaugectl/projection.h"
#include "clients/gaugectl/query.h"

#define SECONDS_PER_DAY 86400.0

typedef struct Day {
        double time; /* seconds since 1970 */
        double cycles, full_mah, design_mah, health_percent, resistance_mohm;
        double watched_s, hot_s, full_s, imbalance_v;
} Day;

typedef struct Health {
        const char *name, *pack;
        GArray *days;    /* of Day */
        JsonArray *rows; /* the same, by day_columns */
        GArray *logged;  /* of Observation: the life log's capacities, by cycles */

        /* The last known values; but the sums of the seconds, and the largest imbalance. */
        Day overall;

        double forecast_cycles;
        const char *forecast_problem;

        Projection projection;
        bool is_by_cycles;           /* otherwise by days since 1970 */
        double end_cycles, end_time; /* NaN if unknown */
} Health;

extern const Column day_columns[];

/* 'health' starts zeroed, and borrows from 'target', which is open on History. */
int health_load(Health *health, const Target *target, const Query *query, GError **error);
void health_done(Health *health);

/* For people: labels and texts in turn, ending with NULL. */
char **health_describe(const Health *health);

char *health_to_html(const Health *health);
