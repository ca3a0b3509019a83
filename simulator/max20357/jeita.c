#include "simulator/max20357/jeita.h"

#include "simulator/max20357/device.h"

#define THM_CFG_COOL 0x48
#define THM_CFG_T1 0x4b
#define THM_CFG_ENABLE 0x4f

#define ENABLE_ALWAYS 2
#define BOT_CMD_JEITA_RESET 0

#define THRESHOLDS 4

static double threshold(const Device *device, unsigned index, bool cc1) {
        static const double lowest[THRESHOLDS] = { -20, -10, 20, 35 };
        unsigned low = cc1 ? 0 : 3;

        return lowest[index] + 5 * device_field(device, THM_CFG_T1 + index, low + 2, low);
}

bool jeita_is_ordered(const Device *device) {
        for (unsigned i = 1; i < THRESHOLDS; i++)
                if (threshold(device, i - 1, false) >= threshold(device, i, false) ||
                    threshold(device, i - 1, true) >= threshold(device, i, true))
                        return false;

        return true;
}

static Zone find_zone(const Device *device, bool cc1) {
        double temperature = device->cell->terminals.temperature;

        if (device_field(device, THM_CFG_ENABLE, 2, 0) == 0)
                return ZONE_DISABLED;
        if (!device_bit(device, THM_CFG_ENABLE, ENABLE_ALWAYS) && !link_line_powered(device))
                return ZONE_UNPOWERED;
        if (device->charger.ntc_missing)
                return ZONE_NO_THERMISTOR;
        if (temperature < threshold(device, 0, cc1))
                return ZONE_COLD;
        if (temperature > threshold(device, 3, cc1))
                return ZONE_HOT;
        if (temperature < threshold(device, 1, cc1))
                return ZONE_COOL;

        return temperature > threshold(device, 2, cc1) ? ZONE_WARM : ZONE_ROOM;
}

static bool zone_has_settings(Zone zone) {
        return zone >= ZONE_COOL && zone <= ZONE_WARM;
}

Derating jeita_derating(const Device *device, bool cc1) {
        static const double shares[] = { 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1 };
        /* Bit 0 allows the cool zone and bit 1 the warm one. With neither, JEITA does not act at all. */
        unsigned allowed = device_field(device, THM_CFG_ENABLE, 1, 0), low = cc1 ? 5 : 0;

        if (allowed == 0)
                return (Derating){ .current_share = 1 };

        Zone zone = find_zone(device, cc1), voltage_zone = find_zone(device, false);
        if (!zone_has_settings(zone) || (zone == ZONE_COOL && !(allowed & BIT(0))) ||
            (zone == ZONE_WARM && !(allowed & BIT(1))))
                return (Derating){ .forbidden = true, .outside_room = true };

        if (!zone_has_settings(voltage_zone))
                voltage_zone = zone;
        return (Derating){
                .outside_room = zone != ZONE_ROOM,
                .current_share = shares[device_field(device, THM_CFG_COOL + zone - ZONE_COOL, low + 2, low)],
                .voltage_drop =
                        0.05 * (3 - device_field(device, THM_CFG_COOL + voltage_zone - ZONE_COOL, 4, 3)),
        };
}

void jeita_settle(Device *device) {
        Zone zone = find_zone(device, false);

        if (zone == device_field(device, MAIN_STATUS0, 2, 0))
                return;

        device_set_field(device, MAIN_STATUS0, 2, 0, zone);
        if ((zone == ZONE_COLD || zone == ZONE_HOT) && !link_line_powered(device) && device_is_on(device) &&
            device_bit(device, MAIN_BOT_CMD, BOT_CMD_JEITA_RESET))
                device_hard_reset(device);
}
