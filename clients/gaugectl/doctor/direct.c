/* Looks at chips and their lines without the daemon. */

#include <stdlib.h>

#include "chips/registers.h"
#include "clients/gaugectl/doctor/doctor.h"
#include "daemon/gpio/line.h"
#include "daemon/quiet.h"

#define QUIET_SUFFIX ".quiet"

static bool is_same_bus(const char *a, const char *b) {
        g_autofree char *real_a = realpath(a, NULL), *real_b = realpath(b, NULL);

        return streq(real_a ?: a, real_b ?: b);
}

/* The note of a battery that is no longer configured may be about any bus. */
static bool may_be_on(const Config *config, const char *path_element, const char *bus) {
        for (unsigned i = 0; i < config->batteries->len; i++) {
                const BatteryConfig *battery = config->batteries->pdata[i];

                if (streq(battery->path_element, path_element))
                        return is_same_bus(battery->bus, bus);
        }

        return true;
}

/* Any traffic wakes a chip that was shut down, so a note that we may not read counts too. */
static bool must_stay_quiet(Doctor *doctor, const char *name, const char *bus) {
        g_autoptr(GError) error = NULL;
        g_autoptr(GDir) directory = g_dir_open(doctor->state_directory, 0, &error);
        bool is_barred = !directory && error->code == G_FILE_ERROR_ACCES;

        if (bus_name_is_recording(bus))
                return false;

        for (const char *file; directory && (file = g_dir_read_name(directory));) {
                if (!g_str_has_suffix(file, QUIET_SUFFIX))
                        continue;

                g_autofree char *path = g_build_filename(doctor->state_directory, file, NULL);
                g_autofree char *element = g_strndup(file, strlen(file) - strlen(QUIET_SUFFIX));
                if (!may_be_on(doctor->config, element, bus))
                        continue;

                is_barred |= access(path, R_OK) < 0;
                if (quiet_is_noted(doctor->state_directory, &(BatteryConfig){ .path_element = element })) {
                        doctor_note(
                                doctor,
                                "Left %s alone: %s says that a chip was shut down, and a read would wake it",
                                name, path);
                        return true;
                }
        }

        if (is_barred)
                doctor_find(doctor, "permission", name, "Run 'sudo gaugectl doctor'",
                            "Cannot see in %s whether a chip was shut down, so the bus was left alone",
                            doctor->state_directory);
        return is_barred;
}

static Bus *open_bus(Doctor *doctor, const char *name, const char *bus_name) {
        g_autoptr(GError) error = NULL;
        Bus *bus = NULL;

        if (doctor_check_node(doctor, name, bus_name) && !must_stay_quiet(doctor, name, bus_name) &&
            bus_open(bus_name, &bus, &error) < 0)
                doctor_find_message(doctor, "bus", name, error->message);

        return bus;
}

static int examine_chip(Doctor *doctor, const char *name, Bus *bus, const ChipOptions *options,
                        GError **error) {
        g_autoptr(Chip) chip = NULL;
        Image image;

        int r = chip_open(bus, options, &chip, error);
        if (r >= 0)
                r = chip_read_image(chip, &image, error);
        if (r < 0)
                return r;

        /* A copy of the registers cannot show that one of the chip's addresses is dead. */
        const GPtrArray *warnings = chip_info(chip)->warnings;
        for (unsigned i = 0; i < warnings->len; i++)
                if (strstr(warnings->pdata[i], " at 0x"))
                        doctor_find_message(doctor, "no-answer", name, warnings->pdata[i]);

        doctor_check_gauge(doctor, name, options, &image);
        return 0;
}

/* Lines are shared, so any of the chips may be the one. */
static bool may_have_alert(const Doctor *doctor) {
        for (unsigned i = 0; i < doctor->patients->len; i++) {
                const Patient *patient = doctor->patients->pdata[i];

                if (image_may_pull_alrt(patient->part, &patient->image))
                        return true;
        }

        return false;
}

static void check_line(Doctor *doctor, const char *battery, const char *name, bool is_alrt) {
        g_autoptr(GError) error = NULL;
        g_autofree char *id = NULL;
        Line *line = NULL;

        if (!name)
                return;

        if (line_resolve(name, &id, &error) < 0 || line_open(id, true, &line, &error) < 0) {
                doctor_find_message(doctor, "line", battery, error->message);
                return;
        }

        int level = line_read(line);
        line_close(line);

        /* INTb is low until the daemon has read its flags. */
        if (level != 0 || !is_alrt)
                return;

        if (may_have_alert(doctor))
                doctor_note(
                        doctor,
                        "The ALRT line %s is low, perhaps for an alert; only the running daemon can tell "
                        "whether it is stuck",
                        name);
        else
                doctor_find(doctor, "line-stuck", battery, "Check its pull-up, and other devices on it",
                            "The ALRT line %s is stuck low: no gauge has its alerts enabled", name);
}

void doctor_examine_configured(Doctor *doctor) {
        g_autoptr(GPtrArray) reached = g_ptr_array_new();

        for (unsigned i = 0; i < doctor->config->batteries->len; i++) {
                BatteryConfig *battery = doctor->config->batteries->pdata[i];
                g_autoptr(Bus) bus = open_bus(doctor, battery->name, battery->bus);
                g_autoptr(GError) error = NULL;

                if (!bus)
                        continue;

                g_ptr_array_add(reached, battery);
                if (examine_chip(doctor, battery->name, bus, &battery->chip, &error) < 0)
                        doctor_find_message(doctor, "chip", battery->name, error->message);
        }

        for (unsigned i = 0; i < reached->len; i++) {
                const BatteryConfig *battery = reached->pdata[i];

                check_line(doctor, battery->name, battery->alert_gpio, true);
                check_line(doctor, battery->name, battery->interrupt_gpio, false);
        }
}

/* Says whether anything is at the address. */
static bool examine_address(Doctor *doctor, Bus *bus, uint8_t address) {
        g_autofree char *name = g_strdup_printf("0x%02x", address);
        g_autoptr(GError) error = NULL;

        int r = examine_chip(doctor, name, bus, &(ChipOptions){ .address = address }, &error);
        if (r < 0 && r != -ENXIO)
                doctor_find_message(doctor, "chip", name, error->message);

        return r != -ENXIO;
}

void doctor_examine_bus(Doctor *doctor, const char *bus_name) {
        g_autoptr(Bus) bus = open_bus(doctor, bus_name, bus_name);

        /* As far as the first that answers: the other addresses may belong to other devices. */
        if (!bus || examine_address(doctor, bus, CHIP_DEFAULT_ADDRESS))
                return;

        for (const uint8_t *address = chip_other_addresses; *address; address++)
                if (examine_address(doctor, bus, *address))
                        return;

        doctor_find(doctor, "no-answer", bus_name,
                    "Check SDA, SCL, ground and the pull-ups, and that the cell is connected: the chip runs "
                    "from it",
                    "Nothing answers at 0x36, or at the other addresses of these chips");
}
