/* Settings that could ruin a pack, cut it off or lose the chip. Shadow RAM is the live protector, so a trial
 * is checked like a commit. */

#include "chips/chip-private.h"

#define NVEMPTY 0x19e
#define NI2C_CFG 0x1b4
#define NPACK_CFG 0x1b5
#define NNV_CFG1 0x1b9
#define NCHG_CTRL1 0x1c0
#define NCHG_CTRL0 0x1c3
#define NNV_CFG0_DESIGN_CAP BIT(4)
#define CHECKSUM_FIRST 0x1b0
#define CHECKSUM_LAST 0x1df

/* Beyond what any lithium cell is specified for. */
#define CHARGE_VOLTAGE_MAX_NV (4500 * MILLI)
#define OVERVOLTAGE_MAX_NV (4600 * MILLI)
#define EMPTY_VOLTAGE_MAX_NV (4000 * MILLI)
#define TOO_HOT_MAX (60 * UNIT)
#define TOO_COLD_MIN (-20 * UNIT)

#define VOLTAGE_MARGIN_NV (50 * MILLI)
#define TEMPERATURE_MARGIN (10 * UNIT)

unsigned chip_lock_of(uint16_t address) {
        static const unsigned locks[] = { BIT(2), BIT(2), BIT(0), BIT(0), BIT(3), BIT(4), BIT(0), 0 };

        return address < NV_FIRST ? 0 : locks[(address - NV_FIRST) / 16];
}

static uint16_t word_of(const Chip *chip, const Image *image, Register reg) {
        return image->words[chip_address_of(chip, reg, 0)];
}

static bool newly_set(const Chip *chip, const Image *former, const Image *wanted, Register reg,
                      uint16_t mask) {
        return word_of(chip, wanted, reg) & ~word_of(chip, former, reg) & mask;
}

static Value threshold(const ProtectorReading *protector, const char *name) {
        return protector->thresholds.values[word_parse(name, protector->thresholds.names, NULL)];
}

static const char *find_limit_hazard(const Chip *chip, const Image *image) {
        Chip trial = *chip;
        Reading now;

        for (Register reg = 0; reg < REG_COUNT; reg++)
                if (chip_has(chip, reg) && image->known[chip_address_of(chip, reg, 0)]) {
                        trial.words[reg] = word_of(chip, image, reg);
                        trial.known[reg] = true;
                }

        chip_decode(&trial, &now);

        const ProtectorReading *p = &now.protector;
        Value permanent_v = threshold(p, "permanent_overvoltage_v"),
              permanent_c = threshold(p, "permanent_hot_c");
        int64_t over_nv = threshold(p, "overvoltage_v").nano, cell_nv = now.voltage_v.nano,
                charge_nv = chip_room_voltage_nv(&trial);

        if (!now.voltage_v.known || !now.temperature_c.known)
                return "the cell's voltage and temperature are not known just now";
        if (charge_nv > CHARGE_VOLTAGE_MAX_NV || over_nv > OVERVOLTAGE_MAX_NV)
                return "no lithium cell bears a charge voltage above 4.5 V, or an overvoltage limit above "
                       "4.6 V";
        if (over_nv <= charge_nv)
                return "the overvoltage limit is not above the charge voltage";
        if (permanent_v.known && permanent_v.nano < MAX(over_nv, cell_nv) + VOLTAGE_MARGIN_NV)
                return "the permanent-failure voltage is within 50 mV of the overvoltage limit or of the "
                       "cell, and would end the pack";
        if (permanent_c.known &&
            permanent_c.nano <
                    MAX(threshold(p, "too_hot_c").nano, now.temperature_c.nano) + TEMPERATURE_MARGIN)
                return "the permanent-failure temperature is within 10 C of the charging limit or of the "
                       "cell, and would end the pack";
        if (MAX(threshold(p, "undervoltage_v").nano,
                MAX(threshold(p, "shutdown_v").nano, threshold(p, "open_circuit_v").nano)) +
                    VOLTAGE_MARGIN_NV >
            cell_nv)
                return "an undervoltage limit is at or above the cell's present voltage, and would cut the "
                       "power";
        if (threshold(p, "too_hot_c").nano > TOO_HOT_MAX || threshold(p, "too_cold_c").nano < TOO_COLD_MIN)
                return "no lithium cell may be charged above 60 C or below -20 C";
        if (MIN(threshold(p, "too_hot_discharge_c").nano, threshold(p, "die_hot_c").nano) <=
            now.temperature_c.nano)
                return "a temperature limit is below the present temperature, and would cut the power";

        static const char *const discharge_limits[] = { "overdischarge_a", "fast_overdischarge_a",
                                                        "short_circuit_a" };
        for (size_t i = 0; i < G_N_ELEMENTS(discharge_limits); i++) {
                Value limit = threshold(p, discharge_limits[i]);

                if (limit.known && limit.nano <= MAX(-now.current_a.nano, 0))
                        return "a discharge current limit is below the present load, and would cut the "
                               "power";
        }

        return threshold(p, "overcharge_a").nano <= 0 ? "the charge current limit is zero" : NULL;
}

static bool fuse_shares_its_pin(const Chip *chip, const Image *image) {
        return (word_of(chip, image, REG_NPROT_CFG) & BIT(6)) &&
               bits(word_of(chip, image, REG_PACK_CFG), 13, 12) == 1;
}

static bool changes_to_neither(const Image *former, const Image *wanted, uint16_t address, uint16_t a,
                               uint16_t b) {
        uint16_t word = wanted->words[address];

        return word != former->words[address] && word != a && word != b;
}

static const char *find_protector_hazard(const Chip *chip, const Image *former, const Image *wanted) {
        bool has_charger = chip->family->capabilities & CAPABILITY_PARALLEL;

        if (((word_of(chip, former, REG_NNV_CFG1) | word_of(chip, wanted, REG_NNV_CFG1)) &
             NNV_CFG1_CHECKSUM) &&
            memcmp(former->words + CHECKSUM_FIRST, wanted->words + CHECKSUM_FIRST,
                   (CHECKSUM_LAST - CHECKSUM_FIRST + 1) * sizeof(uint16_t)) != 0)
                return "they are under the protector's checksum (enProtChksm), which only the vendor's "
                       "program can compute";
        if (newly_set(chip, wanted, former, REG_NNV_CFG1, BIT(8)))
                return "clearing enProt stops the FET drivers";
        if (newly_set(chip, former, wanted, REG_NPROT_CFG, NPROT_CFG_OVREN))
                return "with OvrEn a low ALRT opens both FETs";
        if (!has_charger && newly_set(chip, former, wanted, REG_NNV_CFG0, BIT(13)))
                return "enSHA claims words that the protector uses";
        if (has_charger && newly_set(chip, former, wanted, REG_PACK_CFG, BIT(7)))
                return "En1w would take the chip off the I2C bus";
        if (has_charger && bits(word_of(chip, wanted, REG_PACK_CFG), 13, 12) == 3)
                return "THCfg 3 is invalid";
        if (has_charger && (wanted->words[NI2C_CFG] & ~former->words[NI2C_CFG] & (BIT(5) | BIT(3))))
                return "SDA_OUT would keep the chip from answering on SDA, and gauged needs WPen as it is";
        if (has_charger && fuse_shares_its_pin(chip, wanted) && !fuse_shares_its_pin(chip, former))
                return "PFEn and the second thermistor use the same pin";
        if (has_charger && (changes_to_neither(former, wanted, NCHG_CTRL0, 0xe272, 0x4f72) ||
                            changes_to_neither(former, wanted, NCHG_CTRL1, 0x4209, 0x423e)))
                return "the datasheet allows only E272h and 4209h in nChgCtrl0 and nChgCtrl1, or 4F72h and "
                       "423Eh below 500 mAh";

        /* What the maker has chosen is not ours to judge, as long as it stays. */
        const char *hazard = find_limit_hazard(chip, wanted);
        bool limits_change = memcmp(former->words + 0x1cc, wanted->words + 0x1cc,
                                    (CHECKSUM_LAST - 0x1cc + 1) * sizeof(uint16_t)) != 0;

        /* Without enProt those words are free memory. */
        limits_change |= newly_set(chip, former, wanted, REG_NNV_CFG1, BIT(8));

        /* VScale and QScale give the charger's numbers their meaning. */
        if (has_charger &&
            bits(word_of(chip, former, REG_NDESIGN_CAP) ^ word_of(chip, wanted, REG_NDESIGN_CAP), 3, 0))
                limits_change = true;

        return limits_change || hazard != find_limit_hazard(chip, former) ? hazard : NULL;
}

/* FGT, A2En, A1En and TdEn, by the MAX1720x datasheet's Table 8. */
static bool has_temperature_input(uint16_t pack_cfg) {
        return 0xccfa & BIT(bits(pack_cfg, 15, 15) << 3 | bits(pack_cfg, 13, 11));
}

static const char *find_gauge_hazard(const Chip *chip, const Image *former, const Image *wanted) {
        if (newly_set(chip, former, wanted, REG_NCONFIG, chip->family->alrt_hazard_mask | CONFIG_SHDN))
                return "ALSH and SHDN in nConfig shut the gauge down";
        if (bits(wanted->words[NPACK_CFG], 3, 0) == 0)
                return "nPackCfg counts no cells";
        if (has_temperature_input(former->words[NPACK_CFG]) &&
            !has_temperature_input(wanted->words[NPACK_CFG]))
                return "this choice of FGT, A2En, A1En and TdEn gives the gauge no temperature";
        if ((word_of(chip, wanted, REG_NNV_CFG2) & BIT(7)) && (wanted->words[NNV_CFG1] & BIT(2)))
                return "enMet and enCrv must not both be set";

        return NULL;
}

static bool newly_zero(const Chip *chip, const Image *former, const Image *wanted, Register reg,
                       uint16_t mask) {
        return (word_of(chip, former, reg) & mask) && !(word_of(chip, wanted, reg) & mask);
}

/* These harm no cell, but would spend a write on a gauge that cannot work. */
static const char *find_nonsense(const Chip *chip, const Image *former, const Image *wanted) {
        bool has_charger = chip->family->capabilities & CAPABILITY_PARALLEL;

        if (newly_zero(chip, former, wanted, REG_NRSENSE, chip->family->nrsense_mask))
                return "nRSense is zero";
        if (newly_zero(chip, former, wanted, REG_NDESIGN_CAP, has_charger ? 0xffc0 : 0xffff) &&
            (has_charger || (word_of(chip, wanted, REG_NNV_CFG0) & NNV_CFG0_DESIGN_CAP)))
                return "the design capacity is zero";
        if (!has_charger && (wanted->words[NNV_CFG1] & 0x4004) == 0x4004 &&
            (former->words[NNV_CFG1] & 0x4004) != 0x4004)
                return "enMtl and enCrv must not both be set";
        if (wanted->words[NVEMPTY] != former->words[NVEMPTY] &&
            bits(wanted->words[NVEMPTY], 15, 7) * 10 * MILLI > EMPTY_VOLTAGE_MAX_NV)
                return "with an empty voltage above 4 V the cell would always count as empty";

        return NULL;
}

const char *chip_nv_find_hazard(const Chip *chip, const Image *former, const Image *wanted) {
        const char *hazard = (chip->family->protector_bits ? find_protector_hazard
                                                           : find_gauge_hazard)(chip, former, wanted);

        return hazard ?: find_nonsense(chip, former, wanted);
}
