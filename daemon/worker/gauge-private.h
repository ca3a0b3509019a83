#pragma once

/* The side of a Gauge that belongs to the worker's thread. */

#include "daemon/worker/gauge.h"

/* Does what is due and yields when more will be. */
int64_t gauge_serve(Gauge *gauge);

bool gauge_is_stopping(const Gauge *gauge);
void gauge_free(Gauge *gauge);
