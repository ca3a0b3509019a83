#include "daemon/supply/supply.h"

#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"

#define FIELD(member) offsetof(SupplyStatus, member)

static const sd_bus_vtable supply_vtable[] = {
        SD_BUS_VTABLE_START(0),
        PROPERTY("Present", "b", bool, FIELD(estimate.present)),
        PROPERTY("State", "s", state, FIELD(estimate.state)),
        PROPERTY("Percentage", "d", value, FIELD(estimate.percentage)),
        PROPERTY("EnergyWattHours", "d", value, FIELD(estimate.energy_wh)),
        PROPERTY("EnergyFullWattHours", "d", value, FIELD(estimate.energy_full_wh)),
        PROPERTY("PowerWatts", "d", value, FIELD(estimate.power_w)),
        PROPERTY("TimeToEmptySeconds", "d", value, FIELD(estimate.time_to_empty_s)),
        PROPERTY("TimeToFullSeconds", "d", value, FIELD(estimate.time_to_full_s)),
        PROPERTY("Charger", "s", literal, FIELD(charger_name)),
        PROPERTY("WarningLevel", "s", literal, FIELD(level_name)),
        PROPERTY("CriticalAction", "s", literal, FIELD(action_name)),
        PROPERTY("ActionTimeUSec", "x", int64, FIELD(action_realtime_usec)),
        SD_BUS_VTABLE_END,
};

const Interface supply_interface = { GAUGED_NAME ".Supply", supply_vtable };
