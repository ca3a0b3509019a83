/* MAX17260 to MAX17263: a gauge that is all RAM. The MAX20357's gauge and the MAX17055 read the same. */

#include "chips/chip-private.h"

const Family max1726x_family = {
        .registers = {
                M5_REGISTERS,
                GAUGE_REGISTERS,
                [REG_FULL_CAP_REP] = { 0x010, PACE_FAST },
                [REG_MIX_CAP] = { 0x00f, PACE_ON_DEMAND },
                [REG_FULL_SOC_THR] = { 0x013, PACE_ON_DEMAND },
                [REG_ICHG_TERM] = { 0x01e, PACE_ON_DEMAND },
                [REG_AV_CAP] = { 0x01f, PACE_ON_DEMAND },
                [REG_LEARN_CFG] = { 0x028, PACE_ON_DEMAND },
                [REG_RELAX_CFG] = { 0x02a, PACE_ON_DEMAND },
                [REG_MISC_CFG] = { 0x02b, PACE_ON_DEMAND },
                [REG_TGAIN] = { 0x02c, PACE_ON_DEMAND },
                [REG_TOFF] = { 0x02d, PACE_ON_DEMAND },
                [REG_VEMPTY] = { 0x03a, PACE_ON_DEMAND },
                [REG_DQ_ACC] = { 0x045, PACE_ON_DEMAND },
                [REG_DP_ACC] = { 0x046, PACE_ON_DEMAND },
                [REG_MODEL_LOCK] = { 0x062, PACE_ON_DEMAND, 2 },
                [REG_MODEL_TABLE] = { 0x080, PACE_ON_DEMAND, MODEL_TABLE_WORDS },
                [REG_RCOMP_SEG] = { 0x0af, PACE_ON_DEMAND },
                [REG_CG_TEMP_CO] = { 0x0b8, PACE_ON_DEMAND },
                [REG_CURVE] = { 0x0b9, PACE_ON_DEMAND },
                [REG_SOC_HOLD] = { 0x0d3, PACE_ON_DEMAND },
                [REG_SERIAL] = { 0x0d4, PACE_ON_DEMAND, 12 },
                [REG_MODEL_CFG] = { 0x0db, PACE_ON_DEMAND },
                [REG_VFSOC] = { 0x0ff, PACE_ON_DEMAND },
        },
        .capabilities = CAPABILITY_HOST_MODEL,
        .cycles_step_percent = 1,
        .detects_removal = true,
        .config2_commands = BIT(5) | BIT(0),
        .learned_words = LEARNED_BY_ALL,
};
