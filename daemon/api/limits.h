#pragma once

/* What one client may cost us. docs/reliability.md states these limits. For the main loop alone. */

#include <systemd/sd-bus.h>

#include "common/macro.h"

#define TOO_MANY "Too many requests are under way; wait for their answers"

/* For a call that is kept until it is answered. */
int call_check_size(sd_bus_message *call, sd_bus_error *error);

/* A question for the store: takes a reference, unless its caller has too many waiting. */
int query_admit(sd_bus_message *call, sd_bus_error *error);
void query_release(sd_bus_message *call);

/* Counts a request of a user without privileges, and yields whether it may go on. */
bool user_is_within_rate(GHashTable **users, uint32_t uid);
