/* Records and details that no poll reads. The catalog knows where each family has them. */

#include "chips/chip-private.h"
#include "chips/extras.h"
#include "chips/registers.h"

#define NNV_CFG0_SBS BIT(0)

const char *const identity_text_names[IDENTITY_TEXTS] = { "manufacturer", "device_name", "manufacture_date",
                                                          "serial_number" };

static const char *const value_names[] = {
        "voltage_max_v",
        "voltage_min_v",
        "current_max_a",
        "current_min_a",
        "temperature_max_c",
        "temperature_min_c",
        "die_temperature_c",
        "fet_temperature_c",
        "thermistor1_c",
        "thermistor2_c",
        "balancing_threshold_v",
        "hibernating",
        "age_hours",
        NULL,
};

static bool find(const Chip *chip, const Image *image, const char *name, uint16_t *ret_address) {
        return catalog_parse_register(chip->part, name, ret_address, NULL) >= 0 &&
               image->known[*ret_address];
}

static Value field_of(const Chip *chip, const Image *image, const char *name, unsigned index) {
        uint16_t address;

        if (!find(chip, image, name, &address))
                return (Value){};

        g_autoptr(GArray) fields = catalog_decode(catalog_find(chip->part, address), image->words[address],
                                                  chip->sense_resistor_nohm);
        return value_of(llround(g_array_index(fields, Field, index).value * (double) UNIT));
}

static void inspect_values(const Chip *chip, const Image *image, Value *v) {
        static const char *const records[] = { "MaxMinVolt", "MaxMinCurr", "MaxMinTemp" };
        uint16_t pack_cfg =
                chip->family == &max1720x_family ? image->words[chip_address_of(chip, REG_PACK_CFG, 0)] : 0;

        for (size_t i = 0; i < G_N_ELEMENTS(records); i++, v += 2) {
                Value max = field_of(chip, image, records[i], 0), min = field_of(chip, image, records[i], 1);

                /* With an internal shunt the datasheets' step for the current contradicts their own scale.
                 */
                if (min.nano <= max.nano && !(i == 1 && chip->part->internal_sense_nohm)) {
                        v[0] = max;
                        v[1] = min;
                }

                /* Of cells in series, the record follows the lowest or their mean. */
                if (i == 0 && MAX(bits(pack_cfg, 3, 0), chip->options.series_cells) > 1)
                        v[0] = (Value){};
        }

        *v++ = pack_cfg & BIT(11) ? field_of(chip, image, "IntTemp", 0)
                                  : field_of(chip, image, "DieTemp", 0);
        *v++ = field_of(chip, image, "FETTemp", 0);
        *v++ = pack_cfg & BIT(12) ? field_of(chip, image, "Temp1", 0) : (Value){};
        *v++ = pack_cfg & BIT(13) ? field_of(chip, image, "Temp2", 0) : (Value){};
        *v++ = (Value){ bits(pack_cfg, 7, 5) != 0, 1250 * MICRO << bits(pack_cfg, 7, 5) };
        *v++ = value_of(image->words[chip_address_of(chip, REG_STATUS2, 0)] & STATUS2_HIB ? UNIT : 0);

        /* Without nonvolatile memory it counts from the last reset. */
        *v = chip->family->nv ? field_of(chip, image, "TimerH", 0) : (Value){};
}

/* Two characters a word, the high byte first, up to a zero. */
static void inspect_text(const Chip *chip, const Image *image, const char *name, char *text) {
        uint16_t address;

        for (unsigned i = 0;
             find(chip, image, name, &address) && i < 2 * catalog_find(chip->part, address)->count; i++)
                text[i] = (char) (image->words[address + i / 2] >> (i % 2 ? 0 : 8));
}

static void inspect_identity(const Chip *chip, const Image *image, Inspection *ret) {
        uint16_t address;

        /* Without SBS these words are the maker's own memory, but on the MAX17332, which has no such switch.
         */
        if (!chip->family->nv || (chip->family != &max17332_family &&
                                  !(image->words[chip_address_of(chip, REG_NNV_CFG0, 0)] & NNV_CFG0_SBS)))
                return;

        inspect_text(chip, image, "nManfctrName0", ret->texts[0]);
        inspect_text(chip, image, "nDeviceName0", ret->texts[1]);

        if (find(chip, image, "nManfctrDate", &address) && image->words[address] != 0)
                g_snprintf(ret->texts[2], sizeof(ret->texts[2]), "%u-%02u-%02u",
                           1980 + bits(image->words[address], 15, 9), bits(image->words[address], 8, 5),
                           bits(image->words[address], 4, 0));
        if (find(chip, image, "nSerialNumber0", &address) &&
            (image->words[address] | image->words[address + 1] | image->words[address + 2]))
                g_snprintf(ret->texts[3], sizeof(ret->texts[3]), "%04X%04X%04X", image->words[address + 2],
                           image->words[address + 1], image->words[address]);
}

int chip_inspect(Chip *chip, Inspection *ret, GError **error) {
        Image image;

        int r = chip_read_image(chip, &image, error);
        if (r < 0)
                return r;

        *ret = (Inspection){ .values.names = value_names };
        inspect_values(chip, &image, ret->values.values);
        inspect_identity(chip, &image, ret);
        return 0;
}
