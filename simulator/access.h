#pragma once

/* A chip's side of the bus: which words the host reaches, and what writing them sets off. */

#include "simulator/chip.h"

typedef struct Transfer {
        uint8_t address;
        const uint8_t *written; /* the register byte, then data */
        size_t n_written;       /* at least 1 */
        uint8_t *read;
        size_t n_read;
} Transfer;

bool chip_has_address(const Chip *chip, unsigned address);

/* False if the address is not the chip's. As on the open-drain wire, a chip can only clear bits: the bytes
 * to be read start as all ones. */
bool chip_transfer(Chip *chip, const Transfer *transfer);
