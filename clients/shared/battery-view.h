#pragma once

/* A battery as it is shown, whether the daemon told of it or a chip was read directly. */

#include "clients/shared/client.h"
#include "common/reading.h"

typedef struct BatteryView {
        char *name, *chip, *serial, *pack, *problem, *case_of; /* NULL or empty when there is none */
        bool present, stale, read_only;
        bool trust_known, trusted; /* only the daemon can tell */
        bool pending_charge;       /* the charge limit holds charging back */
        char **alerts;             /* the active ones; may be NULL */
        int64_t update_usec;       /* since 1970; 0 when unknown */
        Reading reading;
} BatteryView;

void battery_view_free(BatteryView *view);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(BatteryView, battery_view_free)

/* Views of what client_list_batteries() gives, from the proxies' caches. */
GPtrArray *battery_views_from_client(GDBusObjectManager *client, const char *name);
