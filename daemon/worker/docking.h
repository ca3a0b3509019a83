#pragma once

/* A chip in and out of its charging case: keeps its settings, and tells what happens to it. */

#include "chips/link.h"
#include "daemon/worker/gauge.h"

#define REST_WAITS "The case has the rest of an interrupted transfer; receive that as a file"

typedef struct Docking {
        bool has_looked;
        LinkReading seen;
        const char *fault; /* of the charger */
        bool complained;

        GQueue inbox; /* of Packets that were taken out of the way of one that we sent */
        const char *transfer;
        int64_t transferred;
        unsigned n_cancels;
        bool cancelled;   /* since the job under way was submitted */
        bool interrupted; /* what the case has for us is the rest of a transfer */
} Docking;

/* For polls. */
void docking_serve(Gauge *gauge, Report *report);

void docking_done(Gauge *gauge);
