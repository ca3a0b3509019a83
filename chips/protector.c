/* A protector's FETs, failures and thresholds ("Protection Registers" in both datasheets). */

#include "chips/chip-private.h"

#define NPROT_CFG_PFEN BIT(6)
#define NNV_CFG1_ENODSC BIT(11)

enum {
        UNDERVOLTAGE,
        OPEN_CIRCUIT,
        SHUTDOWN,
        OVERVOLTAGE,
        OVERVOLTAGE_RELEASE,
        PERMANENT_OVERVOLTAGE,
        OVERCHARGE,
        OVERDISCHARGE,
        FAST_OVERCHARGE,
        FAST_OVERDISCHARGE,
        SHORT_CIRCUIT,
        TOO_COLD,
        TOO_HOT,
        TOO_HOT_DISCHARGE,
        DIE_HOT,
        PERMANENT_HOT,
};

static const char *const threshold_names[] = {
        "undervoltage_v",
        "open_circuit_v",
        "shutdown_v",
        "overvoltage_v",
        "overvoltage_release_v",
        "permanent_overvoltage_v",
        "overcharge_a",
        "overdischarge_a",
        "fast_overcharge_a",
        "fast_overdischarge_a",
        "short_circuit_a",
        "too_cold_c",
        "too_hot_c",
        "too_hot_discharge_c",
        "die_hot_c",
        "permanent_hot_c",
        NULL,
};

void chip_name_failures(uint16_t batt_status, const char *names[static FLAGS_MAX + 1]) {
        static const struct {
                const char *name;
                unsigned bit;
        } failures[] = { { "PermFail", 15 }, { "OVPF", 14 },  { "OTPF", 13 },  { "CFETFs", 12 },
                         { "DFETFs", 11 },   { "FETFo", 10 }, { "ChksumF", 8 } };

        for (size_t i = 0; i < G_N_ELEMENTS(failures); i++)
                if (batt_status & BIT(failures[i].bit))
                        *names++ = failures[i].name;

        *names = NULL;
}

static Value amps_of(const Chip *chip, int64_t sense_nv) {
        return value_of(divide_rounded(sense_nv * UNIT, chip->sense_resistor_nohm));
}

static void decode_shared_thresholds(const Chip *chip, Value *t) {
        uint16_t word = chip->words[REG_NUV_PRT_TH];
        int64_t undervoltage_nv = (2200 + 20 * bits(word, 15, 10)) * MILLI;

        t[UNDERVOLTAGE] = value_of(undervoltage_nv);
        if (bits(word, 8, 4) != 0)
                t[OPEN_CIRCUIT] = value_of(undervoltage_nv + bits(word, 8, 4) * 40 * MILLI);
        t[SHUTDOWN] = value_of(undervoltage_nv + signed_bits(word, 3, 0) * 40 * MILLI);
        t[DIE_HOT] = value_of((50 + 5 * bits(chip->words[REG_NPROT_MISC_TH], 3, 0)) * UNIT);
}

static void decode_max1730x_thresholds(const Chip *chip, Value *t) {
        const uint16_t *w = chip->words;

        t[OVERVOLTAGE] = value_of(chip_room_voltage_nv(chip) + bits(w[REG_NOV_PRT_TH], 7, 4) * 10 * MILLI);
        t[OVERVOLTAGE_RELEASE] = value_of(t[OVERVOLTAGE].nano - bits(w[REG_NOV_PRT_TH], 3, 0) * 10 * MILLI);
        t[PERMANENT_OVERVOLTAGE] = value_of(bits(w[REG_NV_PRT_TH2], 15, 8) * 20 * MILLI);
        t[OVERCHARGE] = amps_of(chip, signed_bits(w[REG_NIPRT_TH1], 15, 8) * 400 * MICRO);
        t[OVERDISCHARGE] = amps_of(chip, -signed_bits(w[REG_NIPRT_TH1], 7, 0) * 400 * MICRO);
        t[FAST_OVERCHARGE] = amps_of(chip, (31 - bits(w[REG_NODSC_TH], 14, 10)) * 1250 * MICRO);
        t[SHORT_CIRCUIT] = amps_of(chip, (31 - bits(w[REG_NODSC_TH], 9, 5)) * 5 * MILLI);
        t[FAST_OVERDISCHARGE] = amps_of(chip, (31 - bits(w[REG_NODSC_TH], 4, 0)) * 2500 * MICRO);
        t[TOO_COLD] = value_of(signed_bits(w[REG_NT_PRT_TH1], 7, 0) * UNIT);
        t[TOO_HOT] = value_of(signed_bits(w[REG_NT_PRT_TH1], 15, 8) * UNIT);
        t[TOO_HOT_DISCHARGE] = value_of(t[TOO_HOT].nano + bits(w[REG_NPROT_MISC_TH], 11, 8) * 2 * UNIT);
        t[PERMANENT_HOT] = value_of(signed_bits(w[REG_NT_PRT_TH3], 15, 8) * UNIT);
}

static void decode_max17332_thresholds(const Chip *chip, Value *t) {
        const uint16_t *w = chip->words, over = w[REG_NOV_PRT_TH], cold = w[REG_NT_PRT_TH1],
                       hot = w[REG_NT_PRT_TH2];
        const int64_t degrees = 2500 * MILLI, room = bits(cold, 3, 0);

        if (w[REG_NUV_PRT_TH] & BIT(9))
                t[UNDERVOLTAGE] = (Value){};

        t[OVERVOLTAGE] = value_of(chip_room_voltage_nv(chip) + bits(over, 10, 6) * 5 * MILLI);
        t[OVERVOLTAGE_RELEASE] = value_of(t[OVERVOLTAGE].nano - bits(over, 5, 0) * 5 * MILLI);
        t[PERMANENT_OVERVOLTAGE] =
                value_of(t[OVERVOLTAGE].nano +
                         (40 + (over & BIT(15) ? 5 * bits(over, 15, 11) : 10 * bits(over, 15, 12))) * MILLI);
        t[OVERCHARGE] = amps_of(chip, bits(w[REG_NIPRT_TH1], 15, 6) * 50 * MICRO);
        t[OVERDISCHARGE] = amps_of(chip, bits(w[REG_NIPRT_TH2], 15, 6) * 50 * MICRO);
        t[FAST_OVERCHARGE] = amps_of(chip, (63 - bits(w[REG_NODSC_TH], 15, 10)) * 625 * MICRO);
        t[SHORT_CIRCUIT] = amps_of(chip, (31 - bits(w[REG_NODSC_TH], 9, 5)) * 5120 * MICRO);
        t[FAST_OVERDISCHARGE] = amps_of(chip, (31 - bits(w[REG_NODSC_TH], 4, 0)) * 1250 * MICRO);

        /* Each zone's edge lies its field plus one beyond the last. */
        t[TOO_COLD] =
                value_of((room - bits(cold, 7, 4) - bits(cold, 11, 8) - bits(cold, 15, 12) - 3) * degrees);
        t[TOO_HOT] = value_of(
                (room + bits(hot, 3, 0) + bits(hot, 7, 4) + bits(hot, 11, 8) + bits(hot, 14, 12) + 4) *
                degrees);
        t[TOO_HOT_DISCHARGE] = value_of(t[TOO_HOT].nano + bits(w[REG_NPROT_MISC_TH], 11, 8) * degrees);
        t[PERMANENT_HOT] = value_of((50 + 5 * bits(w[REG_NT_PRT_TH3], 15, 12)) * UNIT);
}

static bool knows_settings(const Chip *chip) {
        for (Register reg = REG_FIRST_PROTECTOR_SETTING; reg <= REG_LAST_PROTECTOR_SETTING; reg++)
                if (chip_has(chip, reg) && !chip->known[reg])
                        return false;

        return chip_has(chip, REG_NUV_PRT_TH) && chip->known[REG_NPROT_CFG];
}

static const char *fet_state(const Chip *chip, uint16_t bit) {
        return !chip->known[REG_FET_STATUS] ? NULL : chip_flag(chip, REG_FET_STATUS, bit) ? "on" : "off";
}

void chip_decode_protector_details(const Chip *chip, ProtectorReading *ret) {
        bool has_charger = chip->family->capabilities & CAPABILITY_PARALLEL;
        Value *thresholds = ret->thresholds.values;

        ret->charge_fet = fet_state(chip, has_charger ? BIT(0) : BIT(6));
        ret->discharge_fet = fet_state(chip, has_charger ? BIT(1) : BIT(7));
        if (chip->known[REG_NBATT_STATUS])
                chip_name_failures(chip->words[REG_NBATT_STATUS], ret->failures);

        /* A sixteenth of the usual step. */
        if (chip->known[REG_LEAK_CURR_REP])
                ret->self_discharge_a =
                        value_of(format_decode(FORMAT_CURRENT, bits(chip->words[REG_LEAK_CURR_REP], 14, 0),
                                               chip->sense_resistor_nohm) /
                                 16);

        if (!knows_settings(chip))
                return;

        ret->thresholds.names = threshold_names;
        decode_shared_thresholds(chip, thresholds);
        (has_charger ? decode_max17332_thresholds : decode_max1730x_thresholds)(chip, thresholds);

        if (!chip_flag(chip, REG_NPROT_CFG, NPROT_CFG_PFEN))
                thresholds[PERMANENT_OVERVOLTAGE] = thresholds[PERMANENT_HOT] = (Value){};
        if (!chip_flag(chip, REG_NNV_CFG1, NNV_CFG1_ENODSC))
                thresholds[FAST_OVERCHARGE] = thresholds[FAST_OVERDISCHARGE] = thresholds[SHORT_CIRCUIT] =
                        (Value){};
}
