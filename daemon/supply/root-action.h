#pragma once

/* The critical action where logind refuses us, as it does every user but root without polkit: a file in our
 * runtime directory makes gauged-action.path start a unit that carries it out. */

#include "daemon/config/config.h"

/* Whether we run under a unit that has such a directory. */
bool root_action_is_available(void);

int root_action_request(CriticalAction action);
