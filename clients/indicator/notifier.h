#pragma once

/* Desktop notifications, one for each topic. Nothing waits for the server, and what could not be delivered
 * is sent when one appears. */

#include <gio/gio.h>

#include "common/macro.h"

/* The numbers are the protocol's. */
typedef enum Urgency {
        URGENCY_LOW,
        URGENCY_NORMAL,
        URGENCY_CRITICAL,
} Urgency;

typedef struct Notifier {
        GDBusConnection *connection;
        GHashTable *notices; /* by topic */
        unsigned watch_id;
} Notifier;

/* 'notifier' must not move. */
void notifier_open(Notifier *notifier, GDBusConnection *connection);

/* Replaces the topic's earlier notification. Both texts are plain. */
void notifier_show(Notifier *notifier, const char *topic, Urgency urgency, const char *icon_name,
                   const char *summary, const char *body);

void notifier_withdraw(Notifier *notifier, const char *topic);

/* The main loop must not run afterwards. */
void notifier_done(Notifier *notifier);
