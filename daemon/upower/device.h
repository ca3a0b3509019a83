#pragma once

/* An object with the interface org.freedesktop.UPower.Device. */

#include <systemd/sd-bus.h>

#include "daemon/upower/translate.h"

#define UPOWER_NAME "org.freedesktop.UPower"
#define UPOWER_PATH "/org/freedesktop/UPower"
#define UPOWER_GENERAL_ERROR UPOWER_NAME ".GeneralError"

typedef struct Device {
        DeviceStatus status;
        Manager *manager;
        Battery *battery; /* NULL for line power and the display device */
        char *path;
        sd_bus_slot *slot;
} Device;

int device_new(Manager *manager, const char *kind, const char *path_element, const DeviceStatus *status,
               Device **ret);
void device_free(Device *device);
void device_update(Device *device, const DeviceStatus *status);

/* history.c */
int method_get_history(sd_bus_message *call, void *userdata, sd_bus_error *error);
int method_get_statistics(sd_bus_message *call, void *userdata, sd_bus_error *error);
