/* The name, the root object, and which devices there are. */

#include "daemon/upower/upower.h"

#include "daemon/api/properties.h"
#include "daemon/log.h"
#include "daemon/manager.h"
#include "daemon/upower/device.h"

/* The version whose properties are all here. Some clients compare it. */
#define DAEMON_VERSION "1.90.9"

typedef struct RootStatus {
        const char *version;
        bool on_battery, lid_is_present, lid_is_closed;
} RootStatus;

struct UPower {
        RootStatus status;
        Manager *manager;
        UPowerMode mode;
        sd_bus_slot *slot, *backlight_slot;
        Device *display;
        GHashTable *devices; /* by the Battery or Charger that each stands for */
};

static int method_enumerate_devices(sd_bus_message *call, void *userdata, sd_bus_error *error) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *reply = NULL;
        const UPower *upower = userdata;
        const GPtrArray *owners[] = { upower->manager->chargers, upower->manager->batteries };

        int r = sd_bus_message_new_method_return(call, &reply);
        if (r >= 0)
                r = sd_bus_message_open_container(reply, 'a', "o");

        for (size_t i = 0; i < G_N_ELEMENTS(owners); i++)
                for (unsigned j = 0; j < owners[i]->len && r >= 0; j++) {
                        const Device *device = g_hash_table_lookup(upower->devices, owners[i]->pdata[j]);

                        if (device)
                                r = sd_bus_message_append(reply, "o", device->path);
                }

        for (unsigned i = 0; i < upower->manager->batteries->len && r >= 0; i++) {
                const Battery *battery = upower->manager->batteries->pdata[i];
                const Device *device = g_hash_table_lookup(upower->devices, battery->dock.case_battery);

                if (device)
                        r = sd_bus_message_append(reply, "o", device->path);
        }

        if (r >= 0)
                r = sd_bus_message_close_container(reply);

        return r < 0 ? r : sd_bus_send(NULL, reply, NULL);
}

static int method_get_display_device(sd_bus_message *call, void *upower, sd_bus_error *error) {
        return sd_bus_reply_method_return(call, "o", ((UPower *) upower)->display->path);
}

static int method_get_critical_action(sd_bus_message *call, void *upower, sd_bus_error *error) {
        static const char *const names[] = {
                [CRITICAL_POWER_OFF] = "PowerOff",
                [CRITICAL_HIBERNATE] = "Hibernate",
                [CRITICAL_HYBRID_SLEEP] = "HybridSleep",
                [CRITICAL_NONE] = "Ignore",
        };

        return sd_bus_reply_method_return(call, "s",
                                          names[((UPower *) upower)->manager->supply.status.action]);
}

static const sd_bus_vtable root_vtable[] = {
        SD_BUS_VTABLE_START(0),
        PROPERTY("DaemonVersion", "s", literal, offsetof(UPower, status.version)),
        PROPERTY("OnBattery", "b", bool, offsetof(UPower, status.on_battery)),
        PROPERTY("LidIsClosed", "b", bool, offsetof(UPower, status.lid_is_closed)),
        PROPERTY("LidIsPresent", "b", bool, offsetof(UPower, status.lid_is_present)),
        SD_BUS_METHOD_WITH_ARGS("EnumerateDevices", SD_BUS_NO_ARGS, SD_BUS_RESULT("ao", devices),
                                method_enumerate_devices, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("GetDisplayDevice", SD_BUS_NO_ARGS, SD_BUS_RESULT("o", device),
                                method_get_display_device, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("GetCriticalAction", SD_BUS_NO_ARGS, SD_BUS_RESULT("s", action),
                                method_get_critical_action, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_SIGNAL_WITH_ARGS("DeviceAdded", SD_BUS_ARGS("o", device), 0),
        SD_BUS_SIGNAL_WITH_ARGS("DeviceRemoved", SD_BUS_ARGS("o", device), 0),
        SD_BUS_VTABLE_END,
};

/* Desktops keep quiet about a missing backlight only on this error. sd-bus would say UnknownObject. */
static int on_backlight_call(sd_bus_message *call, void *userdata, sd_bus_error *error) {
        return sd_bus_error_set(error, SD_BUS_ERROR_UNKNOWN_METHOD, "There is no keyboard backlight.");
}

static Device *add_device(UPower *upower, void *owner, const char *kind, const char *path_element,
                          const DeviceStatus *status) {
        Device *device;

        int r = device_new(upower->manager, kind, path_element, status, &device);
        if (r < 0) {
                log_errno(r, "Cannot add a UPower device");
                return NULL;
        }

        g_hash_table_insert(upower->devices, owner, device);
        sd_bus_emit_signal(upower->manager->bus, UPOWER_PATH, UPOWER_NAME, "DeviceAdded", "o", device->path);
        return device;
}

static void remove_device(UPower *upower, void *owner) {
        const Device *device = upower ? g_hash_table_lookup(upower->devices, owner) : NULL;

        if (!device)
                return;

        sd_bus_emit_signal(upower->manager->bus, UPOWER_PATH, UPOWER_NAME, "DeviceRemoved", "o",
                           device->path);
        g_hash_table_remove(upower->devices, owner);
}

void upower_battery_changed(UPower *upower, Battery *battery) {
        if (!upower || !battery->status.present) {
                remove_device(upower, battery);
                return;
        }

        Device *device = g_hash_table_lookup(upower->devices, battery);
        DeviceStatus status = translate_battery(battery, device ? &device->status : &(DeviceStatus){});

        if (device)
                device_update(device, &status);
        else if (battery->estimate.percentage.known &&
                 (device = add_device(upower, battery, "battery_", battery->config->path_element, &status)))
                device->battery = battery;
}

/* UPower has no word for an unknown charge, and desktops would warn of 0 %. */
void upower_case_changed(UPower *upower, Battery *case_battery) {
        if (!upower || !case_battery || !case_battery->status.trusted) {
                remove_device(upower, case_battery);
                return;
        }

        Device *device = g_hash_table_lookup(upower->devices, case_battery);
        DeviceStatus status = translate_case(case_battery);

        if (device)
                device_update(device, &status);
        else
                add_device(upower, case_battery, "battery_", case_battery->config->path_element, &status);
}

void upower_battery_removed(UPower *upower, Battery *battery) {
        remove_device(upower, battery);
}

void upower_charger_changed(UPower *upower, Charger *charger) {
        if (!upower)
                return;

        Device *device = g_hash_table_lookup(upower->devices, charger);
        DeviceStatus status = translate_charger(charger);

        if (device)
                device_update(device, &status);
        else
                add_device(upower, charger, "line_power_", charger->path_element, &status);
}

void upower_charger_removed(UPower *upower, Charger *charger) {
        remove_device(upower, charger);
}

void upower_supply_changed(UPower *upower) {
        if (!upower)
                return;

        Manager *manager = upower->manager;
        DeviceStatus display = translate_supply(&manager->supply, &upower->display->status);
        const UPower before = *upower;
        bool level_changed = display.warning_level != upower->display->status.warning_level;

        device_update(upower->display, &display);
        for (unsigned i = 0; i < manager->batteries->len && level_changed; i++)
                upower_battery_changed(upower, manager->batteries->pdata[i]);

        upower->status = (RootStatus){ DAEMON_VERSION, translate_on_battery(&manager->supply),
                                       logind_lid_is_present(manager->logind),
                                       logind_lid_is_closed(manager->logind) };
        properties_emit_changes(manager->bus, UPOWER_PATH, UPOWER_NAME, root_vtable, &before, upower);
}

static bool upowerd_is_installed(void) {
        static const char *const paths[] = { "/usr/libexec/upowerd", "/usr/lib/upower/upowerd",
                                             "/usr/lib/upowerd" };

        for (size_t i = 0; i < G_N_ELEMENTS(paths); i++)
                if (access(paths[i], F_OK) == 0)
                        return true;

        return false;
}

static int start(UPower *upower) {
        Manager *manager = upower->manager;

        int r = device_new(manager, "DisplayDevice", "", &(DeviceStatus){}, &upower->display);
        if (r >= 0)
                r = sd_bus_add_object_vtable(manager->bus, &upower->slot, UPOWER_PATH, UPOWER_NAME,
                                             root_vtable, upower);
        if (r >= 0)
                r = sd_bus_add_object(manager->bus, &upower->backlight_slot, UPOWER_PATH "/KbdBacklight",
                                      on_backlight_call, NULL);
        if (r < 0)
                return r;

        for (unsigned i = 0; i < manager->chargers->len; i++)
                upower_charger_changed(upower, manager->chargers->pdata[i]);
        for (unsigned i = 0; i < manager->batteries->len; i++) {
                upower_battery_changed(upower, manager->batteries->pdata[i]);
                upower_case_changed(upower, ((Battery *) manager->batteries->pdata[i])->dock.case_battery);
        }
        upower_supply_changed(upower);

        /* Last, so that no client finds it empty. */
        return sd_bus_request_name(manager->bus, UPOWER_NAME,
                                   upower->mode == UPOWER_REPLACE ? SD_BUS_NAME_REPLACE_EXISTING : 0);
}

void upower_reconfigure(Manager *manager, UPower **upower) {
        UPowerMode mode = manager->config->desktop.upower;
        bool yields = mode == UPOWER_AUTO && upowerd_is_installed();

        if (*upower && (*upower)->mode == mode && !yields)
                return;

        g_clear_pointer(upower, upower_free);
        if (yields)
                log_info(NULL, "upowerd is installed, so desktops will not see gauged's batteries; run "
                               "gauged-indicator, or set UPower=replace");
        if (yields || mode == UPOWER_OFF)
                return;

        *upower = g_new(UPower, 1);
        **upower =
                (UPower){ .manager = manager,
                          .mode = mode,
                          .devices = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify) device_free) };

        int r = start(*upower);
        if (r >= 0) {
                log_info(NULL,
                         "Serving " UPOWER_NAME
                         " in place of upowerd: desktops will not see kernel-driven batteries and chargers, "
                         "UPSes, wireless peripherals or the keyboard backlight");
                return;
        }

        log_warning(NULL, "Cannot own " UPOWER_NAME ": %s",
                    r == -EEXIST   ? "another service has it; stop that, or set UPower=replace"
                    : r == -EACCES ? "the bus does not allow it; install gauged's bus policy"
                                   : g_strerror(-r));
        g_clear_pointer(upower, upower_free);
}

void upower_free(UPower *upower) {
        if (!upower)
                return;

        sd_bus_release_name_async(upower->manager->bus, NULL, UPOWER_NAME, NULL, NULL);
        g_hash_table_unref(upower->devices);
        device_free(upower->display);
        sd_bus_slot_unref(upower->backlight_slot);
        sd_bus_slot_unref(upower->slot);
        g_free(upower);
}
