#include "simulator/chip.h"

#define ROM_FAMILY_CODE 0x26
#define ROM_ID_WORDS 4

#define WORD_ONLY_FIRST 0x100
#define WORD_ONLY_LAST 0x17f

/* The 1-Wire CRC: x^8 + x^5 + x^4 + 1, low bit first. */
static uint8_t rom_crc(uint64_t id) {
        unsigned crc = 0;

        for (unsigned bit = 0; bit < 56; bit++)
                crc = (crc >> 1) ^ (((crc ^ (id >> bit)) & 1) ? 0x8c : 0);

        return (uint8_t) crc;
}

static void rom_id_store(uint16_t *words, uint64_t serial) {
        uint64_t id = serial << 8 | ROM_FAMILY_CODE;

        id |= (uint64_t) rom_crc(id) << 56;
        for (unsigned i = 0; i < ROM_ID_WORDS; i++)
                words[i] = (uint16_t) (id >> (16 * i));
}

void chip_power_up(Chip *chip, const Cell *cell) {
        const Family *family = chip->part->family;

        memset(chip->words, 0, sizeof(chip->words));
        for (const Word *word = family->defaults; word->reg != 0; word++)
                chip->words[word->reg] = word->value;

        chip->words[REG_DEV_NAME] = chip->part->dev_name;
        if (family->map.rom_id != 0)
                rom_id_store(&chip->words[family->map.rom_id], chip->serial);

        gauge_configure(chip, cell);
        if (family->configure)
                family->configure(chip, cell);

        chip_task(chip, cell, 0);
}

void chip_task(Chip *chip, const Cell *cell, double seconds) {
        gauge_task(chip, cell, seconds);
        if (chip->part->family->task)
                chip->part->family->task(chip, cell);
}

static bool is_read_only(const Chip *chip, size_t reg) {
        size_t rom_id = chip->part->family->map.rom_id;

        return reg == REG_DEV_NAME || reg == REG_FSTAT ||
               (rom_id != 0 && reg >= rom_id && reg < rom_id + ROM_ID_WORDS);
}

bool chip_transfer(Chip *chip, const Transfer *transfer) {
        bool high = chip->address->high != 0 && transfer->address == chip->address->high;
        if (!high && transfer->address != chip->address->low)
                return false;

        /* The pointer does not wrap, and does not move on at all in the SBS range. */
        size_t reg = (high ? 0x100 : 0) + (size_t) transfer->written[0];
        size_t last = reg >= WORD_ONLY_FIRST && reg <= WORD_ONLY_LAST ? reg : reg | 0xff;

        /* Half a word is dropped. */
        for (size_t i = 1; i + 1 < transfer->n_written && reg <= last; i += 2, reg++)
                if (!is_read_only(chip, reg))
                        chip->words[reg] = (uint16_t) (transfer->written[i] | transfer->written[i + 1] << 8);

        for (size_t i = 0; i < transfer->n_read && reg + i / 2 <= last; i++)
                transfer->read[i] &= (uint8_t) (chip->words[reg + i / 2] >> (8 * (i % 2)));

        return true;
}
