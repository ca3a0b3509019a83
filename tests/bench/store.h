#pragma once

/* A Store that is driven without a daemon, and a made-up life to fill it with. */

#include "daemon/recorder.h"
#include "daemon/store/queries.h"

#define BATTERY "BAT0"

typedef struct Rig {
        char *directory, *path;
        int index_fd;
        Mailbox *mailbox;
        Store *store;
        Recorder recorder;
        GRand *noise;
        int64_t born_usec, now_usec; /* by CLOCK_BOOTTIME, so mostly negative */
        bool answered;
} Rig;

/* Records a life of so many days that ends now, in a new directory. */
Rig *rig_new(const char *parent, int n_days);
void rig_free(Rig *rig);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Rig, rig_free)

/* One more day, sampled and flushed at these intervals. */
void rig_live_day(Rig *rig, int64_t sample_usec, int64_t flush_usec);

/* Until a callback sets 'answered'. */
void rig_wait(Rig *rig);
