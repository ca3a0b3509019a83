#pragma once

/* The service org.freedesktop.UPower, for desktops. All but the first take NULL, which is what there is
 * while the service is off. */

#include "daemon/battery.h"
#include "daemon/supply/charger.h"

typedef struct UPower UPower;

/* Starts, keeps or stops the service, as the manager's configuration says. It is called once every battery
 * has been polled, and after each reload; a new service finds the manager's batteries and chargers by
 * itself. */
void upower_reconfigure(Manager *manager, UPower **upower);
void upower_free(UPower *upower);

void upower_battery_changed(UPower *upower, Battery *battery);
void upower_case_changed(UPower *upower, Battery *case_battery);
void upower_battery_removed(UPower *upower, Battery *battery);
void upower_charger_changed(UPower *upower, Charger *charger);
void upower_charger_removed(UPower *upower, Charger *charger);

/* The manager's supply, or the lid. */
void upower_supply_changed(UPower *upower);
