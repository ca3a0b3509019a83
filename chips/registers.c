#include "chips/registers.h"

#include "chips/chip-private.h"

#define BURST_WORDS 16

int64_t chip_sense_resistor(const Chip *chip) {
        return chip->sense_resistor_nohm;
}

const Part *chip_part(const Chip *chip) {
        return chip->part;
}

static int read_row(Chip *chip, uint16_t first, Image *image) {
        bool word_only = first >= SECOND_ADDRESS_START && first < NV_FIRST;

        int r = chip->bus->can_burst && !word_only
                        ? chip_read_words(chip, first, image->words + first, BURST_WORDS)
                        : -EIO;

        for (uint16_t address = first; address < first + BURST_WORDS && (r >= 0 || r == -EIO); address++) {
                const CatalogEntry *entry = catalog_find(chip->part, address);
                bool wanted = entry ? entry->access != ACCESS_HIDDEN : !word_only;
                int result = !wanted  ? -EIO
                             : r >= 0 ? 0
                                      : chip_read_words(chip, address, image->words + address, 1);

                if (result < 0 && result != -EIO)
                        return result;

                image->known[address] = result >= 0;
                image->words[address] *= image->known[address];
        }

        return r == -EIO ? 0 : r;
}

int chip_read_image(Chip *chip, Image *ret, GError **error) {
        int r = 0;

        *ret = (Image){};
        for (uint16_t first = 0;
             first < (chip->has_second_address ? REGISTER_COUNT : SECOND_ADDRESS_START) && r >= 0;
             first += BURST_WORDS) {
                r = read_row(chip, first, ret);

                /* It is long, so others get their turn. */
                if (r >= 0 && chip->wait)
                        r = chip->wait(chip->wait_userdata, 0);
        }

        return chip_step(r, "read the registers", error);
}

/* Bits that shut the chip down, restart it, or are gauged's own levers on charging. */
static uint16_t guarded_bits(const Chip *chip, uint16_t address) {
        bool has_charger = chip->family->capabilities & CAPABILITY_PARALLEL;

        if (address == chip_address_of(chip, REG_CONFIG, 0))
                return CONFIG_SHDN | CONFIG_COMMSH | (has_charger ? BIT(15) : 0) |
                       (chip->family->detects_removal ? BIT(10) : 0) |
                       (chip_alrt_is_hazard(chip) ? CONFIG_AEN | BIT(11) | BIT(1) | BIT(0) : 0);
        if (address == chip_address_of(chip, REG_CONFIG2, 0))
                return chip->family->config2_commands | (has_charger ? BIT(0) : 0);

        return 0;
}

int chip_write_register(Chip *chip, uint16_t address, uint16_t word, GError **error) {
        PROTECT_ON_RETURN(chip);
        const CatalogEntry *entry = address < REGISTER_COUNT ? catalog_find(chip->part, address) : NULL;
        uint16_t former;

        if (!entry)
                return error_set(error, -EINVAL, "%03Xh is reserved on a %s, and must never be written",
                                 address, chip->part->name);
        if (entry->access != ACCESS_WRITE)
                return error_set(error, -EINVAL, "%s cannot be written this way; %s", entry->name,
                                 entry->access == ACCESS_SETTING
                                         ? "use 'gaugectl nv try'"
                                         : "it is an output, or has a command of its own");

        int r = chip_read_address_stable(chip, address, &former);
        if (r >= 0 && ((former ^ word) & guarded_bits(chip, address)))
                return error_set(
                        error, -EINVAL,
                        "Bits %04Xh of %s must stay as they are; use 'gaugectl power' or 'gaugectl charge'",
                        guarded_bits(chip, address), entry->name);
        if (r >= 0)
                r = chip_write_address(chip, address, word);

        chip->slow_words_due_usec = 0;
        return chip_step(r, "write the register", error);
}

/* DesignCap, and nDesignCap where there is one, as the chips leave the factory. */
static const struct {
        uint16_t design_cap, n_design_cap;
} factory_capacities[] = {
        { 0x0bb8, 0x0000 }, /* MAX1720x, MAX1726x, MAX20357 */
        { 0x1a90, 0x0000 }, /* MAX1730x */
        { 0x0d48, 0x2a83 }, /* MAX17332 */
};

#define DESIGN_CAP_ADDRESS 0x018
#define N_DESIGN_CAP_ADDRESS 0x1b3

bool image_has_factory_capacity(const Image *image) {
        for (size_t i = 0; i < G_N_ELEMENTS(factory_capacities); i++)
                if (image->words[DESIGN_CAP_ADDRESS] == factory_capacities[i].design_cap &&
                    image->words[N_DESIGN_CAP_ADDRESS] == factory_capacities[i].n_design_cap)
                        return true;

        return false;
}

bool image_may_pull_alrt(const Part *part, const Image *image) {
        return image->words[part->family->registers[REG_CONFIG].address] & CONFIG_AEN;
}
