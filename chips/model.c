/* From the owner's settings to register words (MAX1726x user guide, "Application Specific Registers"). */

#include "chips/chip-private.h"

#define MODEL_CFG_R100 BIT(13)
#define MODEL_CFG_VCHG BIT(10)
#define VCHG_ABOVE_NV (4275 * MILLI)

/* At the default of 95 % the EZ model may never see "full". */
#define EZ_FULL_SOC_THR 0x5005

#define SOC_HOLD_DEFAULT 0x1002
#define SOC_HOLD_FULL BIT(12)
#define SOC_HOLD_EMPTY_MASK 0x001f
#define COPPER_CG_TEMP_CO 0x20c8

static const struct {
        unsigned model_id;
        int64_t empty_nv, recovery_nv;
} chemistries[] = {
        [CHEMISTRY_UNSET] = { 0, 3300 * MILLI, 3880 * MILLI },
        [CHEMISTRY_COBALT] = { 0, 3300 * MILLI, 3880 * MILLI },
        [CHEMISTRY_NCA] = { 2, 3300 * MILLI, 3880 * MILLI },
        /* The chip's own 3.3 V lies on this chemistry's plateau. */
        [CHEMISTRY_LIFEPO4] = { 6, 2800 * MILLI, 3200 * MILLI },
};

static const struct {
        uint16_t tgain, toff, curve;
} thermistors[] = {
        [THERMISTOR_3435] = { 0xee56, 0x1da4, 0x25 },
        [THERMISTOR_3974] = { 0xf49a, 0x16a1, 0x64 },
        [THERMISTOR_4550] = { 0xf284, 0x18e8, 0x35 },
};

static void give(Model *model, Register reg, uint16_t word) {
        model->words[reg] = word;
        model->given[reg] = true;
}

static int give_scaled(Model *model, Register reg, Format format, const char *key, int64_t value,
                       int64_t sense_nohm, GError **error) {
        uint16_t word = 0;

        /* The chip's capacities must have room to grow as it learns. */
        if (format_encode(format, value, sense_nohm, &word) >= 0 && word > 0 && word <= INT16_MAX) {
                give(model, reg, word);
                return 0;
        }

        Dimension dimension = format == FORMAT_CAPACITY ? DIMENSION_CHARGE : DIMENSION_CURRENT;
        g_autofree char *text = quantity_format(value, dimension);
        g_autofree char *resistor = quantity_format(sense_nohm, DIMENSION_RESISTANCE);
        g_autofree char *min = quantity_format(format_decode(format, 1, sense_nohm), dimension);
        g_autofree char *max = quantity_format(format_decode(format, INT16_MAX, sense_nohm), dimension);

        return error_set(error, -ERANGE,
                         "%s=%s does not fit its register with a sense resistor of %s; use %s to %s, or "
                         "check SenseResistor=",
                         key, text, resistor, min, max);
}

static int encode_ez(const ModelSettings *s, int64_t sense_nohm, Model *model, GError **error) {
        int64_t empty_nv = s->empty_voltage_nv ?: chemistries[s->chemistry].empty_nv;
        int64_t recovery_nv =
                s->recovery_voltage_nv ?: MAX(chemistries[s->chemistry].recovery_nv, empty_nv + 120 * MILLI);
        int64_t empty_steps = divide_rounded(empty_nv, 10 * MILLI),
                recovery_steps = divide_rounded(recovery_nv, 40 * MILLI);

        if (recovery_steps * 4 <= empty_steps)
                return error_set(error, -ERANGE,
                                 "RecoveryVoltage= must be at least 40mV above EmptyVoltage=");

        int r = give_scaled(model, REG_DESIGN_CAP, FORMAT_CAPACITY, "DesignCapacity", s->design_capacity_nah,
                            sense_nohm, error);
        if (r < 0)
                return r;

        /* Full is seen from an eighth of this up to 1.25 times it, so C/10 suits most chargers. */
        r = give_scaled(model, REG_ICHG_TERM, FORMAT_CURRENT, "TerminationCurrent",
                        s->termination_current_na ?: s->design_capacity_nah / 10, sense_nohm, error);
        if (r < 0)
                return r;

        give(model, REG_VEMPTY, (uint16_t) (empty_steps << 7 | recovery_steps));
        give(model, REG_FULL_SOC_THR, EZ_FULL_SOC_THR);
        give(model, REG_MODEL_CFG,
             chemistries[s->chemistry].model_id << 4 |
                     (s->charge_voltage_nv > VCHG_ABOVE_NV ? MODEL_CFG_VCHG : 0));
        return 0;
}

static int encode_board(const ModelSettings *s, Model *model, GError **error) {
        uint16_t hold = SOC_HOLD_DEFAULT;

        if (s->thermistor_nohm != 0 && s->thermistor_nohm != 10000 * UNIT &&
            s->thermistor_nohm != 100000 * UNIT)
                return error_set(error, -ERANGE, "ThermistorResistance= must be 10kOhm or 100kOhm");
        if (s->thermistor_nohm != 0 && s->thermistor == THERMISTOR_NONE)
                return error_set(error, -EINVAL, "ThermistorResistance= needs Thermistor= as well");

        if (s->thermistor != THERMISTOR_NONE) {
                model->has_thermistor = true;
                give(model, REG_TGAIN, thermistors[s->thermistor].tgain);
                give(model, REG_TOFF, thermistors[s->thermistor].toff);
                /* The high byte belongs to current sensing. */
                give(model, REG_CURVE,
                     (model->words[REG_CURVE] & 0xff00) | thermistors[s->thermistor].curve);
        }
        if (s->thermistor_nohm != 0)
                give(model, REG_MODEL_CFG,
                     (model->words[REG_MODEL_CFG] & ~MODEL_CFG_R100) |
                             (s->thermistor_nohm > 10000 * UNIT ? MODEL_CFG_R100 : 0));

        if (s->full_hold.known && s->full_hold.nano == 0)
                hold &= ~SOC_HOLD_FULL;
        if (s->empty_hold.known)
                hold = (hold & ~SOC_HOLD_EMPTY_MASK) |
                       (uint16_t) divide_rounded(s->empty_hold.nano, UNIT / 2);

        give(model, REG_SOC_HOLD, hold);
        give(model, REG_CG_TEMP_CO, s->copper_trace ? COPPER_CG_TEMP_CO : 0);
        return 0;
}

int model_encode(const ModelSettings *s, int64_t sense_resistor_nohm, Model **ret, GError **error) {
        bool has_ez_keys = s->design_capacity_nah || s->termination_current_na || s->empty_voltage_nv ||
                           s->recovery_voltage_nv || s->charge_voltage_nv || s->chemistry;
        bool has_board_keys = s->thermistor || s->thermistor_nohm || s->copper_trace || s->full_hold.known ||
                              s->empty_hold.known;
        Model model = s->file ? *s->file : (Model){ MODEL_EZ };

        if (s->file && has_ez_keys)
                return error_set(error, -EINVAL,
                                 "ModelFile= gives the capacity, the chemistry, the termination current and "
                                 "the voltages; remove their keys");

        if (!s->file && !s->design_capacity_nah) {
                *ret = NULL;
                return has_ez_keys || has_board_keys
                               ? error_set(error, -EINVAL,
                                           "the model is incomplete; add DesignCapacity= or ModelFile=")
                               : 0;
        }

        int r = s->file ? 0 : encode_ez(s, sense_resistor_nohm, &model, error);
        if (r >= 0)
                r = encode_board(s, &model, error);
        if (r < 0)
                return r;

        *ret = g_memdup2(&model, sizeof(model));
        return 0;
}

Chemistry model_chemistry(const ModelSettings *settings) {
        if (settings->file &&
            bits(settings->file->words[REG_MODEL_CFG], 7, 4) == chemistries[CHEMISTRY_LIFEPO4].model_id)
                return CHEMISTRY_LIFEPO4;

        return settings->chemistry;
}

static void hash_word(GChecksum *sum, unsigned address, uint16_t word) {
        const guchar bytes[] = { address >> 8, address & 0xff, word >> 8, word & 0xff };

        g_checksum_update(sum, bytes, sizeof(bytes));
}

/* What is learned holds for a cell and its scale, whatever the thresholds around them. */
static bool describes_cell(Register reg) {
        return reg == REG_DESIGN_CAP || reg == REG_MODEL_CFG || reg == REG_RCOMP0 || reg == REG_TEMP_CO ||
               reg == REG_RCOMP_SEG || (reg >= REG_QR_TABLE00 && reg <= REG_QR_TABLE30);
}

/* Fingerprints are stored, so they go by the chip's addresses and not by our enumeration. */
void model_fingerprint(const Chip *chip, bool cell_only, char ret[static FINGERPRINT_SIZE]) {
        g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
        g_autofree char *resistor = g_strdup_printf("%" G_GINT64_FORMAT, chip->sense_resistor_nohm);
        const Model *model = chip->model;

        g_checksum_update(sum, (const guchar *) resistor, -1);

        for (unsigned address = 0; address < SECOND_ADDRESS_START; address++)
                for (Register reg = 0; reg < REG_COUNT; reg++) {
                        uint16_t ignored = cell_only && reg == REG_MODEL_CFG ? MODEL_CFG_R100 : 0;

                        if (model->given[reg] && chip->family->registers[reg].address == address &&
                            (!cell_only || describes_cell(reg)))
                                hash_word(sum, address, model->words[reg] & ~ignored);
                }

        for (unsigned i = 0; i < MODEL_TABLE_WORDS && model->kind == MODEL_FULL; i++)
                hash_word(sum, chip_address_of(chip, REG_MODEL_TABLE, i), model->table[i]);

        g_strlcpy(ret, g_checksum_get_string(sum), FINGERPRINT_SIZE);
}
