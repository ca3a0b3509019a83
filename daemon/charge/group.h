#pragma once

/* Packs in parallel: shows the coordinator what they do, and passes its orders on. */

#include <systemd/sd-bus.h>

#include "daemon/battery.h"

typedef struct Charger Charger;

typedef struct GroupPack {
        Battery *battery;
        const char *role, *reason;
        Value current_limit_a;
} GroupPack;

typedef struct GroupPacks {
        GroupPack packs[GROUP_PACKS_MAX];
        size_t n;
} GroupPacks;

/* What is published. Plain data, so that two can be compared. */
typedef struct GroupStatus {
        char name[BATTERY_NAME_SIZE_MAX + 1];
        const char *mode, *charger;
        Estimate estimate;
        GroupPacks members;
        Value cross_charge_a, source_v;
        bool cross_charge_alert, paused;
} GroupStatus;

struct Group {
        GroupStatus status; /* first, since the vtable's offsets are into it */
        GroupStatus published;
        Manager *manager;
        const GroupConfig *config;
        char *path;
        sd_bus_slot *slot;
        sd_bus_track *leases; /* callers who say that a charger is there */

        Coordinator coordinator;
        Timer tick;
        bool was_online, deciding;
        int64_t plugged_usec;
        FileWriter *source_file;
};

/* Before the batteries change: the groups forget them. Afterwards: they match the configuration again. */
void groups_detach(Manager *manager);
void groups_reconfigure(Manager *manager);
void groups_free(Manager *manager);

void group_decide(Group *group);
void group_record_event(Group *group, const Event *event);
Charger *group_charger(const Group *group);
