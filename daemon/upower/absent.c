/* All that a build with -Dupower=false has of the service: it is always off. */

#include "daemon/build-options.h"
#include "daemon/upower/upower.h"

#if !ENABLE_UPOWER

void upower_reconfigure(Manager *manager, UPower **upower) {
}
void upower_free(UPower *upower) {
}
void upower_battery_changed(UPower *upower, Battery *battery) {
}
void upower_case_changed(UPower *upower, Battery *case_battery) {
}
void upower_battery_removed(UPower *upower, Battery *battery) {
}
void upower_charger_changed(UPower *upower, Charger *charger) {
}
void upower_charger_removed(UPower *upower, Charger *charger) {
}
void upower_supply_changed(UPower *upower) {
}

#endif
