#pragma once

/* Groups of packs, for status, monitor and group. */

#include "clients/gaugectl/json.h"
#include "clients/shared/client.h"

/* The GaugedGroups, sorted by name. With a name, only that one, if it is there. */
GPtrArray *groups_list(GDBusObjectManager *client, const char *name);

/* All groups, or those of which 'battery' is a member. */
GPtrArray *groups_of_battery(GDBusObjectManager *client, const char *battery);

JsonArray *groups_to_json(const GPtrArray *groups);

/* Without a line end. */
char *group_format(GaugedGroup *group);
