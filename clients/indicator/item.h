#pragma once

/* The StatusNotifierItem. It registers with each panel's watcher that appears. */

#include "clients/shared/panel-view.h"

typedef struct Item {
        GDBusConnection *connection;
        PanelView *view;
        bool symbolic; /* the theme's monochrome icons */
        bool clicked;  /* set by the main loop, cleared by the caller */
        unsigned object_id, watch_id;
} Item;

/* 'item' starts zeroed and must not move. It needs a view before the main loop runs. */
int item_open(Item *item, GDBusConnection *connection, bool symbolic, GError **error);

/* Takes 'view', and tells the panel what differs from the last. */
void item_show(Item *item, PanelView *view);

void item_done(Item *item);
