#pragma once

/* What one ChargerOnline= says. */

#include "daemon/config/config.h"
#include "daemon/gpio/line.h"
#include "daemon/supply/file-watch.h"
#include "daemon/timer.h"

typedef struct Manager Manager;

typedef struct Charger {
        Manager *manager;
        ChargerSource source;
        char *name, *path_element; /* of the first battery or group that names it */
        Presence presence;

        FileWatch *watch;
        Line *line;
        sd_event_source *event_source;
        Timer retry;
        bool complained;
} Charger;

/* Makes the manager's list match its configuration. Those that stay keep their state. */
void chargers_reconfigure(Manager *manager);
void chargers_free(Manager *manager);

/* NULL for a source of kind CHARGER_NONE. */
Charger *charger_find(Manager *manager, const ChargerSource *source);

/* For the kinds that others find out about. */
void charger_set(Charger *charger, Presence presence);

/* Looks again, for a source that may have stalled. */
void charger_check(Charger *charger);
