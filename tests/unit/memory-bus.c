#include "tests/unit/memory-bus.h"

static int memory_read(Bus *base, uint8_t address, uint8_t reg, uint16_t *words, size_t count) {
        MemoryBus *bus = (MemoryBus *) base;
        bool is_nak = bus->naks_ahead & 1, is_blank = bus->blanks_ahead & 1;

        bus->n_transfers++;
        bus->naks_ahead >>= 1;
        bus->blanks_ahead >>= 1;
        if (is_nak)
                return -ENXIO;
        if (bus->n_failures_ahead > 0) {
                bus->n_failures_ahead--;
                return -EREMOTEIO;
        }

        g_assert_true(address == 0x36 || address == 0x0b);
        g_assert_cmpuint(reg + count, <=, 0x100);
        g_assert_true(address == 0x36 || reg >= 0x80 || count == 1);

        memcpy(words, bus->words + (address == 0x0b ? 0x100 : 0) + reg, count * sizeof(uint16_t));
        if (is_blank)
                memset(words, bus->blank_byte, count * sizeof(uint16_t));
        return 0;
}

void memory_bus_init(MemoryBus *bus, uint16_t dev_name) {
        static const BusOperations operations = { .read = memory_read };

        *bus = (MemoryBus){ .base = { .operations = &operations, .can_burst = true } };
        bus->words[0x000] = 0x0080;
        bus->words[0x021] = dev_name;
}

Chip *memory_bus_open_chip(MemoryBus *bus, const char *part, int64_t sense_resistor_nohm) {
        ChipOptions options = { .sense_resistor_nohm = sense_resistor_nohm };
        g_autoptr(GError) error = NULL;
        Chip *chip = NULL;

        g_assert_cmpint(chip_part_parse(part, &options.part, NULL), ==, 0);
        chip_open(&bus->base, &options, &chip, &error);
        g_assert_no_error(error);
        return chip;
}

Reading read_everything(Chip *chip) {
        static int64_t now_usec;
        g_autoptr(GError) error = NULL;
        Reading reading = {};

        now_usec += USEC_PER_HOUR;
        chip_read(chip, now_usec, &reading, &error);
        g_assert_no_error(error);
        return reading;
}
