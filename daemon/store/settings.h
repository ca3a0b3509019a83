#pragma once

/* Settings that were changed over D-Bus, and override the configuration. The functions are StoreWork. */

#include "daemon/store/store.h"

typedef struct Setting {
        char name[32];
        Value value; /* unknown: switched off */
} Setting;

typedef struct Settings {
        char *battery;
        const char *topic;
        GArray *settings; /* of Setting */
} Settings;

Settings *settings_new(const char *battery, const char *topic);
void settings_free(Settings *settings);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Settings, settings_free)

int settings_read(sqlite3 *db, void *settings, GError **error);
int settings_replace(sqlite3 *db, void *settings, GError **error); /* all of the topic */
