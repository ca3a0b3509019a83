/* Reading a chip's registers. */

#include "chips/chip-private.h"

/* A Raspberry Pi's adapter mishandles clock stretching now and then. */
#define TRIES 3
#define STABLE_READS_MAX 6

/* A timeout has held up the bus long enough, and a failed burst is tried again word by word. */
static bool worth_another_try(int error, size_t count) {
        return error == -ENXIO || error == -EREMOTEIO || error == -EAGAIN || (error == -EIO && count == 1);
}

int chip_read_words(Chip *chip, uint16_t address, uint16_t *words, size_t count) {
        int r;

        for (unsigned tries = 1;; tries++) {
                r = chip->bus->operations->read(chip->bus, chip_bus_address(chip, address), address & 0xff,
                                                words, count);
                if (tries == TRIES || !worth_another_try(r, count))
                        break;
        }

        /* Adapters differ in how they report that nobody acknowledged. */
        return r == -EREMOTEIO ? -ENXIO : r;
}

int chip_read_table(Chip *chip, Register reg, unsigned index, uint16_t *words, size_t count) {
        int r = chip->bus->can_burst ? chip_read_words(chip, chip_address_of(chip, reg, index), words, count)
                                     : -EIO;
        if (r != -EIO)
                return r;

        for (unsigned i = 0; i < count; i++) {
                r = chip_read_words(chip, chip_address_of(chip, reg, index + i), words + i, 1);
                if (r < 0)
                        return r;
        }

        return 0;
}

int chip_read_address_stable(Chip *chip, uint16_t address, uint16_t *ret) {
        int32_t last = -1;

        for (unsigned i = 0; i < STABLE_READS_MAX; i++) {
                uint16_t word;

                int r = chip_read_words(chip, address, &word, 1);
                if (r < 0)
                        return r;

                if (word == last) {
                        *ret = word;
                        return 0;
                }
                last = word;
        }

        return -EBADMSG;
}

int chip_read_stable_at(Chip *chip, Register reg, unsigned index, uint16_t *ret) {
        return chip_read_address_stable(chip, chip_address_of(chip, reg, index), ret);
}

int chip_read_stable(Chip *chip, Register reg, uint16_t *ret) {
        int r = chip_read_stable_at(chip, reg, 0, &chip->words[reg]);
        if (r < 0)
                return r;

        chip->known[reg] = true;
        if (ret)
                *ret = chip->words[reg];
        return 0;
}
