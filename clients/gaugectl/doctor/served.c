/* Asks the daemon about the batteries that it serves. */

#include "clients/gaugectl/commands/registers-view.h"
#include "clients/gaugectl/doctor/doctor.h"
#include "clients/gaugectl/query.h"

static const BatteryConfig *find_config(const Config *config, const char *name) {
        for (unsigned i = 0; i < config->batteries->len; i++) {
                const BatteryConfig *battery = config->batteries->pdata[i];

                if (strcaseeq(battery->name, name))
                        return battery;
        }

        return NULL;
}

static void check_registers(Doctor *doctor, const char *name, const BatteryConfig *config) {
        _cleanup_(register_view_done) RegisterView view = {};
        g_autoptr(GError) error = NULL;

        if (register_view_open(&view, name, gauged_registers_interface_info(), "registers", &error) < 0 ||
            register_view_read(&view, NULL, &error) < 0) {
                doctor_find(doctor, "not-examined", name, "Try again, as root",
                            "gauged does not give the registers: %s", error->message);
                return;
        }

        ChipOptions found = { .part = view.part, .sense_resistor_nohm = view.sense_resistor_nohm };
        const Patient *patient =
                doctor_check_gauge(doctor, name, config ? &config->chip : &found, &view.image);

        if (patient &&
            (patient->part != view.part || patient->sense_resistor_nohm != view.sense_resistor_nohm))
                doctor_find(doctor, "config-differs", name, "Run 'systemctl reload gauged'",
                            "gauged uses another chip or sense resistor than %s gives", doctor->config_path);
}

static void examine(Doctor *doctor, GaugedObject *object) {
        GaugedBattery *battery = gauged_object_peek_battery(object);
        GaugedAlerts *alerts = gauged_object_peek_alerts(object);
        const char *name = client_battery_name(object), *problem = gauged_battery_get_problem(battery) ?: "";
        const BatteryConfig *config = find_config(doctor->config, name);

        if (!config && !doctor_has_found(doctor, "config", NULL))
                doctor_find(doctor, "config-differs", name,
                            "Run 'systemctl reload gauged', or give the daemon's file with --config",
                            "gauged serves this battery, but it is not in %s", doctor->config_path);
        else if (config && !doctor_check_node(doctor, name, config->bus))
                return;

        if (strstr(problem, "told to shut down") || strstr(problem, "is being set up"))
                doctor_note(doctor, "%s: %s", name, problem);
        else if (!strstr(problem, "not what Chip= says")) /* The registers say more about that. */
                doctor_find_message(doctor, "battery", name, problem);
        if (alerts)
                doctor_find_message(doctor, "line", name, gauged_alerts_get_delivery_problem(alerts) ?: "");
        if (gauged_battery_get_present(battery) && !gauged_battery_get_stale(battery))
                check_registers(doctor, name, config);
}

void doctor_examine_served(Doctor *doctor) {
        g_autoptr(GPtrArray) served = client_list_batteries(doctor->client, NULL);

        for (unsigned i = 0; i < served->len; i++)
                if (!client_is_case(served->pdata[i]))
                        examine(doctor, served->pdata[i]);

        for (unsigned i = 0; i < doctor->config->batteries->len; i++) {
                const BatteryConfig *config = doctor->config->batteries->pdata[i];
                g_autoptr(GPtrArray) matches = client_list_batteries(doctor->client, config->name);

                if (matches->len == 0)
                        doctor_find(doctor, "config-differs", config->name, "Run 'systemctl reload gauged'",
                                    "This battery is in %s, but gauged does not serve it",
                                    doctor->config_path);
        }
}

void doctor_check_store(Doctor *doctor) {
        g_autoptr(GaugedManager) manager = NULL;

        if (manager_open(doctor->client, &manager, NULL) < 0)
                return;

        const char *problem = gauged_manager_get_store_problem(manager);
        if (problem && *problem)
                doctor_find(
                        doctor, "database", NULL,
                        "Make the state directory writable for gauged's user, on a file system with room",
                        "%s", problem);
}
