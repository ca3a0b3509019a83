#pragma once

/* What the MAX17332 has for packs in parallel: the heartbeat, the blocks of Table 3, and movable addresses.
 */

#include "simulator/chip.h"

#define REG_N_PACK_CFG 0x1c7

/* Runs the timers. */
void parallel_task(Chip *chip, const Cell *cell);

/* BlockChg and BlockDis, as in ProtStatus. */
uint16_t parallel_blocks(Chip *chip);

/* Returns what a word from the host leaves in the register. */
uint16_t parallel_write(Chip *chip, unsigned reg, uint16_t word);

void parallel_restart(Chip *chip);

/* As after an interrupted entry into ship mode. */
void parallel_fall_back(Chip *chip);
