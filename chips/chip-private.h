#pragma once

/* The inside of a Chip, for the files of this folder. */

#include "chips/family.h"

#define ADDRESS_COUNT 0x200
#define SECOND_ADDRESS_START 0x100

/* Turns each first I2C address into its second: 36h/0Bh, 76h/4Bh, 32h/0Fh, 72h/4Fh. */
#define SECOND_ADDRESS_XOR 0x3d

struct Chip {
        Bus *bus;
        uint8_t bus_address;
        bool has_second_address; /* the family has one, and it answered */
        const Part *part;
        const Family *family;
        ChipOptions options;
        ChipInfo info;
        int64_t sense_resistor_nohm;
        int32_t dev_name; /* what every answer must repeat, or -1 */

        /* The words last read. */
        uint16_t words[REG_COUNT];
        bool known[REG_COUNT];
        int64_t slow_words_due_usec;
};

static inline bool chip_has(const Chip *chip, Register reg) {
        return chip->family->registers[reg].pace != PACE_ABSENT;
}

static inline bool chip_flag(const Chip *chip, Register reg, uint16_t mask) {
        return chip->known[reg] && (chip->words[reg] & mask);
}

static inline Value chip_value(const Chip *chip, Register reg, Format format) {
        return chip->known[reg]
                       ? value_of(format_decode(format, chip->words[reg], chip->sense_resistor_nohm))
                       : (Value){};
}

void chip_warn(Chip *chip, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* access.c: one transfer, tried again where that may help. */
int chip_read_words(Chip *chip, uint16_t address, uint16_t *words, size_t count);

/* fetch.c: refreshes 'words' and 'known' for the registers of this pace or a faster one. */
int chip_fetch(Chip *chip, Pace pace);

/* identify.c: sets the part and the family. */
int chip_identify(Chip *chip, GError **error);

/* decode.c */
void chip_decode(const Chip *chip, Reading *ret);
void chip_decode_cells(const Chip *chip, unsigned n_cells, Reading *reading);
