#pragma once

/* The note that a chip was told to shut down, so that nothing of ours wakes it before the next boot. */

#include "daemon/config/config.h"
#include "daemon/store/state-file.h"

/* To be written. */
StateFile *quiet_note_new(const char *directory, const BatteryConfig *config, bool quiet);

/* Reads the disk, so it is for start-up. */
bool quiet_is_noted(const char *directory, const BatteryConfig *config);
