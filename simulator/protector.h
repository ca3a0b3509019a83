#pragma once

/* What the MAX1730x and the MAX17332 have in common. */

#include "simulator/nonvolatile.h"

enum {
        REG_CHARGING_CURRENT = 0x028,
        REG_CHARGING_VOLTAGE = 0x02a,
        REG_BATT = 0x0d7,
        REG_PROT_STATUS = 0x0d9,
        REG_N_PROT_CFG = 0x1d7,
};

#define PROT_STATUS_FULL 13
#define N_PROT_CFG_FULL_EN BIT(13)

#define PROTECTOR_REGISTER_MAP                                                                              \
        {                                                                                                   \
                .vcell = 0x01a, .temp = 0x01b, .current = 0x01c, .avg_current = 0x01d,                      \
                .max_min_volt = 0x008, .max_min_temp = 0x009, .max_min_curr = 0x00a, .full_cap_rep = 0x010, \
                .full_cap = 0x035, .mix_cap = 0x02b, .cell1 = 0x0d8, .avg_cell1 = 0x0d4, .die_temp = 0x034, \
                .avg_die_temp = 0x040, .power = 0x0b1, .avg_power = 0x0b3, .config2 = 0x0ab,                \
                .rom_id = REG_N_ROM_ID,                                                                     \
        }

/* Updates ProtStatus.Full and returns it: the charge FET is then off. */
static inline bool protector_update_full(Chip *chip, const Cell *cell) {
        bool full = chip->gauge.full && cell->terminals.current <= 0 &&
                    (chip->words[REG_N_PROT_CFG] & N_PROT_CFG_FULL_EN);

        chip_set_bit(chip, REG_PROT_STATUS, PROT_STATUS_FULL, full);
        return full;
}
