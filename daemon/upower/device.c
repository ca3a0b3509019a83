#include "daemon/upower/device.h"

#include "daemon/api/properties.h"
#include "daemon/api/request.h"
#include "daemon/manager.h"

#define DEVICE_INTERFACE UPOWER_NAME ".Device"
#define FIELD(member) offsetof(Device, status.member)

static int method_refresh(sd_bus_message *call, void *userdata, sd_bus_error *error) {
        return sd_bus_error_set(error, SD_BUS_ERROR_UNKNOWN_METHOD,
                                "As in upowerd, Refresh is not available.");
}

static int method_enable_charge_threshold(sd_bus_message *call, void *userdata, sd_bus_error *error) {
        const Device *device = userdata;

        if (!device->status.charge_threshold_supported)
                return sd_bus_error_set(error, UPOWER_GENERAL_ERROR, "This device cannot stop charging.");

        return request_start(call, device->battery, ACTION_CONTROL_CHARGING, enable_charge_limit, error);
}

static const sd_bus_vtable device_vtable[] = {
        SD_BUS_VTABLE_START(0),
        PROPERTY("NativePath", "s", text, FIELD(native_path)),
        PROPERTY("Vendor", "s", literal, FIELD(vendor)),
        PROPERTY("Model", "s", text, FIELD(model)),
        PROPERTY("Serial", "s", text, FIELD(serial)),
        PROPERTY("UpdateTime", "t", uint64, FIELD(update_time)),
        PROPERTY("Type", "u", uint32, FIELD(type)),
        PROPERTY("PowerSupply", "b", bool, FIELD(power_supply)),
        PROPERTY("HasHistory", "b", bool, FIELD(has_history)),
        PROPERTY("HasStatistics", "b", bool, FIELD(has_history)),
        PROPERTY("Online", "b", bool, FIELD(online)),
        PROPERTY("Energy", "d", double, FIELD(energy)),
        PROPERTY("EnergyEmpty", "d", double, FIELD(energy_empty)),
        PROPERTY("EnergyFull", "d", double, FIELD(energy_full)),
        PROPERTY("EnergyFullDesign", "d", double, FIELD(energy_full_design)),
        PROPERTY("EnergyRate", "d", double, FIELD(energy_rate)),
        PROPERTY("Voltage", "d", double, FIELD(voltage)),
        PROPERTY("ChargeCycles", "i", int32, FIELD(charge_cycles)),
        PROPERTY("Luminosity", "d", double, FIELD(luminosity)),
        PROPERTY("TimeToEmpty", "x", int64, FIELD(time_to_empty)),
        PROPERTY("TimeToFull", "x", int64, FIELD(time_to_full)),
        PROPERTY("Percentage", "d", double, FIELD(percentage)),
        PROPERTY("Temperature", "d", double, FIELD(temperature)),
        PROPERTY("IsPresent", "b", bool, FIELD(is_present)),
        PROPERTY("State", "u", uint32, FIELD(state)),
        PROPERTY("IsRechargeable", "b", bool, FIELD(is_rechargeable)),
        PROPERTY("Capacity", "d", double, FIELD(capacity)),
        PROPERTY("Technology", "u", uint32, FIELD(technology)),
        PROPERTY("WarningLevel", "u", uint32, FIELD(warning_level)),
        PROPERTY("BatteryLevel", "u", uint32, FIELD(battery_level)),
        PROPERTY("IconName", "s", literal, FIELD(icon_name)),
        PROPERTY("ChargeStartThreshold", "u", uint32, FIELD(charge_start_threshold)),
        PROPERTY("ChargeEndThreshold", "u", uint32, FIELD(charge_end_threshold)),
        PROPERTY("ChargeThresholdEnabled", "b", bool, FIELD(charge_threshold_enabled)),
        PROPERTY("ChargeThresholdSupported", "b", bool, FIELD(charge_threshold_supported)),
        PROPERTY("ChargeThresholdSettingsSupported", "u", uint32, FIELD(charge_threshold_settings)),
        PROPERTY("VoltageMinDesign", "d", double, FIELD(voltage_min_design)),
        PROPERTY("VoltageMaxDesign", "d", double, FIELD(voltage_max_design)),
        PROPERTY("CapacityLevel", "s", literal, FIELD(capacity_level)),
        SD_BUS_METHOD("Refresh", NULL, NULL, method_refresh, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("GetHistory", SD_BUS_ARGS("s", type, "u", timespan, "u", resolution),
                                SD_BUS_RESULT("a(udu)", data), method_get_history,
                                SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("GetStatistics", SD_BUS_ARGS("s", type), SD_BUS_RESULT("a(dd)", data),
                                method_get_statistics, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("EnableChargeThreshold", SD_BUS_ARGS("b", chargeThreshold), SD_BUS_NO_RESULT,
                                method_enable_charge_threshold, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_VTABLE_END,
};

int device_new(Manager *manager, const char *kind, const char *path_element, const DeviceStatus *status,
               Device **ret) {
        Device *device = g_new(Device, 1);

        *device = (Device){ *status, manager,
                            .path = g_strconcat(UPOWER_PATH "/devices/", kind, path_element, NULL) };

        int r = sd_bus_add_object_vtable(manager->bus, &device->slot, device->path, DEVICE_INTERFACE,
                                         device_vtable, device);
        if (r < 0) {
                device_free(device);
                return r;
        }

        *ret = device;
        return 0;
}

void device_free(Device *device) {
        if (!device)
                return;

        sd_bus_slot_unref(device->slot);
        g_free(device->path);
        g_free(device);
}

void device_update(Device *device, const DeviceStatus *status) {
        const Device before = *device;

        device->status = *status;
        properties_emit_changes(device->manager->bus, device->path, DEVICE_INTERFACE, device_vtable, &before,
                                device);
}
