#include "daemon/api/battery-object.h"

#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"
#include "daemon/log.h"
#include "daemon/manager.h"

static const Interface *const interfaces[] = {
        &authentication_interface, &memory_interface,    &forecast_interface, &power_interface,
        &registers_interface,      &protector_interface, &charger_interface,  &history_interface,
        &learned_interface,        &lifelog_interface,   &link_interface,     &alerts_interface,
        &battery_interface
};

struct BatteryObject {
        Battery *battery;
        sd_bus *bus;
        char *path;
        sd_bus_slot *slots[G_N_ELEMENTS(interfaces)];
        Battery published; /* a shallow copy, of which only the plain fields are looked at */
};

static int add_interface(BatteryObject *object, size_t index) {
        return sd_bus_add_object_vtable(object->bus, &object->slots[index], object->path,
                                        interfaces[index]->name, interfaces[index]->vtable, object->battery);
}

static bool is_wanted(const Battery *battery, const Interface *interface) {
        if (battery->config->case_of)
                return interface == &battery_interface;

        return (battery->status.capabilities & interface->capability) == interface->capability;
}

static int update_interface(BatteryObject *object, size_t index) {
        const Interface *interface = interfaces[index];
        bool wanted = is_wanted(object->battery, interface);

        if (wanted && object->slots[index])
                return properties_emit_changes(object->bus, object->path, interface->name, interface->vtable,
                                               &object->published, object->battery);

        if (wanted) {
                int r = add_interface(object, index);

                return r < 0 ? r
                             : sd_bus_emit_interfaces_added(object->bus, object->path, interface->name,
                                                            NULL);
        }

        if (!object->slots[index])
                return 0;

        object->slots[index] = sd_bus_slot_unref(object->slots[index]);
        return sd_bus_emit_interfaces_removed(object->bus, object->path, interface->name, NULL);
}

/* The Battery interface goes last: who acts on its signal finds the others up to date. */
void battery_object_update(BatteryObject *object) {
        for (size_t i = 0; i < G_N_ELEMENTS(interfaces); i++) {
                int r = update_interface(object, i);
                if (r < 0 && r != -ENOTCONN)
                        log_warning(object->battery->config->name, "cannot publish %s: %s",
                                    interfaces[i]->name, g_strerror(-r));
        }

        object->published = *object->battery;
}

void battery_object_signal_alert(BatteryObject *object, const Event *event) {
        sd_bus_emit_signal(object->bus, object->path, alerts_interface.name, "Alert", "sssds", event->name,
                           event->detail ?: "", phase_to_string(event->phase),
                           value_to_double(event->value, UNIT), event->text);
}

int battery_object_new(Battery *battery, BatteryObject **ret) {
        BatteryObject *object = g_new(BatteryObject, 1);
        int r = 0;

        *object = (BatteryObject){
                .battery = battery,
                .bus = battery->manager->bus,
                .path = g_strconcat(GAUGED_BATTERIES_PATH "/", battery->config->path_element, NULL),
                .published = *battery,
        };

        for (size_t i = 0; i < G_N_ELEMENTS(interfaces) && r >= 0; i++)
                if (is_wanted(battery, interfaces[i]))
                        r = add_interface(object, i);
        if (r >= 0)
                r = sd_bus_emit_object_added(object->bus, object->path);
        if (r < 0) {
                battery_object_free(object);
                return r;
        }

        *ret = object;
        return 0;
}

void battery_object_free(BatteryObject *object) {
        sd_bus_emit_object_removed(object->bus, object->path);

        for (size_t i = 0; i < G_N_ELEMENTS(interfaces); i++)
                sd_bus_slot_unref(object->slots[i]);

        g_free(object->path);
        g_free(object);
}
