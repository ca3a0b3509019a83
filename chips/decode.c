/* From the words last read to a Reading. */

#include "chips/chip-private.h"

/* Across the sense resistor: 5 mA at 10 mOhm, which is above the ADC's offset and noise. */
#define DEFAULT_IDLE_NV (50 * MICRO)

#define EMPTY_PERCENT_MAX (5 * UNIT)
#define NNV_CFG0_ENDC BIT(4)
#define NO_ESTIMATE 0xffff

void chip_decode_cells(const Chip *chip, unsigned n_cells, Reading *reading) {
        for (unsigned i = 0; i < n_cells; i++)
                if (!chip->known[REG_CELL1 + i])
                        return;

        for (unsigned i = 0; i < n_cells; i++)
                reading->cell_voltages_v[i] = chip_value(chip, REG_CELL1 + i, FORMAT_VOLTAGE);
        reading->n_cell_voltages = n_cells;
}

static void decode_voltages(const Chip *chip, Reading *reading) {
        if (chip->family->decode_voltages) {
                chip->family->decode_voltages(chip, reading);
                return;
        }

        reading->voltage_v = chip_value(chip, REG_VCELL, FORMAT_VOLTAGE);
        reading->series_cells = chip->part->in_series_packs ? MAX(chip->options.series_cells, 1U) : 1;
        reading->voltage_v.nano *= reading->series_cells;
}

static bool is_ruled_out(const Chip *chip, const ProtectorBit *meaning) {
        return meaning->is_possible && !meaning->is_possible(chip);
}

static bool has_possible_meaning(const Chip *chip, unsigned bit) {
        for (const ProtectorBit *b = chip->family->protector_bits; b->name; b++)
                if (b->bit == bit && !is_ruled_out(chip, b))
                        return true;

        return false;
}

static void decode_protector(const Chip *chip, Reading *reading) {
        size_t n_flags = 0, n_faults = 0;

        /* No cell is too hot and too cold at once: all ones is a word that was lost on the bus. */
        if (!chip->known[REG_PROT_STATUS] || chip->words[REG_PROT_STATUS] == 0xffff)
                return;

        reading->protector_known = true;
        for (const ProtectorBit *b = chip->family->protector_bits; b->name; b++) {
                if (!chip_flag(chip, REG_PROT_STATUS, BIT(b->bit)) ||
                    (is_ruled_out(chip, b) && has_possible_meaning(chip, b->bit)))
                        continue;

                reading->protector_flags[n_flags++] = b->name;
                if (!b->is_normal)
                        reading->faults[n_faults++] = b->name;
        }
}

static Value decode_estimate(const Chip *chip, Register reg) {
        return chip->words[reg] == NO_ESTIMATE ? (Value){} : chip_value(chip, reg, FORMAT_TIME);
}

int chip_direction(const Chip *chip, Value current) {
        int64_t idle_na =
                chip->options.idle_current_na ?: DEFAULT_IDLE_NV * UNIT / chip->sense_resistor_nohm;

        return (current.nano > idle_na) - (current.nano < -idle_na);
}

static State decode_state(const Chip *chip, const Reading *reading, Value flow) {
        bool charging = chip_direction(chip, flow) > 0, discharging = chip_direction(chip, flow) < 0;
        bool at_100 = reading->percentage.known && reading->percentage.nano == 100 * UNIT;

        if (!flow.known)
                return STATE_UNKNOWN;
        /* EDet stays set up to the recovery voltage, which is half way through a charge. */
        if (!charging && chip_flag(chip, REG_FSTAT, FSTAT_EDET) &&
            reading->percentage.nano <= EMPTY_PERCENT_MAX)
                return STATE_EMPTY;
        if (discharging)
                return STATE_DISCHARGING;
        if (chip_flag(chip, REG_FSTAT, FSTAT_FQ) || (at_100 && !charging) ||
            (reading->protector_known && chip_flag(chip, REG_PROT_STATUS, PROT_STATUS_FULL)))
                return STATE_FULL;

        return charging ? STATE_CHARGING : STATE_IDLE;
}

static Value multiply(Value a, Value b) {
        /* In millionths first: 82 V times 512 A does not fit otherwise. */
        return a.known && b.known
                       ? value_of(divide_rounded(
                                 divide_rounded(a.nano, MICRO) * divide_rounded(b.nano, MICRO), 1000))
                       : (Value){};
}

bool chip_decode_stored(Chip *chip, Reading *ret) {
        /* In tenths of a microvolt hour across the resistor, by nDesignCap.QScale. */
        static const int64_t packed_steps[] = { 125, 250, 500, 1000, 1250, 2000, 2500, 5000 };
        uint16_t word = chip->words[REG_NDESIGN_CAP];
        bool is_packed = chip->family->capabilities & CAPABILITY_PARALLEL;
        bool is_used = is_packed || !chip_has(chip, REG_NNV_CFG0) ||
                       (chip_read_stable(chip, REG_NNV_CFG0, NULL) >= 0 &&
                        chip_flag(chip, REG_NNV_CFG0, NNV_CFG0_ENDC));

        *ret = (Reading){ .sense_resistor_ohm = value_of(chip->sense_resistor_nohm) };
        chip_decode_protector_details(chip, &ret->protector);

        if (chip->known[REG_NDESIGN_CAP] && is_used)
                ret->charge_design_ah = value_of(
                        is_packed ? bits(word, 15, 6) * packed_steps[bits(word, 2, 0)] * 100 * UNIT /
                                            chip->sense_resistor_nohm
                                  : format_decode(FORMAT_CAPACITY, word, chip->sense_resistor_nohm));

        return chip->known[REG_NDESIGN_CAP] || chip->known[REG_NRSENSE] || chip->info.serial[0];
}

void chip_decode(const Chip *chip, Reading *ret) {
        *ret = (Reading){ .sense_resistor_ohm = value_of(chip->sense_resistor_nohm) };

        decode_protector(chip, ret);
        chip_decode_protector_details(chip, &ret->protector);

        /* For a second or two after a reset the outputs are not measurements. */
        if (chip_flag(chip, REG_FSTAT, FSTAT_DNR))
                return;

        decode_voltages(chip, ret);
        ret->current_a = chip_value(chip, REG_CURRENT, FORMAT_CURRENT);
        ret->average_current_a = chip_value(chip, REG_AVG_CURRENT, FORMAT_CURRENT);
        ret->power_w = multiply(ret->voltage_v, ret->current_a);
        ret->temperature_c = chip_value(chip, REG_TEMP, FORMAT_TEMPERATURE);
        ret->charge_ah = chip_value(chip, REG_REP_CAP, FORMAT_CAPACITY);
        ret->charge_full_ah = chip_value(chip, REG_FULL_CAP_REP, FORMAT_CAPACITY);
        ret->charge_design_ah = chip_value(chip, REG_DESIGN_CAP, FORMAT_CAPACITY);
        ret->health_percent = chip_value(chip, REG_AGE, FORMAT_PERCENT);
        ret->resistance_ohm = chip_value(chip, REG_RCELL, FORMAT_RESISTANCE);

        /* Real chips overshoot. */
        ret->percentage = chip_value(chip, REG_REP_SOC, FORMAT_PERCENT);
        ret->percentage.nano = MIN(ret->percentage.nano, 100 * UNIT);

        if (chip->known[REG_CYCLES])
                ret->cycles = value_of(chip_cycles_percent(chip, chip->words[REG_CYCLES]) * (UNIT / 100));

        Value flow = ret->average_current_a.known ? ret->average_current_a : ret->current_a;
        if (flow.nano < 0)
                ret->time_to_empty_s = decode_estimate(chip, REG_TTE);
        if (flow.nano > 0)
                ret->time_to_full_s = decode_estimate(chip, REG_TTF);

        ret->is_at_rest = chip_direction(chip, flow) == 0;
        ret->state = decode_state(chip, ret, flow);

        chip_decode_dynamic_power(chip, &ret->dynamic_power);
        ret->dynamic_power.peak_w.nano *= MAX(ret->series_cells, 1U); /* The chip reckons with one cell. */
        ret->dynamic_power.sustained_w.nano *= MAX(ret->series_cells, 1U);
        if (chip->family->decode_charger)
                chip->family->decode_charger(chip, ret);
}
