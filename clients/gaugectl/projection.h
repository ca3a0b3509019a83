#pragma once

/* When a capacity will have faded to the end of life, by a straight line that outliers do not bend. */

#include "common/macro.h"

#define END_OF_LIFE_PERCENT 80.0

typedef struct Observation {
        double x; /* cycles or days */
        double percent;
} Observation;

typedef enum Verdict {
        VERDICT_TOO_LITTLE_DATA,
        VERDICT_NO_DECLINE,
        VERDICT_PROJECTED,
        VERDICT_REACHED,
} Verdict;

typedef struct Projection {
        Verdict verdict;

        /* Values of x; NaN unless projected. */
        double end, earliest, latest;
        Observation start; /* of the fitted line */
} Projection;

/* Observations may come in any order, and unknown ones are skipped. They must cover 'least_span'. */
Projection project_end_of_life(const Observation *observations, size_t count, double least_span);
