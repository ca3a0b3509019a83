#pragma once

/* What a panel follows: the batteries and their sum. A panel may start before the daemon does. */

#include "clients/shared/client.h"

typedef struct PanelSource {
        GDBusObjectManager *client;
        GaugedSupply *supply; /* apart, because an ObjectManager does not list its own path */
        bool changed;         /* set by the main loop, cleared by the caller */
} PanelSource;

/* Succeeds without the daemon. 'source' starts zeroed and must not move. */
int panel_source_open(PanelSource *source, GError **error);

void panel_source_done(PanelSource *source);
