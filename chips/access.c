/* The only way from a chip's 9-bit addresses to the bus. */

#include "chips/chip-private.h"

/* A Raspberry Pi's adapter mishandles clock stretching now and then. */
#define TRIES 3

static uint8_t bus_address_of(const Chip *chip, uint16_t address) {
        return chip->bus_address ^ (address >= SECOND_ADDRESS_START ? SECOND_ADDRESS_XOR : 0);
}

/* A timeout has held up the bus long enough, and a failed burst is tried again word by word. */
static bool worth_another_try(int error, size_t count) {
        return error == -ENXIO || error == -EREMOTEIO || error == -EAGAIN || (error == -EIO && count == 1);
}

int chip_read_words(Chip *chip, uint16_t address, uint16_t *words, size_t count) {
        int r;

        for (unsigned tries = 1;; tries++) {
                r = chip->bus->operations->read(chip->bus, bus_address_of(chip, address), address & 0xff,
                                                words, count);
                if (tries == TRIES || !worth_another_try(r, count))
                        break;
        }

        /* Adapters differ in how they report that nobody acknowledged. */
        return r == -EREMOTEIO ? -ENXIO : r;
}
