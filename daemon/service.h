#pragma once

/* What the service manager hears of us: a status line, and that we are alive. */

#include "daemon/timer.h"

typedef struct Manager Manager;

typedef struct Service {
        Manager *manager;
        char *status;
        int64_t watchdog_usec, fed_usec; /* the first is 0 without a watchdog */
        Timer feed;
        bool complained;
} Service;

int service_init(Service *service, Manager *manager);
void service_done(Service *service);

/* After each poll, so that neither needs a wake-up of its own. */
void service_update(Service *service);
