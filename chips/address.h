#pragma once

/* Moves a MAX17332 to another pair of addresses, until it next restarts. */

#include "chips/chip.h"

/* Holds the chosen chip's ALRT low, or lets it go. */
typedef int (*SelectFunction)(void *userdata, bool low, GError **error);

/* Without 'select', ALRT must be high. With it, other chips at the same address move too, to the pair after
 * 'to', which 'ret_others' then gives; otherwise that is 0. The Chip is of no further use. */
int chip_move(Chip *chip, uint8_t to, SelectFunction select, void *userdata, uint8_t *ret_others,
              GError **error);
