#include "daemon/config/battery.h"

#include "common/text-file.h"

static const Quantity idle_current = { DIMENSION_CURRENT, "mA", MICRO, 10 * UNIT };
static const unsigned series_cells_max = SERIES_CELLS_MAX;

static int parse_key_bus(const Assignment *assignment, GError **error) {
        return bus_name_parse(assignment->value, assignment->directory, assignment->field, error);
}

static int parse_key_part(const Assignment *assignment, GError **error) {
        return chip_part_parse(assignment->value, assignment->field, error);
}

static int parse_key_address(const Assignment *assignment, GError **error) {
        return chip_address_parse(assignment->value, assignment->field, error);
}

#define FIELD(member) offsetof(BatteryConfig, member)

const Key battery_keys[] = {
        { "Bus", parse_key_bus, FIELD(bus) },
        { "Chip", parse_key_part, FIELD(chip.part) },
        { "Address", parse_key_address, FIELD(chip.address) },
        { "SenseResistor", parse_key_quantity, FIELD(chip.sense_resistor_nohm),
          &chip_sense_resistor_quantity },
        { "SeriesCells", parse_key_count, FIELD(chip.series_cells), &series_cells_max },
        { "IdleCurrent", parse_key_quantity, FIELD(chip.idle_current_na), &idle_current },
        { "ReadOnly", parse_key_boolean, FIELD(chip.read_only) },
        {},
};

static char *path_element_of(const char *name) {
        GString *element = g_string_new(NULL);

        for (const char *p = name; *p; p++)
                if (g_ascii_isalnum(*p) || *p == '_')
                        g_string_append_c(element, *p);
                else
                        g_string_append_printf(element, "_%02x", (unsigned char) *p);

        return g_string_free(element, FALSE);
}

int battery_config_add(void *root, const char *name, unsigned line, void **ret_object, GError **error) {
        Config *config = root;
        g_autofree char *printable = text_printable(name), *element = path_element_of(name);

        if (strlen(name) > BATTERY_NAME_SIZE_MAX || !streq(printable, name) || strpbrk(name, ";[]") ||
            name[0] == '-')
                return error_set(
                        error, -EINVAL,
                        "this name cannot be used; take up to %d bytes, without control characters, "
                        "brackets, ';' or a leading '-'",
                        BATTERY_NAME_SIZE_MAX);

        for (unsigned i = 0; i < config->batteries->len; i++) {
                const BatteryConfig *other = config->batteries->pdata[i];

                if (strcaseeq(other->path_element, element))
                        return error_set(error, -EINVAL,
                                         "line %u already has a battery '%s'; rename one of the two",
                                         other->line, other->name);
        }

        BatteryConfig *battery = g_atomic_rc_box_new0(BatteryConfig);
        battery->name = g_strdup(name);
        battery->path_element = g_steal_pointer(&element);
        battery->line = line;
        battery->chip.address = CHIP_DEFAULT_ADDRESS;

        g_ptr_array_add(config->batteries, battery);
        *ret_object = battery;
        return 0;
}

int battery_config_finish(BatteryConfig *battery, const Config *config, GError **error) {
        if (!battery->bus)
                return error_set(error, -EINVAL,
                                 "battery '%s' has no bus; add a line such as Bus=/dev/i2c-1",
                                 battery->name);

        for (unsigned i = 0; config->batteries->pdata[i] != battery; i++) {
                const BatteryConfig *other = config->batteries->pdata[i];

                /* Any number may look at one dump. */
                if (streq(other->bus, battery->bus) && other->chip.address == battery->chip.address &&
                    !bus_name_is_recording(battery->bus))
                        return error_set(error, -EINVAL,
                                         "battery '%s' has the same bus and address as '%s' in line %u; set "
                                         "another Bus= or Address=",
                                         battery->name, other->name, other->line);
        }

        battery->poll_interval_usec = config->poll_interval_usec;
        return 0;
}

BatteryConfig *battery_config_ref(BatteryConfig *config) {
        return g_atomic_rc_box_acquire(config);
}

static void battery_config_clear(void *data) {
        BatteryConfig *config = data;

        g_free(config->name);
        g_free(config->path_element);
        g_free(config->bus);
}

void battery_config_unref(BatteryConfig *config) {
        if (config)
                g_atomic_rc_box_release_full(config, battery_config_clear);
}
