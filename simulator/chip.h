#pragma once

/* One chip: its memory and its side of the bus. */

#include "simulator/family.h"
#include "simulator/gauge.h"

#define CHIP_WORDS 0x200

typedef struct Transfer {
        uint8_t address;
        const uint8_t *written; /* the register byte, then data */
        size_t n_written;       /* at least 1 */
        uint8_t *read;
        size_t n_read;
} Transfer;

/* The first four fields are the caller's to set, before chip_power_up(). */
struct Chip {
        const Part *part;
        const AddressPair *address;
        int64_t rsense_nohm;
        uint64_t serial;

        uint16_t words[CHIP_WORDS];
        Gauge gauge;
};

/* Leaves the chip configured for the cell, with a first reading. */
void chip_power_up(Chip *chip, const Cell *cell);

/* One round of measuring and gauging, 'seconds' after the last. */
void chip_task(Chip *chip, const Cell *cell, double seconds);

/* False if the address is not the chip's. As on the open-drain wire, a chip can only clear bits: the bytes
 * to be read start as all ones. */
bool chip_transfer(Chip *chip, const Transfer *transfer);

static inline void chip_set_bit(Chip *chip, unsigned reg, unsigned bit, bool on) {
        chip->words[reg] = (uint16_t) (on ? chip->words[reg] | BIT(bit) : chip->words[reg] & ~BIT(bit));
}
