#pragma once

/* The loop of commands that follow the daemon until SIGINT or SIGTERM. */

#include "clients/shared/client.h"

typedef struct Follower {
        GDBusObjectManager *client;
        bool stopped, daemon_running;
} Follower;

/* Connects, and checks the battery's name, if any. 'follower' starts zeroed and must not move. */
int follower_open(Follower *follower, const char *name, GError **error);

/* Flushes stdout, then waits for events and dispatches them. Returns 1 to go on, 0 when asked to stop. */
int follower_wait(Follower *follower, GError **error);

void follower_done(Follower *follower);
