/* MAX17332 and its sibling MAX17330: a gauge with a protector and a charger. */

#include "chips/chip-private.h"

#define NPROT_CFG_BLOCKDISCEN BIT(1)
#define ZONE_TOO_COLD 4

/* Three bits of ProtStatus have two meanings each. A word that was not read rules neither out. */

static bool may_be_block_dis(const Chip *chip) {
        return !chip->known[REG_PACK_CFG] || chip_flag(chip, REG_PACK_CFG, NPACK_CFG_PAREN);
}

bool chip_may_be_too_cold_to_discharge(const Chip *chip) {
        return (!chip->known[REG_NPROT_CFG] || chip_flag(chip, REG_NPROT_CFG, NPROT_CFG_BLOCKDISCEN)) &&
               (!chip->known[REG_FPROT_STAT] || bits(chip->words[REG_FPROT_STAT], 2, 0) == ZONE_TOO_COLD);
}

static bool may_be_uv_chg(const Chip *chip) {
        unsigned code = bits(chip->words[REG_NIPRT_TH2], 2, 0);
        int64_t limit_nv = (2100 + 100 * code) * MILLI;

        return !chip->known[REG_NIPRT_TH2] ||
               (code != 0 && chip_value(chip, REG_VCELL, FORMAT_VOLTAGE).nano < limit_nv);
}

/* Modes 1 and 5 of the self-discharge test only raise an alert. */
bool chip_may_trip_on_leak(const Chip *chip) {
        unsigned mode = bits(chip->words[REG_NPROT_CFG2], 15, 13);

        return !chip->known[REG_NPROT_CFG2] || (mode != 0 && mode != 1 && mode != 5);
}

static bool never(const Chip *chip) {
        return false;
}

/* clang-format off */
#define PROTECTOR_BITS(ldet, uv_chg)                                                                        \
        {                                                                                                   \
                { "ChgWDT", 15 },                                                                           \
                { "TooHotC", 14 },                                                                          \
                { "Full", 13, .is_normal = true },                                                          \
                { "TooColdC", 12 },                                                                         \
                { "OVP", 11 },                                                                              \
                { "OCCP", 10 },                                                                             \
                { "Qovflw", 9 },                                                                            \
                { "PreqF", 8 },                                                                             \
                { "LDet", 8, .is_possible = (ldet) },                                                       \
                { "BlockChg", 7, .is_normal = true },                                                       \
                { "PermFail", 6 },                                                                          \
                { "DieHot", 5 },                                                                            \
                { "UVChg", 5, .is_possible = (uv_chg) },                                                    \
                { "TooHotD", 4 },                                                                           \
                { "UVP", 3 },                                                                               \
                { "ODCP", 2 },                                                                              \
                { "BlockDis", 1, .is_normal = true, .is_possible = may_be_block_dis },                      \
                { "TooColdD", 1, .is_possible = chip_may_be_too_cold_to_discharge },                                        \
                { "Shdn", 0, .is_normal = true },                                                           \
                {},                                                                                         \
        }
/* clang-format on */

const Family max17332_family = {
        .registers = {
                M5_REGISTERS,
                PROTECTOR_REGISTERS,
                ROM_ID_REGISTERS,
                PROTECTOR_SETTING_REGISTERS,
                [REG_ICHG_TERM] = { 0x01e, PACE_SLOW },
                [REG_PCKP] = { 0x0db, PACE_FAST },
                [REG_FET_STATUS] = { 0x0f1, PACE_FAST },
                [REG_LEAK_CURR_REP] = { 0x16f, PACE_ON_DEMAND },
                [REG_NDESIGN_CAP] = { 0x1b3, PACE_SLOW },
                [REG_NCHG_CFG0] = { 0x1c2, PACE_SLOW },
                [REG_NSTEP_VOLT] = { 0x1c5, PACE_SLOW },
                [REG_NCHARGE_VOLTAGE] = { 0x1cc, PACE_SLOW },
                [REG_NCHARGE_VOLTAGE2] = { 0x1cd, PACE_SLOW },
                [REG_NNV_CFG1] = { 0x1d9, PACE_SLOW },
                [REG_CHG_STAT] = { 0x0a3, PACE_FAST },
                [REG_PROT_ALRT] = { 0x0af, PACE_FAST },
                [REG_FPROT_STAT] = { 0x0da, PACE_FAST },
                /* 1CFh, where the other families have it, is a charge current here. */
                [REG_NRSENSE] = { 0x19c, PACE_SLOW },
                [REG_AGE_FORECAST] = { 0x0b9, PACE_ON_DEMAND },
                [REG_NNV_CFG0] = { 0x1d8, PACE_ON_DEMAND },
                [REG_NNV_CFG2] = { 0x1db, PACE_ON_DEMAND },
                [REG_NV_WINDOW] = { 0x1f0, PACE_ON_DEMAND, LOG_PAGE_WORDS },
                [REG_PACK_CFG] = { 0x1c7, PACE_SLOW },
                [REG_NIPRT_TH2] = { 0x1d4, PACE_SLOW },
                [REG_NPROT_CFG] = { 0x1d7, PACE_SLOW },
                [REG_NPROT_CFG2] = { 0x1df, PACE_SLOW },
        },
        .capabilities = CAPABILITY_PROTECTOR | CAPABILITY_CHARGER | CAPABILITY_PARALLEL,
        .cycles_step_percent = 25,
        .nrsense_mask = 0x00ff,
        .nrsense_step_nohm = MILLI,
        .protector_bits = (const ProtectorBit[]) PROTECTOR_BITS(chip_may_trip_on_leak, may_be_uv_chg),
        .decode_charger = max17332_decode_charger,
        .nv = &max17332_nv,
        .has_write_protection = true,
        .config2_commands = BIT(15),
        .status_keep_set = STATUS_ALLOW_CHG_B,
        .alrt_hazard_register = REG_NPROT_CFG,
        .alrt_hazard_mask = NPROT_CFG_OVREN,
        .learned_words = LEARNED_IN_NV,
};

const Family max17330_family = {
        .registers = {
                M5_REGISTERS,
                PROTECTOR_REGISTERS,
                ROM_ID_REGISTERS,
                [REG_FPROT_STAT] = { 0x0da, PACE_FAST },
                [REG_NRSENSE] = { 0x1cf, PACE_SLOW },
                [REG_NPROT_CFG] = { 0x1d7, PACE_SLOW },
        },
        .capabilities = CAPABILITY_PROTECTOR,
        .cycles_step_percent = 25,
        .nrsense_mask = 0xffff,
        .nrsense_step_nohm = 10 * MICRO,
        .protector_bits = (const ProtectorBit[]) PROTECTOR_BITS(never, never),
        .alrt_hazard_register = REG_NPROT_CFG,
        .alrt_hazard_mask = NPROT_CFG_OVREN,
        .learned_words = LEARNED_IN_NV,
};
