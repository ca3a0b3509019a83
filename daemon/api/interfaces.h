#pragma once

/* The interfaces of a battery's object; dbus/ has their XML. The userdata of each vtable is the Battery. */

#include "daemon/api/properties.h"
#include "daemon/battery.h"

typedef struct Interface {
        const char *name;
        const sd_bus_vtable *vtable;
        Capability capability; /* it is there only while the chip has this; 0 for always */
} Interface;

extern const Interface alerts_interface, authentication_interface, battery_interface, charger_interface,
        forecast_interface, history_interface, learned_interface, lifelog_interface, link_interface,
        memory_interface, power_interface, protector_interface, registers_interface;

#define STATUS(member) offsetof(Battery, status.member)

/* On the root object, with the Manager and with a SupplyStatus. */
extern const Interface manager_interface, supply_interface;
