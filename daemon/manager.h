#pragma once

/* The daemon as a whole: it holds the batteries, their bus workers, the store and the D-Bus connection. */

#include <systemd/sd-bus.h>

#include "daemon/service.h"
#include "daemon/supply/charger.h"
#include "daemon/supply/checkpoint.h"
#include "daemon/supply/supply.h"

typedef struct UPower UPower;

struct Manager {
        sd_event *event;
        sd_bus *bus;
        Mailbox *mailbox;
        const char *state_directory; /* it outlives the manager */
        Store *store;
        char store_problem[PROBLEM_SIZE];

        Config *config;
        GPtrArray *batteries;
        GPtrArray *leaving;  /* batteries that are stopped, and whose gauges are not yet gone */
        GHashTable *workers; /* by the name of their bus */

        GPtrArray *groups, *chargers;
        Service service;
        Supply supply;
        Logind *logind;
        UPower *upower;

        GPtrArray *requests; /* method calls under way */
        GHashTable *request_rates;
        unsigned last_ticket;
        bool ready, stopping;
        bool going_down; /* to sleep or off, so the packs are on their own */
};

/* Takes 'config' in any case. Logs its errors. */
int manager_new(sd_event *event, Config *config, const char *state_directory, Manager **ret);

/* Lets go of every chip and flushes the store. */
void manager_free(Manager *manager);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Manager, manager_free)

/* Takes 'config'. A battery that stays in its place keeps its object and its state. */
void manager_reconfigure(Manager *manager, Config *config);

/* Takes the bus name once every battery was polled, so that no client finds one absent for a moment. */
void manager_check_ready(Manager *manager);

/* Around sleep, and before shutdown. logind and a sleep hook may both say so. */
void manager_go_down(Manager *manager, CheckpointFunction done, void *userdata);
void manager_resume(Manager *manager);

void manager_battery_gone(Manager *manager, Battery *battery);

Battery *manager_find_battery(Manager *manager, const char *name);

void manager_charger_changed(Manager *manager, Charger *charger, Presence former);
