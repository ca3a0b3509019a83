#pragma once

/* What the MAX1730x and the MAX17332 have in common. */

#include "simulator/alerts.h"
#include "simulator/forecast.h"
#include "simulator/nonvolatile.h"

enum {
        REG_CONFIG = 0x00b,
        REG_CHARGING_CURRENT = 0x028,
        REG_CHARGING_VOLTAGE = 0x02a,
        REG_MAX_PEAK_POWER = 0x0a4,
        REG_PACK_RESISTANCE = 0x0a6,
        REG_PROT_ALRT = 0x0af, /* MAX17332 */
        REG_BATT = 0x0d7,
        REG_PROT_STATUS = 0x0d9,
        REG_N_PROT_CFG = 0x1d7,
};

/* The faults that have the same bit in ProtStatus on both. */
#define PROTECTOR_FAULTS                                                                                    \
        { "ChgWDT", 15 }, { "TooHotC", 14 }, { "Full", 13 }, { "TooColdC", 12 }, { "OVP", 11 },             \
                { "OCCP", 10 }, { "Qovflw", 9 }, { "PermFail", 6 }, { "DieHot", 5 }, { "TooHotD", 4 },      \
                { "UVP", 3 }, { "ODCP", 2 }, {                                                              \
                "Shdn", 0                                                                                   \
        }

#define PROTECTOR_REGISTER_MAP(delay_cfg)                                                                   \
        {                                                                                                   \
                .vcell = 0x01a, .temp = 0x01b, .current = 0x01c, .avg_current = 0x01d,                      \
                .max_min_volt = 0x008, .max_min_temp = 0x009, .max_min_curr = 0x00a, .full_cap_rep = 0x010, \
                .full_cap = 0x035, .mix_cap = 0x02b, .cell1 = 0x0d8, .avg_cell1 = 0x0d4, .die_temp = 0x034, \
                .avg_die_temp = 0x040, .power = 0x0b1, .avg_power = 0x0b3, .config2 = 0x0ab,                \
                .config = REG_CONFIG, .misc_cfg = 0x00f, .ialrt_th = 0x0ac, .hib_cfg = 0x1bb,               \
                .rcomp0 = 0x1a6, .temp_co = 0x1a7, .rom_id = REG_N_ROM_ID, .shutdown_delay = (delay_cfg),   \
        }

#define N_PROT_CFG_FULL_EN 13

/* Updates ProtStatus, with 'blocks' among its bits, and returns what follows for the FETs. */
Fets protector_update(Chip *chip, const Cell *cell, uint16_t blocks);

Path protector_path(const Chip *chip);

const char *protector_alrt_hazard(const Chip *chip);

ShutdownMode protector_shutdown_mode(const Chip *chip);

/* AtRate and dynamic power, as far as they are enabled. */
void protector_forecast(Chip *chip, const Cell *cell, unsigned nv_cfg0, unsigned at_rate_reg,
                        const DynamicPowerLayout *layout);

/* The two families keep nNVCfg0 to nNVCfg2 in different places. */
void protector_restore(Chip *chip, unsigned nv_cfg0, unsigned nv_cfg1, unsigned nv_cfg2);
bool protector_save_is_due(const Chip *chip, unsigned nv_cfg2);
void protector_save(Chip *chip, unsigned nv_cfg2);
