#pragma once

/* What the host did that a real chip would punish. */

#include "common/macro.h"

typedef struct Violations {
        uint64_t count;
        GString *texts; /* of the first ones, between semicolons */
} Violations;

void violations_add(Violations *violations, unsigned address, const char *format, ...) G_GNUC_PRINTF(3, 4);
