/* Opening a chip, and the routine poll. */

#include "chips/chip-private.h"

#define SLOW_WORDS_PERIOD_USEC USEC_PER_MINUTE
#define ASSUMED_SENSE_NOHM (10 * MILLI)
#define CGAIN_UNITY 0x0400

const Quantity chip_sense_resistor_quantity = { DIMENSION_RESISTANCE, "mOhm", 100 * MICRO, UNIT };

int chip_address_parse(const char *text, uint8_t *ret, GError **error) {
        int64_t address;

        int r = integer_parse(text, 0, 0xff, &address, error);
        if (r < 0)
                return r;

        if (address == 0x6c || address == 0x64 || address == 0x1a || address > 0x7f)
                return error_set(
                        error, -EINVAL,
                        "'%s' is an 8-bit address, as datasheets print them; use half of it, 0x%02x", text,
                        (unsigned) address / 2);
        if (streq(text, "36") || streq(text, "76") || streq(text, "32") || streq(text, "72"))
                return error_set(error, -EINVAL, "'%s' would be decimal; write 0x%s", text, text);
        if (address < 0x08 || address > 0x77)
                return error_set(error, -ERANGE, "'%s' is reserved on I2C; use 0x08 to 0x77", text);

        *ret = (uint8_t) address;
        return 0;
}

void chip_warn(Chip *chip, const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        g_ptr_array_add(chip->info.warnings, g_strdup_vprintf(format, arguments));
        va_end(arguments);
}

static int claim(Chip *chip, uint8_t address, GError **error) {
        return chip->bus->operations->claim ? chip->bus->operations->claim(chip->bus, address, error) : 0;
}

static int find_second_address(Chip *chip, GError **error) {
        uint8_t address = chip->bus_address ^ SECOND_ADDRESS_XOR;
        uint16_t word;

        if (!chip_has(chip, REG_ROM_ID0))
                return 0;

        int r = claim(chip, address, error);
        if (r < 0)
                return r;

        r = chip_read_words(chip, chip->family->registers[REG_ROM_ID0].address, &word, 1);
        chip->has_second_address = r != -ENXIO;
        if (!chip->has_second_address && !chip->bus->is_recording) {
                chip->info.read_only = true;
                chip_warn(chip, "Nothing answers at 0x%02x, the second address of a %s: staying read-only",
                          address, chip->part->name);
        }

        return 0;
}

static void choose_sense_resistor(Chip *chip) {
        const Part *part = chip->part;
        int64_t configured = chip->options.sense_resistor_nohm, stored = 0;

        if (chip->known[REG_NRSENSE] && chip->words[REG_NRSENSE] != 0xffff)
                stored = (chip->words[REG_NRSENSE] & chip->family->nrsense_mask) *
                         chip->family->nrsense_step_nohm;
        if (stored < chip_sense_resistor_quantity.min)
                stored = 0;

        if (part->internal_sense_nohm && configured && configured != part->internal_sense_nohm) {
                g_autofree char *own = quantity_format(part->internal_sense_nohm, DIMENSION_RESISTANCE);
                bool ignored = configured == part->physical_sense_nohm;

                chip_warn(chip, "A %s senses inside and scales as %s; %s", part->name, own,
                          ignored ? "ignoring the configured sense resistor"
                                  : "using the configured sense resistor all the same");
                if (ignored)
                        configured = 0;
        }

        chip->sense_resistor_nohm = configured ?: part->internal_sense_nohm ?: stored;
        if (chip->sense_resistor_nohm == 0) {
                chip->sense_resistor_nohm = ASSUMED_SENSE_NOHM;
                chip->info.sense_resistor_assumed = true;
                chip_warn(chip, "Assuming a sense resistor of 10mOhm, by which every current and charge "
                                "scales; give the real one with SenseResistor= or --rsense");
        }
}

static void check_settings(Chip *chip) {
        const Part *part = chip->part;
        bool counts_cells = chip->family->decode_voltages;

        if (part->in_series_packs && !counts_cells && chip->options.series_cells == 0)
                chip_warn(chip, "A %s cannot count its cells; assuming one. Say SeriesCells= or --cells",
                          part->name);
        if (!part->in_series_packs && chip->options.series_cells > 1)
                chip_warn(chip, "A %s measures one cell; ignoring the configured number", part->name);

        /* SBS packs halve or quarter the gain, and nothing says whether nRSense allows for that. */
        if (chip->known[REG_CGAIN] && ABS(chip->words[REG_CGAIN] - CGAIN_UNITY) > CGAIN_UNITY / 4)
                chip_warn(chip, "CGain is %04Xh, far from 0400h; check the current against a meter",
                          chip->words[REG_CGAIN]);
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

        return 0;
}

int chip_open(Bus *bus, const ChipOptions *options, Chip **ret, GError **error) {
        g_autoptr(Chip) chip = g_new0(Chip, 1);

        chip->bus = bus;
        chip->options = *options;
        chip->info.address = options->address ?: CHIP_DEFAULT_ADDRESS;
        chip->info.warnings = g_ptr_array_new_with_free_func(g_free);
        chip->bus_address = bus->is_recording ? BUS_RECORDED_ADDRESS : chip->info.address;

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

        choose_sense_resistor(chip);
        check_settings(chip);
        decode_rom_id(chip, chip->info.serial);

        chip->info.part = chip->part->name;
        chip->info.read_only |= options->read_only || chip->part->only_read || bus->is_recording;
        chip->info.capabilities = (chip->family->protector_bits ? CAPABILITY_PROTECTOR : 0) |
                                  (chip->part->internal_sense_nohm ? CAPABILITY_INTERNAL_SENSING : 0);

        *ret = g_steal_pointer(&chip);
        return 0;
}

void chip_free(Chip *chip) {
        if (!chip)
                return;

        g_ptr_array_unref(chip->info.warnings);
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

int chip_read(Chip *chip, int64_t now_usec, Reading *ret, GError **error) {
        bool slow_words_due = now_usec >= chip->slow_words_due_usec;
        char serial[SERIAL_SIZE];

        int r = fetch_checked(chip, slow_words_due ? PACE_SLOW : PACE_FAST, error);
        if (r < 0) {
                /* What a bad answer left among the slow words must not outlast it. */
                chip->slow_words_due_usec = 0;
                return r;
        }

        if (slow_words_due && !chip_flag(chip, REG_FSTAT, FSTAT_DNR))
                chip->slow_words_due_usec = now_usec + SLOW_WORDS_PERIOD_USEC;

        if (!knows_anything_live(chip))
                return error_set(error, -ENODATA,
                                 "No measurement can be read from the chip; a dump must hold registers "
                                 "000h-0FFh, from address 0x36");

        decode_rom_id(chip, serial);
        if (!serial[0] && chip->info.serial[0] && chip_has(chip, REG_ROM_ID0))
                return error_set(error, -EBADMSG, "Garbled answer: the ROM ID cannot be read");
        if (serial[0] && !streq(serial, chip->info.serial))
                return error_set(error, -ESTALE, "Another pack is in this place, with ROM ID %s", serial);

        chip_decode(chip, ret);
        return 0;
}
