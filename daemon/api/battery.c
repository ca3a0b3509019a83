#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"

static PROPERTY_GETTER(get_name) {
        const Battery *battery = userdata;

        return sd_bus_message_append_basic(reply, 's', battery->config->name);
}

static PROPERTY_GETTER(get_case_of) {
        const Battery *battery = userdata;

        return sd_bus_message_append_basic(reply, 's', battery->config->case_of ?: "");
}

static const sd_bus_vtable battery_vtable[] = {
        SD_BUS_VTABLE_START(0),
        SD_BUS_PROPERTY("Name", "s", get_name, 0, SD_BUS_VTABLE_PROPERTY_CONST),
        SD_BUS_PROPERTY("CaseOf", "s", get_case_of, 0, SD_BUS_VTABLE_PROPERTY_CONST),
        PROPERTY("Chip", "s", literal, STATUS(chip)),
        PROPERTY("Serial", "s", text, STATUS(serial)),
        PROPERTY("Pack", "s", text, offsetof(Battery, pack)),
        PROPERTY("Present", "b", bool, STATUS(present)),
        PROPERTY("Stale", "b", bool, STATUS(stale)),
        PROPERTY("ReadOnly", "b", bool, STATUS(read_only)),
        PROPERTY("Trusted", "b", bool, STATUS(trusted)),
        PROPERTY("Problem", "s", text, STATUS(problem)),
        PROPERTY("UpdateTimeUSec", "x", int64, STATUS(time.realtime_usec)),
        PROPERTY("State", "s", state, STATUS(reading.state)),
        PROPERTY("Percentage", "d", value, STATUS(reading.percentage)),
        PROPERTY("VoltageVolts", "d", value, STATUS(reading.voltage_v)),
        PROPERTY("CellVoltagesVolts", "ad", cells, STATUS(reading)),
        PROPERTY("CurrentAmps", "d", value, STATUS(reading.current_a)),
        PROPERTY("AverageCurrentAmps", "d", value, STATUS(reading.average_current_a)),
        PROPERTY("PowerWatts", "d", value, STATUS(reading.power_w)),
        PROPERTY("TemperatureCelsius", "d", value, STATUS(reading.temperature_c)),
        PROPERTY("ChargeMilliampHours", "d", milli, STATUS(reading.charge_ah)),
        PROPERTY("ChargeFullMilliampHours", "d", milli, STATUS(reading.charge_full_ah)),
        PROPERTY("ChargeDesignMilliampHours", "d", milli, STATUS(reading.charge_design_ah)),
        PROPERTY("Cycles", "d", value, STATUS(reading.cycles)),
        PROPERTY("HealthPercent", "d", value, STATUS(reading.health_percent)),
        PROPERTY("ResistanceMilliohms", "d", milli, STATUS(reading.resistance_ohm)),
        PROPERTY("TimeToEmptySeconds", "d", value, STATUS(reading.time_to_empty_s)),
        PROPERTY("TimeToFullSeconds", "d", value, STATUS(reading.time_to_full_s)),
        PROPERTY("SenseResistorMilliohms", "d", milli, STATUS(reading.sense_resistor_ohm)),
        PROPERTY("Faults", "as", names, STATUS(reading.faults)),
        SD_BUS_VTABLE_END,
};

const Interface battery_interface = { GAUGED_NAME ".Battery", battery_vtable };
