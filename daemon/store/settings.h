#pragma once

/* Settings that were changed over D-Bus, and override the configuration. For the main loop. */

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

Value settings_get(const Settings *settings, const char *name);

/* 'function' is called only if there are any. */
typedef void (*SettingsFunction)(void *userdata, const Settings *settings);
void settings_recall(Store *store, const char *battery, const char *topic, SettingsFunction function,
                     void *userdata);

/* Replaces all of the topic. 'done' may be NULL. */
void settings_store(Store *store, const char *battery, const char *topic, const Setting *settings, size_t n,
                    DoneFunction done, void *data);
