/* Opening a chip, and the routine poll. */

#include "chips/chip-private.h"

#define SLOW_WORDS_PERIOD_USEC USEC_PER_MINUTE
#define SECOND_ADDRESS_ROUNDS 3

void chip_warn(Chip *chip, const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        g_ptr_array_add(chip->info.warnings, g_strdup_vprintf(format, arguments));
        va_end(arguments);
}

static int claim(Chip *chip, uint8_t address, GError **error) {
        return chip->bus->operations->claim ? chip->bus->operations->claim(chip->bus, address, error) : 0;
}

static int ask_second_address(Chip *chip) {
        uint16_t word;

        return chip_read_words(chip, chip->family->registers[REG_ROM_ID0].address, &word, 1);
}

static int find_second_address(Chip *chip, GError **error) {
        uint8_t address = chip->bus_address ^ SECOND_ADDRESS_XOR;

        if (!chip_has(chip, REG_ROM_ID0))
                return 0;

        int r = claim(chip, address, error);
        if (r < 0)
                return r;

        /* Silence says something about that address only while the first one answers. */
        r = ask_second_address(chip);
        for (unsigned i = 0; i < SECOND_ADDRESS_ROUNDS && r == -ENXIO && !chip->bus->is_recording; i++) {
                r = chip_read_stable(chip, REG_STATUS, NULL);
                if (r < 0 && r != -EIO)
                        return chip_step(r, "look for the chip's second address", error);

                r = ask_second_address(chip);
        }

        chip->has_second_address = r != -ENXIO;
        if (!chip->has_second_address && !chip->bus->is_recording) {
                chip->info.read_only = true;
                chip_warn(chip, "Nothing answers at 0x%02x, the second address of a %s: staying read-only",
                          address, chip->part->name);
        }

        return 0;
}

/* Empty if a word is missing, or if they are all zeros or all ones. */
static void decode_rom_id(const Chip *chip, char serial[static SERIAL_SIZE]) {
        uint64_t id = 0;

        serial[0] = '\0';
        for (Register reg = REG_ROM_ID3; reg >= REG_ROM_ID0; reg--) {
                if (!chip->known[reg])
                        return;
                id = id << 16 | chip->words[reg];
        }

        if (id != 0 && id != UINT64_MAX)
                g_snprintf(serial, SERIAL_SIZE, "%016" G_GINT64_MODIFIER "X", id);
}

int chip_check_same_pack(Chip *chip, GError **error) {
        char serial[SERIAL_SIZE];

        for (Register reg = REG_ROM_ID0; reg <= REG_ROM_ID3; reg++) {
                int r = chip_read_stable(chip, reg, NULL);
                if (r < 0)
                        return chip_step(r, "read the ROM ID", error);
        }

        decode_rom_id(chip, serial);
        return streq(serial, chip->info.serial)
                       ? 0
                       : error_set(error, -ESTALE, "Another pack is in this place, with ROM ID %s", serial);
}

/* The 1-Wire CRC-8, which comes to 0 over an ID and its own check byte. */
static bool rom_id_is_intact(const Chip *chip) {
        unsigned crc = 0;

        for (unsigned i = 0; i < 64; i++)
                crc = crc >> 1 ^ ((crc ^ chip->words[REG_ROM_ID0 + i / 16] >> i % 16) & 1 ? 0x8c : 0);

        return crc == 0;
}

static bool reads_all(const Chip *chip, uint16_t pattern) {
        static const Register telltales[] = { REG_STATUS, REG_DEV_NAME, REG_VCELL, REG_TEMP,
                                              REG_FULL_CAP_REP };

        for (size_t i = 0; i < G_N_ELEMENTS(telltales); i++)
                if (!chip->known[telltales[i]] || chip->words[telltales[i]] != pattern)
                        return false;

        return true;
}

static int fetch_checked(Chip *chip, Pace pace, GError **error) {
        int r = chip_fetch(chip, pace);
        if (r == -ENXIO)
                return error_set(error, r, "The chip at address 0x%02x does not answer", chip->info.address);
        if (r >= 0 && chip->dev_name >= 0 && !chip->known[REG_DEV_NAME])
                r = -EIO;
        if (r < 0)
                return error_set(error, r, "Cannot read the chip at address 0x%02x: %s", chip->info.address,
                                 g_strerror(-r));

        if (reads_all(chip, 0x0000) || reads_all(chip, 0xffff))
                return error_set(error, -EBADMSG,
                                 "Every word reads as %04Xh; check the bus's pull-ups and the chip's supply",
                                 chip->words[REG_STATUS]);
        if (chip->dev_name >= 0 && chip->words[REG_DEV_NAME] != chip->dev_name)
                return error_set(error, -EBADMSG, "Garbled answer: DevName reads %04Xh, and was %04Xh",
                                 chip->words[REG_DEV_NAME], (unsigned) chip->dev_name);
        if (chip->fetched_blanks)
                return error_set(error, -EBADMSG,
                                 "Garbled answer: some words came as all zeros or all ones");

        return 0;
}

int chip_open(Bus *bus, const ChipOptions *options, Chip **ret, GError **error) {
        g_autoptr(Chip) chip = g_new0(Chip, 1);

        chip->bus = bus;
        chip->options = *options;
        chip->info.address = options->address ?: CHIP_DEFAULT_ADDRESS;
        chip->info.warnings = g_ptr_array_new_with_free_func(g_free);
        chip->bus_address =
                bus->is_recording || bus->is_one_wire ? BUS_RECORDED_ADDRESS : chip->info.address;

        int r = claim(chip, chip->bus_address, error);
        if (r < 0)
                return r;

        r = chip_identify(chip, error);
        if (r < 0)
                return r;

        r = find_second_address(chip, error);
        if (r < 0)
                return r;

        r = fetch_checked(chip, PACE_SLOW, error);
        if (r < 0)
                return r;

        chip->info.read_only |= options->read_only || chip->part->only_read || bus->is_recording;
        chip->info.capabilities = chip_part_capabilities(chip->part);
        decode_rom_id(chip, chip->info.serial);
        chip_choose_sense_resistor(chip);

        /* Two chips at one address answer with the AND of their words. */
        if (options->among_others && (chip->info.capabilities & CAPABILITY_PARALLEL) &&
            chip->info.serial[0] && !rom_id_is_intact(chip))
                return error_set(error, -EADDRINUSE,
                                 "The ROM ID at address 0x%02x is garbled, as when a second chip has fallen "
                                 "back to it; move them apart with 'gaugectl address'",
                                 chip->info.address);

        r = chip->info.capabilities & CAPABILITY_LINK ? max20357_open(chip, error) : 0;
        if (r >= 0)
                r = chip_apply_options(chip, error);
        if (r < 0)
                return r;

        *ret = g_steal_pointer(&chip);
        return 0;
}

void chip_free(Chip *chip) {
        if (!chip)
                return;

        g_ptr_array_unref(chip->info.warnings);
        g_free(chip->model);
        g_free(chip->main);
        g_free(chip);
}

const ChipInfo *chip_info(const Chip *chip) {
        return &chip->info;
}

static bool knows_anything_live(const Chip *chip) {
        for (Register reg = REG_REP_CAP; reg <= REG_CYCLES; reg++)
                if (chip->known[reg])
                        return true;

        return chip->known[REG_BATT] || chip->known[REG_PROT_STATUS];
}

/* Batt is read before FStat. Its zero may be from before the first measurement, or a blank answer that was
 * no news after those that a reset brings. */
static int refresh_pack_voltage(Chip *chip, GError **error) {
        if (!chip->part->in_series_packs || !chip->known[REG_BATT] || chip->words[REG_BATT] != 0 ||
            chip->words[REG_VCELL] == 0 || chip_flag(chip, REG_FSTAT, FSTAT_DNR))
                return 0;

        chip->holds_false_blanks = true;
        return fetch_checked(chip, PACE_SLOW, error);
}

/* FStat is read before the measurements, so it may be older than a reset that has wiped them. */
static int refresh_readiness(Chip *chip, bool had_por, GError **error) {
        bool looks_wiped = (chip_flag(chip, REG_STATUS, STATUS_POR) && !had_por) ||
                           (chip->known[REG_VCELL] && chip->words[REG_VCELL] == 0);

        if (!looks_wiped || !chip->known[REG_FSTAT] || chip_flag(chip, REG_FSTAT, FSTAT_DNR))
                return 0;

        return chip_step(chip_read_stable(chip, REG_FSTAT, NULL), "read FStat", error);
}

int chip_read(Chip *chip, int64_t now_usec, Reading *ret, GError **error) {
        bool slow_words_due = now_usec >= chip->slow_words_due_usec;
        char serial[SERIAL_SIZE];

        uint16_t former[REG_COUNT];

        memcpy(former, chip->words, sizeof(former));
        bool had_por = chip_flag(chip, REG_STATUS, STATUS_POR);

        int r = fetch_checked(chip, slow_words_due ? PACE_SLOW : PACE_FAST, error);
        if (r >= 0)
                r = refresh_pack_voltage(chip, error);
        if (r >= 0)
                r = refresh_readiness(chip, had_por, error);
        if (r < 0) {
                /* Charge control goes by these words between polls, so a bad answer must leave nothing. */
                memcpy(chip->words, former, sizeof(former));
                chip->slow_words_due_usec = 0;
                return r;
        }

        if (slow_words_due && chip_has(chip, REG_ROM_ID0) && !chip->has_second_address &&
            ask_second_address(chip) >= 0)
                return error_set(error, -ESTALE, "The chip's second address answers now");

        if (slow_words_due && !chip_flag(chip, REG_FSTAT, FSTAT_DNR))
                chip->slow_words_due_usec = now_usec + SLOW_WORDS_PERIOD_USEC;

        /* A permanent failure's cause is among them. */
        if (chip->words[REG_PROT_STATUS] != former[REG_PROT_STATUS])
                chip->slow_words_due_usec = 0;

        if (!knows_anything_live(chip) && chip->bus->is_recording && chip_decode_stored(chip, ret))
                return 0;
        if (!knows_anything_live(chip))
                return error_set(error, -ENODATA,
                                 "No measurement can be read from the chip; a dump must hold registers "
                                 "000h-0FFh, from address 0x36");

        decode_rom_id(chip, serial);
        if (!serial[0] && chip->info.serial[0] && chip_has(chip, REG_ROM_ID0))
                return error_set(error, -EBADMSG, "Garbled answer: the ROM ID cannot be read");
        if (serial[0] && !streq(serial, chip->info.serial))
                return error_set(error, -ESTALE, "Another pack is in this place, with ROM ID %s", serial);

        r = chip->main ? max20357_fetch(chip) : 0;
        if (r < 0)
                return chip_step(r, "read the charger at address 0x15", error);

        chip_decode(chip, ret);
        if (chip->main)
                max20357_decode(chip, ret);

        if (chip->known[REG_QH] && !chip_flag(chip, REG_FSTAT, FSTAT_DNR)) {
                chip->counter += (int16_t) (chip->words[REG_QH] - chip->counter);
                ret->counter_ah = value_of(chip->counter *
                                           format_decode(FORMAT_CAPACITY, 1, chip->sense_resistor_nohm));
        }

        return 0;
}
