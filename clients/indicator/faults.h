#pragma once

/* Tells of each fault of each battery once, and takes the notification back when the fault ends. */

#include "clients/indicator/notifier.h"
#include "clients/shared/client.h"

typedef struct Faults {
        GDBusObjectManager *client;
        Notifier *notifier;
        GHashTable *told; /* by topic */
} Faults;

/* Begins with the faults that are active already. 'faults' must not move. */
void faults_open(Faults *faults, GDBusObjectManager *client, Notifier *notifier);

/* After a change: drops the faults whose end was never signalled. */
void faults_update(Faults *faults);

void faults_done(Faults *faults);
