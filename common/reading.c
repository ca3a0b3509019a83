#include "common/reading.h"

const ReadingField reading_fields[] = {
        { "Percentage", "percentage", offsetof(Reading, percentage), UNIT },
        { "VoltageVolts", "voltage_v", offsetof(Reading, voltage_v), UNIT },
        { "CurrentAmps", "current_a", offsetof(Reading, current_a), UNIT },
        { "AverageCurrentAmps", "average_current_a", offsetof(Reading, average_current_a), UNIT },
        { "PowerWatts", "power_w", offsetof(Reading, power_w), UNIT },
        { "TemperatureCelsius", "temperature_c", offsetof(Reading, temperature_c), UNIT },
        { "ChargeMilliampHours", "charge_mah", offsetof(Reading, charge_ah), MILLI },
        { "ChargeFullMilliampHours", "charge_full_mah", offsetof(Reading, charge_full_ah), MILLI },
        { "ChargeDesignMilliampHours", "charge_design_mah", offsetof(Reading, charge_design_ah), MILLI },
        { "Cycles", "cycles", offsetof(Reading, cycles), UNIT },
        { "HealthPercent", "health_percent", offsetof(Reading, health_percent), UNIT },
        { "ResistanceMilliohms", "resistance_mohm", offsetof(Reading, resistance_ohm), MILLI },
        { "TimeToEmptySeconds", "time_to_empty_s", offsetof(Reading, time_to_empty_s), UNIT },
        { "TimeToFullSeconds", "time_to_full_s", offsetof(Reading, time_to_full_s), UNIT },
        { "SenseResistorMilliohms", "sense_resistor_mohm", offsetof(Reading, sense_resistor_ohm), MILLI },
        {},
};

Value reading_get(const Reading *reading, const ReadingField *field) {
        return G_STRUCT_MEMBER(Value, reading, field->offset);
}

const char *state_to_string(State state) {
        static const char *const names[STATE_COUNT] = {
                [STATE_UNKNOWN] = "unknown",
                [STATE_CHARGING] = "charging",
                [STATE_DISCHARGING] = "discharging",
                [STATE_IDLE] = "idle",
                [STATE_FULL] = "full",
                [STATE_EMPTY] = "empty",
        };

        return names[state < STATE_COUNT ? state : STATE_UNKNOWN];
}

Value value_map_get(const ValueMap *map, const char *name) {
        for (size_t i = 0; map->names && map->names[i]; i++)
                if (streq(map->names[i], name))
                        return map->values[i];

        return (Value){};
}
