#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"

static const sd_bus_vtable protector_vtable[] = {
        SD_BUS_VTABLE_START(0),
        PROPERTY("Flags", "as", names, STATUS(reading.protector_flags)),
        PROPERTY("FlagsKnown", "b", bool, STATUS(reading.protector_known)),
        PROPERTY("LatchedFaults", "as", names, STATUS(details.past_faults)),
        PROPERTY("Failures", "as", names, STATUS(reading.protector.failures)),
        PROPERTY("ChargeFet", "s", literal, STATUS(reading.protector.charge_fet)),
        PROPERTY("DischargeFet", "s", literal, STATUS(reading.protector.discharge_fet)),
        PROPERTY("SelfDischargeAmps", "d", value, STATUS(reading.protector.self_discharge_a)),
        PROPERTY("Thresholds", "a{sd}", map, STATUS(reading.protector.thresholds)),
        SD_BUS_VTABLE_END,
};

const Interface protector_interface = { GAUGED_NAME ".Protector", protector_vtable, CAPABILITY_PROTECTOR };
