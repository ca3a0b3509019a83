#include "chips/chip-private.h"
#include "chips/nv.h"

struct Rehearsal {
        Bus bus;
        Chip chip;
        const Chip *real;
        Image written;
        GPtrArray *traffic;
};

static uint16_t address_of(const Rehearsal *rehearsal, uint8_t bus_address, uint8_t reg) {
        return (bus_address == rehearsal->real->bus_address ? 0 : SECOND_ADDRESS_START) + reg;
}

static int rehearse_read(Bus *bus, uint8_t bus_address, uint8_t reg, uint16_t *words, size_t count) {
        Rehearsal *rehearsal = (Rehearsal *) bus;
        uint16_t address = address_of(rehearsal, bus_address, reg);

        int r = rehearsal->real->bus->operations->read(rehearsal->real->bus, bus_address, reg, words, count);
        if (r < 0)
                return r;

        if (rehearsal->written.known[address])
                words[0] = rehearsal->written.words[address];

        g_ptr_array_add(rehearsal->traffic, g_strdup_printf("%02x r %02x %04x", bus_address, reg, words[0]));
        return 0;
}

static int rehearse_write(Bus *bus, uint8_t bus_address, uint8_t reg, uint16_t word) {
        Rehearsal *rehearsal = (Rehearsal *) bus;
        uint16_t address = address_of(rehearsal, bus_address, reg);
        bool is_config2 = address == chip_address_of(rehearsal->real, REG_CONFIG2, 0);

        rehearsal->written.known[address] = true;
        rehearsal->written.words[address] =
                word & ~(is_config2 ? rehearsal->real->family->config2_commands : 0);
        g_ptr_array_add(rehearsal->traffic, g_strdup_printf("%02x w %02x %04x", bus_address, reg, word));
        return 0;
}

/* The real chip's other duties get their turn, and no more. */
static int rehearse_wait(void *userdata, int64_t usec) {
        Rehearsal *rehearsal = userdata;

        if (usec > 0)
                g_ptr_array_add(rehearsal->traffic,
                                g_strdup_printf("wait %d ms", (int) (usec / USEC_PER_MSEC)));

        return rehearsal->real->wait ? rehearsal->real->wait(rehearsal->real->wait_userdata, 0) : 0;
}

Rehearsal *rehearsal_new(const Chip *chip, GPtrArray *traffic) {
        static const BusOperations operations = { .read = rehearse_read, .write = rehearse_write };
        Rehearsal *rehearsal = g_new(Rehearsal, 1);

        *rehearsal = (Rehearsal){ { &operations }, *chip, chip, .traffic = traffic };
        rehearsal->chip.bus = &rehearsal->bus;
        rehearsal->chip.is_rehearsal = true;
        chip_set_wait_function(&rehearsal->chip, rehearse_wait, rehearsal);
        return rehearsal;
}

Chip *rehearsal_chip(Rehearsal *rehearsal, Consent *ret_consent) {
        *ret_consent = (Consent){ &rehearsal->chip };
        return &rehearsal->chip;
}
