/* The parts, and how to tell them apart by reading DevName. */

#include "chips/chip-private.h"

/* Of two parts with the same DevName, the first is assumed. */
static const Part parts[] = {
        { "max17201", &max1720x_family, .extra_capabilities = CAPABILITY_AUTHENTICATION },
        { "max17205", &max1720x_family, .in_series_packs = true,
          .extra_capabilities = CAPABILITY_AUTHENTICATION },
        { "max17260", &max1726x_family, 0x4031 },
        { "max17261", &max1726x_family, 0x4033, .in_series_packs = true },
        { "max17262r", &max1726x_family, 0x4039, .internal_sense_nohm = 10 * MILLI,
          .physical_sense_nohm = 7 * MILLI, .current_alert_step_na = 80 * MILLI },
        { "max17262h", &max1726x_family, 0x4039, .internal_sense_nohm = 30 * MILLI,
          .current_alert_step_na = 80 * MILLI / 3 },
        { "max17263", &max1726x_family, 0x4037, .in_series_packs = true,
          .extra_capabilities = CAPABILITY_LEDS },
        { "max17301", &max1730x_family, 0x4065, .extra_capabilities = CAPABILITY_AUTHENTICATION },
        { "max17302", &max1730x_family, 0x4066, .extra_capabilities = CAPABILITY_AUTHENTICATION },
        { "max17303", &max1730x_family, 0x4067 },
        { "max17332", &max17332_family, 0x4130, .extra_capabilities = CAPABILITY_AUTHENTICATION },
        /* The datasheet's 39.0625 uA and 0.125 mAh, not the 31.25 uA that it gives in one other place. */
        { "max20357", &max1726x_family, .internal_sense_nohm = 40 * MILLI, .physical_sense_nohm = 30 * MILLI,
          .extra_capabilities = CAPABILITY_CHARGER | CAPABILITY_LINK },
        { "max17055", &max1726x_family, 0x4010, .only_read = true },
        { "max17320", &max17320_family, 0x4209, .in_series_packs = true, .only_read = true },
        { "max17330", &max17330_family, 0x40b0, .only_read = true },
};

/* Other names under which people know a part. The MAX1721x and MAX1731x differ only in their bus. */
static const char *const aliases[][2] = {
        { "max17262", "max17262r" }, { "max17211", "max17201" }, { "max17215", "max17205" },
        { "max17311", "max17301" },  { "max17312", "max17302" }, { "max17313", "max17303" },
};

const uint8_t chip_other_addresses[] = { 0x76, 0x32, 0x72, 0x0d, 0 };

static const Part *part_by_name(const char *name) {
        for (size_t i = 0; i < G_N_ELEMENTS(aliases); i++)
                if (strcaseeq(name, aliases[i][0]))
                        name = aliases[i][1];

        for (const Part *part = parts; part < parts + G_N_ELEMENTS(parts); part++)
                if (strcaseeq(name, part->name))
                        return part;

        return NULL;
}

int chip_part_parse(const char *text, const Part **ret, GError **error) {
        const Part *part = part_by_name(text);

        if (!part && !strcaseeq(text, "auto")) {
                g_autoptr(GString) names = g_string_new("auto");

                for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
                        g_string_append_printf(names, ", %s", parts[i].name);
                return error_set(error, -EINVAL, "'%s' is not a supported chip; use one of %s", text,
                                 names->str);
        }

        *ret = part;
        return 0;
}

Capability chip_part_capabilities(const Part *part) {
        if (!part)
                return ~0U;

        return part->family->capabilities | part->extra_capabilities |
               (part->family->nv ? CAPABILITY_LIFE_LOG | CAPABILITY_NONVOLATILE : 0) |
               (!part->only_read && part->family->registers[REG_MAX_PEAK_POWER].pace
                        ? CAPABILITY_DYNAMIC_POWER
                        : 0) |
               (part->internal_sense_nohm ? CAPABILITY_INTERNAL_SENSING : 0) |
               (part->in_series_packs && !part->family->decode_voltages ? CAPABILITY_UNCOUNTED_CELLS : 0);
}

static const Part *part_by_exact_dev_name(uint16_t dev_name) {
        /* Later revisions of the MAX17320. */
        if (dev_name == 0x420a || dev_name == 0x420b)
                return part_by_name("max17320");

        for (const Part *part = parts; part < parts + G_N_ELEMENTS(parts); part++)
                if (part->dev_name != 0 && part->dev_name == dev_name)
                        return part;

        return NULL;
}

static bool is_early_max1730x(uint16_t dev_name) {
        unsigned revision = bits(dev_name, 15, 4), device = bits(dev_name, 3, 0);

        return (revision == 0x404 || revision == 0x405) && device >= 5 && device <= 7;
}

/* The MAX1720x documents only its low nibble, which relatives from 4000h up share. */
static const Part *part_by_dev_name(uint16_t dev_name) {
        const Part *part = part_by_exact_dev_name(dev_name);
        unsigned device = bits(dev_name, 3, 0);

        if (part)
                return part;
        if (is_early_max1730x(dev_name))
                return part_by_exact_dev_name(0x4060 | device);
        if (bits(dev_name, 15, 12) != 4 && (device == 1 || device == 5))
                return part_by_name(device == 1 ? "max17201" : "max17205");

        return NULL;
}

static int adopt_found_part(Chip *chip, uint16_t dev_name, GError **error) {
        if (dev_name == 0xffff)
                return error_set(error, -EBADMSG,
                                 "DevName reads as FFFFh at address 0x%02x; check the bus's wiring and the "
                                 "chip's supply",
                                 chip->info.address);

        chip->part = part_by_dev_name(dev_name);
        if (!chip->part)
                return error_set(error, -ENODEV,
                                 "DevName %04Xh at address 0x%02x is no chip that gauged knows; name the "
                                 "chip with Chip= or --chip. A MAX20357 always needs that, and a MAX17205 "
                                 "gives such values when its PackCfg does not fit the wiring",
                                 dev_name, chip->info.address);

        chip->dev_name = dev_name;

        if (is_early_max1730x(dev_name)) {
                chip->info.read_only = true;
                chip_warn(chip,
                          "DevName %04Xh is early silicon that no datasheet covers, so it is only read",
                          dev_name);
        } else if (chip->part == part_by_name("max17262r")) {
                chip->info.part_assumed = true;
                chip_warn(chip, "Assuming a MAX17262R; if it is the H part, say Chip=max17262h, or currents "
                                "and charges come out three times too large");
        }

        return 0;
}

static void adopt_named_part(Chip *chip, uint16_t dev_name) {
        const Part *found = part_by_dev_name(dev_name), *named = chip->part;

        /* A MAX20357 may read as anything, and so may a MAX17205 that is wired wrongly. */
        bool is_certain = part_by_exact_dev_name(dev_name) || (found && named->dev_name != 0);

        chip->dev_name = dev_name;

        if (is_certain && (found->family != named->family || (found->only_read && found != named))) {
                chip->info.read_only = true;
                chip->info.is_misnamed = found->family != named->family;
                chip_warn(chip,
                          "Named %s, but DevName %04Xh is that of the %s: staying read-only, and the values "
                          "may be wrong; correct Chip= or --chip",
                          named->name, dev_name, found->name);
        } else if (found && found->family == named->family) {
                if (named->dev_name != 0 ? named->dev_name != found->dev_name
                                         : named->family == &max1720x_family && named != found)
                        chip_warn(chip,
                                  "Named %s, but DevName %04Xh is that of the %s; correct Chip= or --chip",
                                  named->name, dev_name, found->name);
        } else if (chip->part->family == &max1720x_family) {
                /* Such a value changes from one read to the next, so it cannot vouch for an answer. */
                chip->dev_name = -1;
                chip_warn(chip, "DevName %04Xh is not that of a %s; check that PackCfg fits the wiring",
                          dev_name, chip->part->name);
        } else if (chip->part->dev_name != 0)
                chip_warn(chip, "DevName %04Xh is not that of a %s", dev_name, chip->part->name);
}

int chip_identify(Chip *chip, GError **error) {
        uint16_t dev_name;

        chip->part = chip->options.part;
        chip->dev_name = -1;

        int r = chip_read_words(chip, DEV_NAME_ADDRESS, &dev_name, 1);
        if (r == -ENXIO)
                return error_set(
                        error, r,
                        "Nothing answers at address 0x%02x; check the wiring, the bus and the address",
                        chip->info.address);
        if (r == -EIO && !chip->part)
                return error_set(
                        error, -ENODEV,
                        "DevName (021h) cannot be read at address 0x%02x; name the chip with Chip= or "
                        "--chip",
                        chip->info.address);
        if (r < 0 && r != -EIO)
                return error_set(error, r, "Cannot read the chip at address 0x%02x: %s", chip->info.address,
                                 g_strerror(-r));

        if (!chip->part) {
                r = adopt_found_part(chip, dev_name, error);
                if (r < 0)
                        return r;
        } else if (r >= 0)
                adopt_named_part(chip, dev_name);

        /* The parts for 1-Wire differ in nothing else. */
        chip->info.part = chip->part->name;
        for (size_t i = 1; i < G_N_ELEMENTS(aliases) && chip->bus->is_one_wire; i++)
                if (streq(aliases[i][1], chip->part->name))
                        chip->info.part = aliases[i][0];

        chip->family = chip->part->family;
        for (Register reg = 0; reg < REG_COUNT; reg++)
                chip->paces[reg] = chip->family->registers[reg].pace;

        return 0;
}
