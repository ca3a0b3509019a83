#pragma once

/* Gets everything onto the disk before the power may go: learned parameters, then history. */

#include "daemon/mailbox.h"
#include "daemon/timer.h"

typedef struct Manager Manager;
typedef void (*CheckpointFunction)(void *userdata);

/* 'done' follows once that is so, or after a few seconds: a stalled disk must not keep the machine up.
 * It follows even if the daemon is stopping. */
void checkpoint_start(Manager *manager, CheckpointFunction done, void *userdata);
