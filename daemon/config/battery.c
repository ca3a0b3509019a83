#include "daemon/config/sections.h"

#include "chips/nv.h"
#include "common/text-file.h"
#include "daemon/gpio/line.h"

static const Quantity idle_current = { DIMENSION_CURRENT, "mA", MICRO, 10 * UNIT };
static const unsigned series_cells_max = SERIES_CELLS_MAX;
static const Quantity capacity = { DIMENSION_CHARGE, "mAh", MILLI, 2000 * UNIT };
static const Quantity current = { DIMENSION_CURRENT, "mA", MICRO, 512 * UNIT };
static const Quantity cell_voltage = { DIMENSION_VOLTAGE, "V", 1500 * MILLI, 4900 * MILLI };
static const Quantity thermistor_resistance = { DIMENSION_RESISTANCE, "kOhm", 10000 * UNIT, 100000 * UNIT };
static const Quantity percentage = { DIMENSION_PERCENT, "%", 0, 100 * UNIT };
static const Quantity empty_hold = { DIMENSION_PERCENT, "%", 0, 15500 * MILLI };

static const Quantity path_resistance = { DIMENSION_RESISTANCE, "mOhm", 0, 15 * UNIT };
static const Quantity current_gain = { DIMENSION_PERCENT, "%", 50 * UNIT, 150 * UNIT };
static const Quantity current_offset = { DIMENSION_CURRENT, "mA", -UNIT, UNIT };
static const unsigned led_count_max = 12, led_brightness_max = 31;

static const Word led_modes[] = {
        { "off", LED_OFF }, { "timer", LED_TIMER }, { "button", LED_BUTTON }, { "on", LED_ON }, {},
};

static const Word chemistries[] = {
        { "cobalt", CHEMISTRY_COBALT }, { "li-ion", CHEMISTRY_COBALT },
        { "lipo", CHEMISTRY_COBALT },   { "nca", CHEMISTRY_NCA },
        { "ncr", CHEMISTRY_NCA },       { "lifepo4", CHEMISTRY_LIFEPO4 },
        { "lfp", CHEMISTRY_LIFEPO4 },   {},
};

static const Word thermistors[] = {
        { "none", THERMISTOR_NONE },
        { "3435", THERMISTOR_3435 },
        { "3974", THERMISTOR_3974 },
        { "4550", THERMISTOR_4550 },
        {},
};

static int parse_key_name(const Assignment *assignment, GError **error) {
        int r = config_check_name(assignment->value, error);
        if (r < 0)
                return r;

        *(char **) assignment->field = g_strdup(assignment->value);
        return 0;
}

static int parse_key_location(const Assignment *assignment, GError **error) {
        int index = word_parse(assignment->value, (const char *const[]){ "pack", "board", NULL }, error);

        *(bool *) assignment->field = index == 1;
        return index;
}

/* A Value of 1 or 0. */
static int parse_key_switch(const Assignment *assignment, GError **error) {
        bool on = false;

        int r = boolean_parse(assignment->value, &on, error);

        *(Value *) assignment->field = value_of(on ? UNIT : 0);
        return r;
}

/* "off" is a hold at 0 %, not the default. */
static int parse_key_empty_hold(const Assignment *assignment, GError **error) {
        int r = parse_key_value(assignment, error);

        ((Value *) assignment->field)->known = true;
        return r;
}

static int parse_key_gain(const Assignment *assignment, GError **error) {
        int r = parse_key_value(assignment, error);

        ((Value *) assignment->field)->nano /= 100;
        return r;
}

static int parse_key_line(const Assignment *assignment, GError **error) {
        return line_name_parse(assignment->value, assignment->directory, assignment->field, error);
}

static int parse_key_model_file(const Assignment *assignment, GError **error) {
        g_autofree char *path = g_path_is_absolute(assignment->value)
                                        ? g_strdup(assignment->value)
                                        : g_build_filename(assignment->directory, assignment->value, NULL);

        return model_file_load(path, assignment->field, ((Config *) assignment->root)->warnings, error);
}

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

#define LIMIT_KEY(name, limit)                                                                              \
        { name, parse_key_value, FIELD(limits.values[limit]), &limit_quantities[limit] }

const Key battery_keys[] = {
        { "Bus", parse_key_bus, FIELD(bus) },
        { "Chip", parse_key_part, FIELD(chip.part) },
        { "Address", parse_key_address, FIELD(chip.address) },
        { "SenseResistor", parse_key_quantity, FIELD(chip.sense_resistor_nohm),
          &chip_sense_resistor_quantity },
        { "SeriesCells", parse_key_count, FIELD(chip.series_cells), &series_cells_max },
        { "IdleCurrent", parse_key_quantity, FIELD(chip.idle_current_na), &idle_current },
        { "ReadOnly", parse_key_boolean, FIELD(chip.read_only) },

        { "DesignCapacity", parse_key_quantity, FIELD(chip.model.design_capacity_nah), &capacity },
        { "TerminationCurrent", parse_key_quantity, FIELD(chip.model.termination_current_na), &current },
        { "EmptyVoltage", parse_key_quantity, FIELD(chip.model.empty_voltage_nv), &cell_voltage },
        { "RecoveryVoltage", parse_key_quantity, FIELD(chip.model.recovery_voltage_nv), &cell_voltage },
        { "ChargeVoltage", parse_key_quantity, FIELD(chip.model.charge_voltage_nv), &cell_voltage },
        { "Chemistry", parse_key_word, FIELD(chip.model.chemistry), chemistries },
        { "ModelFile", parse_key_model_file, FIELD(chip.model.file) },
        { "Thermistor", parse_key_word, FIELD(chip.model.thermistor), thermistors },
        { "ThermistorResistance", parse_key_quantity, FIELD(chip.model.thermistor_nohm),
          &thermistor_resistance },
        { "CopperTrace", parse_key_boolean, FIELD(chip.model.copper_trace) },
        { "FullHold", parse_key_switch, FIELD(chip.model.full_hold) },
        { "EmptyHold", parse_key_empty_hold, FIELD(chip.model.empty_hold), &empty_hold },

        { "ShadowFile", parse_key_path, FIELD(shadow_file) },
        { "VerifyOnInsertion", parse_key_boolean, FIELD(verify_on_insertion) },
        { "DynamicPower", parse_key_boolean, FIELD(chip.tuning.dynamic_power) },
        { "PackResistance", parse_key_value, FIELD(chip.tuning.pack_resistance_ohm), &path_resistance },
        { "SystemResistance", parse_key_value, FIELD(chip.tuning.system_resistance_ohm), &path_resistance },
        { "MinimumSystemVoltage", parse_key_value, FIELD(chip.tuning.system_minimum_v), &cell_voltage },
        { "CurrentGain", parse_key_gain, FIELD(chip.tuning.current_gain), &current_gain },
        { "CurrentOffset", parse_key_value, FIELD(chip.tuning.current_offset_a), &current_offset },
        { "Hibernate", parse_key_switch, FIELD(chip.tuning.hibernate) },
        { "LedCount", parse_key_count, FIELD(chip.tuning.led_count), &led_count_max },
        { "LedMode", parse_key_word, FIELD(chip.tuning.led_mode), led_modes },
        { "LedBrightness", parse_key_count, FIELD(chip.tuning.led_brightness), &led_brightness_max },

        { "GaugeLocation", parse_key_location, FIELD(on_board) },
        { "PackName", parse_key_name, FIELD(pack_name) },
        { "DetectRemoval", parse_key_boolean, FIELD(chip.detect_removal) },

        { "PowersSystem", parse_key_boolean, FIELD(powers_system) },
        { "NominalVoltage", parse_key_quantity, FIELD(cell.nominal_nv), &cell_voltage },
        { "FloorVoltage", parse_key_quantity, FIELD(cell.floor_nv), &cell_voltage },
        { "ChargerOnline", parse_key_charger, FIELD(charger) },

        { "ChargeLimit", parse_key_value, FIELD(charge_limit.stop_percent), &percentage },
        { "ChargeResume", parse_key_value, FIELD(charge_limit.resume_percent), &percentage },
        { "ChargeCurrentFile", parse_key_path, FIELD(current_file) },
        { "ChargeVoltageFile", parse_key_path, FIELD(voltage_file) },

        { "AlertGpio", parse_key_line, FIELD(alert_gpio) },
        LIMIT_KEY("AlertVoltageLow", LIMIT_VOLTAGE_LOW),
        LIMIT_KEY("AlertVoltageHigh", LIMIT_VOLTAGE_HIGH),
        LIMIT_KEY("AlertCurrentLow", LIMIT_CURRENT_LOW),
        LIMIT_KEY("AlertCurrentHigh", LIMIT_CURRENT_HIGH),
        LIMIT_KEY("AlertTemperatureLow", LIMIT_TEMPERATURE_LOW),
        LIMIT_KEY("AlertTemperatureHigh", LIMIT_TEMPERATURE_HIGH),
        LIMIT_KEY("AlertChargeLow", LIMIT_CHARGE_LOW),
        LIMIT_KEY("AlertChargeHigh", LIMIT_CHARGE_HIGH),
        LIMIT_KEY("AlertOvercurrent", LIMIT_OVERCURRENT),
        LIMIT_KEY("AlertShortCircuit", LIMIT_SHORT_CIRCUIT),
        { "AlertPercentStep", parse_key_switch, FIELD(limits.values[LIMIT_PERCENT_STEP]) },
        {},
};

int battery_config_add(void *root, const char *name, unsigned line, void **ret_object, GError **error) {
        Config *config = root;
        char *element;

        int r = config_claim_name(config, name, &element, error);
        if (r < 0)
                return r;

        BatteryConfig *battery = g_atomic_rc_box_new0(BatteryConfig);
        battery->name = g_strdup(name);
        battery->path_element = element;
        battery->line = line;
        battery->powers_system = true;
        battery->chip.address = CHIP_DEFAULT_ADDRESS;

        g_ptr_array_add(config->batteries, battery);
        *ret_object = battery;
        return 0;
}

static int load_shadow(BatteryConfig *battery, GError **error) {
        g_auto(GStrv) lines = NULL;

        if (!battery->chip.part || !(chip_part_capabilities(battery->chip.part) & CAPABILITY_NONVOLATILE) ||
            battery->chip.read_only)
                return error_set(error, -EINVAL,
                                 "ShadowFile= needs a Chip= with nonvolatile memory, and no ReadOnly=");

        int r = text_file_read_lines(battery->shadow_file, TEXT_FILE_SIZE_MAX, &lines, error);
        if (r < 0)
                return r;

        battery->shadow = g_new0(Image, 1);
        return nv_file_parse(battery->chip.part, battery->shadow_file, lines, NULL, battery->shadow, error);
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

        if (!battery->on_board && (battery->pack_name || battery->chip.detect_removal))
                return error_set(error, -EINVAL,
                                 "PackName= and DetectRemoval= are for a gauge that stays when the pack "
                                 "goes; add GaugeLocation=board");

        if (battery->charger.kind == CHARGER_PACK_VOLTAGE || battery->charger.kind == CHARGER_DBUS)
                return error_set(error, -EINVAL,
                                 "this kind of ChargerOnline= is for a [Group]; use file:PATH or gpio:LINE");

        bool is_lifepo4 = model_chemistry(&battery->chip.model) == CHEMISTRY_LIFEPO4;
        battery->cell.nominal_nv = battery->cell.nominal_nv ?: (is_lifepo4 ? 3200 : 3700) * MILLI;
        battery->cell.floor_nv = battery->cell.floor_nv ?: (is_lifepo4 ? 2600 : 3000) * MILLI;

        Value *percent_step = &battery->limits.values[LIMIT_PERCENT_STEP];
        percent_step->known = percent_step->nano != 0;
        battery->poll_interval_usec = config->poll_interval_usec;

        Value stop = battery->charge_limit.stop_percent;
        battery->charge_limit = charge_limit_make(stop.known ? stop : value_of(80 * UNIT),
                                                  battery->charge_limit.resume_percent);
        battery->charge_limit.enabled = stop.known;

        if ((stop.known || battery->current_file || battery->voltage_file) &&
            !(chip_part_capabilities(battery->chip.part) & CAPABILITY_CHARGER))
                return error_set(
                        error, -EINVAL,
                        "this chip has no say in charging; remove ChargeLimit= and the charger's files");

        if (battery->verify_on_insertion &&
            (!(chip_part_capabilities(battery->chip.part) & CAPABILITY_AUTHENTICATION) ||
             battery->chip.read_only))
                return error_set(
                        error, -EINVAL,
                        "this chip cannot authenticate, or is read-only; remove VerifyOnInsertion=");

        int r = charge_limit_check(&battery->charge_limit, error);
        if (r >= 0)
                r = dock_config_finish(battery, config, error);
        if (r >= 0 && battery->shadow_file)
                r = load_shadow(battery, error);
        if (r >= 0)
                r = chip_options_check(&battery->chip, error);
        if (r < 0)
                return r;

        return limits_check(&battery->limits, chip_part_capabilities(battery->chip.part),
                            battery->chip.sense_resistor_nohm, error);
}

BatteryConfig *battery_config_ref(BatteryConfig *config) {
        return g_atomic_rc_box_acquire(config);
}

static void battery_config_clear(void *data) {
        BatteryConfig *config = data;

        g_free(config->name);
        g_free(config->path_element);
        g_free(config->bus);
        g_free(config->current_file);
        g_free(config->voltage_file);
        g_free(config->charger.target);
        g_free(config->alert_gpio);
        g_free(config->interrupt_gpio);
        g_free(config->case_of);
        battery_config_unref(config->case_config);
        g_free(config->pack_name);
        g_free(config->shadow_file);
        g_free(config->shadow);
        g_free(config->chip.model.file);
}

void battery_config_unref(BatteryConfig *config) {
        if (config)
                g_atomic_rc_box_release_full(config, battery_config_clear);
}
