/* The keys of a [Battery] that is charged from a case. */

#include "daemon/config/sections.h"
#include "daemon/gpio/line.h"

#define CASE_SUFFIX "-case"

static const Quantity charge_current = { DIMENSION_CURRENT, "mA", 5 * MILLI, 10 * UNIT };
static const Quantity input_limit = { DIMENSION_CURRENT, "mA", 3125 * MICRO, 10 * UNIT };
static const Quantity precharge_current = { DIMENSION_CURRENT, "mA", 250 * MICRO, 60 * MILLI };
static const Quantity step_voltage = { DIMENSION_VOLTAGE, "V", 3800 * MILLI, 4550 * MILLI };
static const Quantity precharge_voltage = { DIMENSION_VOLTAGE, "V", 2700 * MILLI, 3400 * MILLI };
static const Quantity recharge_drop = { DIMENSION_VOLTAGE, "mV", 50 * MILLI, 200 * MILLI };
static const Quantity zone_drop = { DIMENSION_VOLTAGE, "mV", 0, 150 * MILLI };
static const Quantity zone_share = { DIMENSION_PERCENT, "%", 20 * UNIT, 100 * UNIT };
static const Quantity safety_timer = { DIMENSION_DURATION, "min", 4500 * UNIT, 36000 * UNIT };
static const Quantity precharge_timer = { DIMENSION_DURATION, "min", 1800 * UNIT, 14400 * UNIT };
static const Quantity maintain_timer = { DIMENSION_DURATION, "min", 0, 3600 * UNIT };
static const Quantity cold = { DIMENSION_TEMPERATURE, "C", -20 * UNIT, 15 * UNIT };
static const Quantity cool = { DIMENSION_TEMPERATURE, "C", -10 * UNIT, 25 * UNIT };
static const Quantity warm = { DIMENSION_TEMPERATURE, "C", 20 * UNIT, 55 * UNIT };
static const Quantity hot = { DIMENSION_TEMPERATURE, "C", 35 * UNIT, 70 * UNIT };
static const Quantity moisture = { DIMENSION_RESISTANCE, "kOhm", 1000 * UNIT, 1500000 * UNIT };
static const Quantity watchdog_timeout = { DIMENSION_DURATION, "s", 4 * UNIT, 32 * UNIT };

static const Word watchdogs[] = {
        { "off", RESET_NONE }, { "soft", RESET_SOFT }, { "hard", RESET_HARD }, { "both", RESET_BOTH }, {},
};

/* A Value that "off" must not leave at its default. */
static int parse_key_given(const Assignment *assignment, GError **error) {
        Value *value = assignment->field;

        value->known = true;
        return quantity_parse(assignment->value, assignment->key->argument, &value->nano, error);
}

static int parse_key_refusals(const Assignment *assignment, GError **error) {
        g_auto(GStrv) words = g_strsplit_set(assignment->value, ";, \t", -1);
        LinkSettings *settings = assignment->field;

        settings->refusals_given = true;
        for (char **word = words; *word && !strcaseeq(assignment->value, "none"); word++) {
                int index = **word ? word_parse(*word, case_request_names, error) : 0;
                if (index < 0)
                        return index;

                settings->refusals |= **word ? BIT(index) : 0;
        }

        return 0;
}

static int parse_key_interrupt(const Assignment *assignment, GError **error) {
        g_autofree char *name = NULL;

        int r = line_name_parse(assignment->value, assignment->directory, &name, error);
        if (r < 0)
                return r;

        *(char **) assignment->field = line_name_of_intb(name);
        return 0;
}

#define FIELD(member) offsetof(BatteryConfig, member)
#define CHARGER(member) FIELD(chip.charger.member)

const Key dock_keys[] = {
        { "ChargeCurrent", parse_key_quantity, CHARGER(current_na), &charge_current },
        { "MaxChargeCurrent", parse_key_quantity, CHARGER(cell_current_max_na), &charge_current },
        { "InputCurrentLimit", parse_key_quantity, CHARGER(input_limit_na), &input_limit },
        { "StepCurrent", parse_key_quantity, CHARGER(step_current_na), &charge_current },
        { "StepVoltage", parse_key_quantity, CHARGER(step_voltage_nv), &step_voltage },
        { "PrechargeCurrent", parse_key_quantity, CHARGER(precharge_current_na), &precharge_current },
        { "PrechargeVoltage", parse_key_quantity, CHARGER(precharge_voltage_nv), &precharge_voltage },
        { "RechargeDrop", parse_key_quantity, CHARGER(recharge_drop_nv), &recharge_drop },
        { "SafetyTimer", parse_key_given, CHARGER(safety_timer_s), &safety_timer },
        { "PrechargeTimer", parse_key_given, CHARGER(precharge_timer_s), &precharge_timer },
        { "MaintainTimer", parse_key_given, CHARGER(maintain_timer_s), &maintain_timer },
        { "ColdBelow", parse_key_given, CHARGER(cold_c), &cold },
        { "CoolBelow", parse_key_given, CHARGER(cool_c), &cool },
        { "WarmAbove", parse_key_given, CHARGER(warm_c), &warm },
        { "HotAbove", parse_key_given, CHARGER(hot_c), &hot },
        { "CoolCurrent", parse_key_given, CHARGER(cool_current_percent), &zone_share },
        { "WarmCurrent", parse_key_given, CHARGER(warm_current_percent), &zone_share },
        { "CoolVoltageDrop", parse_key_given, CHARGER(cool_drop_v), &zone_drop },
        { "WarmVoltageDrop", parse_key_given, CHARGER(warm_drop_v), &zone_drop },

        { "InterruptGpio", parse_key_interrupt, FIELD(interrupt_gpio) },
        { "RefuseRequests", parse_key_refusals, FIELD(chip.link) },
        { "MoistureThreshold", parse_key_quantity, FIELD(chip.link.moisture_threshold_nohm), &moisture },
        { "Watchdog", parse_key_word, FIELD(chip.link.watchdog), watchdogs },
        { "WatchdogTimeout", parse_key_usec, FIELD(chip.link.watchdog_usec), &watchdog_timeout },
        {},
};

/* The structure starts zeroed, and a key that is given leaves some byte of it otherwise. */
static bool any_given(const void *settings, size_t size) {
        for (size_t i = 0; i < size; i++)
                if (((const uint8_t *) settings)[i])
                        return true;

        return false;
}

int dock_config_finish(BatteryConfig *battery, const Config *config, GError **error) {
        const ChipOptions *chip = &battery->chip;
        bool has_charger_keys = any_given(&chip->charger, sizeof(chip->charger));
        bool has_keys =
                has_charger_keys || any_given(&chip->link, sizeof(chip->link)) || battery->interrupt_gpio;
        bool has_link = chip->part && (chip_part_capabilities(chip->part) & CAPABILITY_LINK);

        if (has_keys && (!has_link || chip->read_only))
                return error_set(error, -EINVAL,
                                 "the keys for a charger and a case need Chip=max20357, and no ReadOnly=");
        if (!has_link)
                return 0;

        if (has_charger_keys && !chip->charger.current_na)
                return error_set(error, -EINVAL, "the charger's keys need ChargeCurrent= as well");
        if (battery->charge_limit.enabled && !has_charger_keys)
                return error_set(error, -EINVAL,
                                 "ChargeLimit= needs the charger to be ours; add ChargeCurrent=");
        if (battery->interrupt_gpio && g_strcmp0(battery->interrupt_gpio, battery->alert_gpio) == 0)
                return error_set(error, -EINVAL, "INTb and ALRT need a line each; correct InterruptGpio=");

        g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);
        chip_options_review(chip, warnings);
        for (unsigned i = 0; i < warnings->len; i++)
                g_ptr_array_add(config->warnings,
                                g_strconcat(battery->name, ": ", warnings->pdata[i], NULL));

        battery->case_config = g_atomic_rc_box_new0(BatteryConfig);
        battery->case_config->name = g_strconcat(battery->name, CASE_SUFFIX, NULL);
        battery->case_config->case_of = g_strdup(battery->name);

        int r = config_claim_name(config, battery->case_config->name, &battery->case_config->path_element,
                                  error);
        return r < 0 ? error_prefix(error, r, "its case is named '%s': ", battery->case_config->name) : 0;
}
