#pragma once

#include "daemon/config/config.h"

/* "gauged --restore": undoes, on each chip, what a daemon that crashed may have left changed. Logs its
 * errors. */
int restore_chips(const Config *config, const char *state_directory);
