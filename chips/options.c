/* What the owner says about a chip, checked against what the chip says. */

#include "chips/chip-private.h"

#define ASSUMED_SENSE_NOHM (10 * MILLI)

const Quantity chip_sense_resistor_quantity = { DIMENSION_RESISTANCE, "mOhm", 100 * MICRO, UNIT };

int chip_address_parse(const char *text, uint8_t *ret, GError **error) {
        int64_t address;

        int r = integer_parse(text, 0, 0xff, &address, error);
        if (r < 0)
                return r;

        if (address == 0x6c || address == 0x64 || address == 0x1a || address > 0x7f)
                return error_set(
                        error, -EINVAL,
                        "'%s' is an 8-bit address, as datasheets print them; use half of it, 0x%02x", text,
                        (unsigned) address / 2);
        if (streq(text, "36") || streq(text, "76") || streq(text, "32") || streq(text, "72"))
                return error_set(error, -EINVAL, "'%s' would be decimal; write 0x%s", text, text);
        if (address < 0x08 || address > 0x77)
                return error_set(error, -ERANGE, "'%s' is reserved on I2C; use 0x08 to 0x77", text);

        *ret = (uint8_t) address;
        return 0;
}

/* Beside a file, ChargeVoltage= is for the charger alone. */
static ModelSettings model_settings_of(const ChipOptions *options) {
        ModelSettings settings = options->model;

        if (settings.file && options->charger.current_na)
                settings.charge_voltage_nv = 0;
        return settings;
}

int chip_options_check(const ChipOptions *options, GError **error) {
        const Part *part = options->part;
        int64_t sense_nohm = options->sense_resistor_nohm;
        g_autofree Model *model = NULL;

        if (part && part->internal_sense_nohm &&
            (sense_nohm == 0 || sense_nohm == part->physical_sense_nohm))
                sense_nohm = part->internal_sense_nohm;

        ModelSettings settings = model_settings_of(options);
        int r = model_encode(&settings, sense_nohm ?: ASSUMED_SENSE_NOHM, &model, error);
        if (r < 0 || !part)
                return r;

        if (model && (!(part->family->capabilities & CAPABILITY_HOST_MODEL) || part->only_read))
                return error_set(error, -EINVAL, "gauged loads no model into a %s; remove the model's keys",
                                 part->name);
        if (options->series_cells > 1 && !part->in_series_packs)
                return error_set(error, -EINVAL, "a %s measures one cell; remove SeriesCells=", part->name);
        if (tuning_find_misfit(&options->tuning, part))
                return error_set(error, -EINVAL, "a %s %s; remove those keys", part->name,
                                 tuning_find_misfit(&options->tuning, part));
        if (options->model.copper_trace && part->internal_sense_nohm)
                return error_set(error, -EINVAL, "a %s senses inside; remove CopperTrace=", part->name);
        if (options->detect_removal && !part->family->detects_removal)
                return error_set(error, -EINVAL,
                                 "a %s cannot detect a removal; remove DetectRemoval=", part->name);

        return max20357_check_options(options, error);
}

void chip_choose_sense_resistor(Chip *chip) {
        const Part *part = chip->part;
        int64_t configured = chip->options.sense_resistor_nohm, stored = 0;

        if (chip->known[REG_NRSENSE] && chip->words[REG_NRSENSE] != 0xffff)
                stored = (chip->words[REG_NRSENSE] & chip->family->nrsense_mask) *
                         chip->family->nrsense_step_nohm;
        if (stored < chip_sense_resistor_quantity.min)
                stored = 0;

        if (part->internal_sense_nohm && configured && configured != part->internal_sense_nohm) {
                g_autofree char *own = quantity_format(part->internal_sense_nohm, DIMENSION_RESISTANCE);
                bool ignored = configured == part->physical_sense_nohm;

                chip_warn(chip, "A %s senses inside and scales as %s; %s", part->name, own,
                          ignored ? "ignoring the configured sense resistor"
                                  : "using the configured sense resistor all the same");
                if (ignored)
                        configured = 0;
        }

        chip->sense_resistor_nohm = configured ?: part->internal_sense_nohm ?: stored;
        if (chip->sense_resistor_nohm == 0) {
                chip->sense_resistor_nohm = ASSUMED_SENSE_NOHM;
                chip->info.sense_resistor_assumed = true;
                chip_warn(chip, "Assuming a sense resistor of 10mOhm, by which every current and charge "
                                "scales; give the real one with SenseResistor= or --rsense");
        }
}

static void check_settings(Chip *chip) {
        const Part *part = chip->part;

        if ((chip->info.capabilities & CAPABILITY_UNCOUNTED_CELLS) && chip->options.series_cells == 0)
                chip_warn(chip,
                          "A %s cannot count its cells, so one is assumed; say SeriesCells= or --cells",
                          part->name);
        if (!part->in_series_packs && chip->options.series_cells > 1)
                chip_warn(chip, "A %s measures one cell; ignoring the configured number", part->name);

        /* SBS packs halve or quarter the gain, and nothing says whether nRSense allows for that. */
        if (chip->known[REG_CGAIN] && ABS(chip->words[REG_CGAIN] - CGAIN_UNITY) > CGAIN_UNITY / 4)
                chip_warn(chip, "CGain is %04Xh, far from 0400h; check the current against a meter",
                          chip->words[REG_CGAIN]);
}

/* The gauge learns that the cell is full only from a charge that ends near IChgTerm. */
static void follow_charger(Chip *chip, Model *model) {
        int64_t termination_na = max20357_termination_na(chip);

        if (termination_na > 0 && format_encode(FORMAT_CURRENT, termination_na, chip->sense_resistor_nohm,
                                                &model->words[REG_ICHG_TERM]) >= 0)
                model->given[REG_ICHG_TERM] = true;
}

static int adopt_model(Chip *chip, GError **error) {
        g_autofree Model *model = NULL;

        bool takes_model = chip->family->capabilities & CAPABILITY_HOST_MODEL;

        ModelSettings settings = model_settings_of(&chip->options);

        int r = model_encode(&settings, chip->sense_resistor_nohm, &model, takes_model ? error : NULL);
        if (r < 0 && takes_model)
                return r;

        if (!takes_model && (model || r < 0))
                chip_warn(chip, "A %s keeps its model in nonvolatile memory; ignoring the configured one",
                          chip->part->name);
        if (!takes_model || !model || chip->info.read_only)
                return 0;

        if (model->kind == MODEL_EZ && chip->options.model.chemistry == CHEMISTRY_LIFEPO4)
                chip_warn(chip, "The EZ model gauges LiFePO4 poorly; have the cell characterised, and use "
                                "ModelFile=");

        follow_charger(chip, model);
        chip->model = g_steal_pointer(&model);
        return 0;
}

int chip_apply_options(Chip *chip, GError **error) {
        check_settings(chip);

        if (!chip->family->protector_bits && chip_flag(chip, REG_CONFIG, CONFIG_SHDN | CONFIG_COMMSH))
                chip_warn(chip, "Config.SHDN or COMMSH is set, so the gauge may shut down and stop learning "
                                "while the host sleeps");

        /* A swap of gauges that both keep their power shows only in what they have learned. */
        if ((chip->family->capabilities & CAPABILITY_HOST_MODEL) && !chip->info.read_only)
                chip->paces[REG_CYCLES] = chip->paces[REG_FULL_CAP_NOM] = PACE_FAST;

        if (chip_has(chip, REG_LEAK_CURR_REP) && chip_flag(chip, REG_NPROT_CFG2, NPROT_CFG2_CEEN))
                chip->paces[REG_LEAK_CURR_REP] = PACE_SLOW;

        if (chip->info.capabilities & CAPABILITY_PARALLEL)
                chip->paces[REG_LOCK] = PACE_SLOW;

        if (tuning_find_misfit(&chip->options.tuning, chip->part))
                chip_warn(chip, "A %s %s; ignoring those keys", chip->part->name,
                          tuning_find_misfit(&chip->options.tuning, chip->part));
        if (chip->options.tuning.dynamic_power && (chip->info.capabilities & CAPABILITY_DYNAMIC_POWER))
                chip_poll_dynamic_power(chip);

        return adopt_model(chip, error);
}
