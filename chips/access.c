/* Reading a chip's registers. */

#include "chips/chip-private.h"

/* A Raspberry Pi's adapter mishandles clock stretching now and then. */
#define TRIES 3
#define STABLE_READS_MAX 6

/* What is read beside a blank word: its neighbours, and else as far as words that are never all blank. */
#define NEIGHBOURS 8
#define ROM_ID_FIRST 0x1bc
#define ROM_ID_LAST 0x1bf
#define BURSTS_RESUME_AT 0x180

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

bool words_are_blank(const uint16_t *words, size_t count) {
        for (size_t i = 1; i < count; i++)
                if (words[i] != words[0])
                        return false;

        return words[0] == 0x0000 || words[0] == 0xffff;
}

/* Yields -ENODATA if the whole span is blank. */
static int look_beside(Chip *chip, uint16_t address, uint16_t blank, unsigned first, unsigned last) {
        uint16_t words[SECOND_ADDRESS_START];

        int r = chip_read_words(chip, first, words, last - first + 1);
        if (r < 0)
                return r == -EIO ? true : r;

        return words_are_blank(words, last - first + 1) ? -ENODATA : words[address - first] == blank;
}

/* With no ROM ID to show, a second page can only be asked again and again, between sound answers. */
static int confirm_blank_page(Chip *chip, uint16_t address, uint16_t blank) {
        for (unsigned i = 0; i < STABLE_READS_MAX; i++) {
                uint16_t dev_name;

                int r = chip_read_words(chip, DEV_NAME_ADDRESS, &dev_name, 1);
                if (r < 0 || words_are_blank(&dev_name, 1))
                        return MIN(r, 0);

                r = look_beside(chip, address, blank, MIN(address, ROM_ID_FIRST), MAX(address, ROM_ID_LAST));
                if (r != -ENODATA)
                        return r;
        }

        return true;
}

int chip_confirm_blank(Chip *chip, uint16_t address, uint16_t blank) {
        bool is_low = address < SECOND_ADDRESS_START;

        if (!chip->bus->can_burst || chip->bus->is_recording || (!is_low && address < BURSTS_RESUME_AT))
                return true;

        int r = look_beside(chip, address, blank, address & ~(NEIGHBOURS - 1), address | (NEIGHBOURS - 1));
        if (r == -ENODATA)
                r = look_beside(chip, address, blank, is_low ? 0 : MIN(address, ROM_ID_FIRST),
                                MAX(address, is_low ? DEV_NAME_ADDRESS : ROM_ID_LAST));
        if (r != -ENODATA)
                return r;

        return is_low || chip->info.serial[0] ? false : confirm_blank_page(chip, address, blank);
}

int chip_read_address_stable(Chip *chip, uint16_t address, uint16_t *ret) {
        int32_t last = -1;

        for (unsigned i = 0; i < STABLE_READS_MAX; i++) {
                uint16_t word;

                int r = chip_read_words(chip, address, &word, 1);
                if (r < 0)
                        return r;

                r = word == last;
                if (r > 0 && words_are_blank(&word, 1))
                        r = chip_confirm_blank(chip, address, word);
                if (r < 0)
                        return r;
                if (r > 0) {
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
