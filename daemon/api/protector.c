#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"

static const sd_bus_vtable protector_vtable[] = {
        SD_BUS_VTABLE_START(0),
        PROPERTY("Flags", "as", names, STATUS(reading.protector_flags)),
        PROPERTY("FlagsKnown", "b", bool, STATUS(reading.protector_known)),
        SD_BUS_VTABLE_END,
};

const Interface protector_interface = { GAUGED_NAME ".Protector", protector_vtable, CAPABILITY_PROTECTOR };
