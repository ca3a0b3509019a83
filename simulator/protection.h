#pragma once

/* What keeps the host from writing: the permanent locks, and the MAX17332's write protection. */

#include "simulator/chip.h"

/* WP5 to WP1 and WPGlobal. */
#define COMM_STAT_PROTECTION 0x00f9

/* False if the word is not to be stored: it is refused, or it was for CommStat and has been dealt with. */
bool protection_passes_write(Chip *chip, unsigned reg, uint16_t word);

void protection_note_read(Chip *chip, unsigned reg);
void protection_after_reset_command(Chip *chip);

/* Whether the host has reason to believe that it has opened the protection, or is about to. */
bool protection_looks_open(const Chip *chip);
