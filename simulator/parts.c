#include "simulator/family.h"

static const AddressPair single[] = { { 0x36 }, {} };
static const AddressPair single_or_b_variant[] = { { 0x36 }, { 0x0d }, {} };
static const AddressPair fixed_pair[] = { { 0x36, 0x0b }, {} };
/* In the order of nPackCfg.I2CSid. */
static const AddressPair four_pairs[] = {
        { 0x36, 0x0b }, { 0x76, 0x4b }, { 0x32, 0x0f }, { 0x72, 0x4f }, {}
};

static const Part parts[] = {
        /* The datasheet gives only the low nibble of DevName; real parts have shown revision 110h. */
        { "max17201", &family_max1720x, 0x1101, fixed_pair, 1, 1 },
        { "max17205", &family_max1720x, 0x1105, fixed_pair, 2, 15 },
        { "max17260", &family_max1726x, 0x4031, single_or_b_variant, 1, 1 },
        { "max17261", &family_max1726x, 0x4033, single, 1, 15 },
        { "max17262r", &family_max1726x, 0x4039, single, 1, 1, 10 * MILLI },
        { "max17262h", &family_max1726x, 0x4039, single, 1, 1, 30 * MILLI },
        { "max17263", &family_max1726x, 0x4037, single, 1, 15, .has_leds = true },
        { "max17301", &family_max1730x, 0x4065, fixed_pair, 1, 1 },
        { "max17302", &family_max1730x, 0x4066, fixed_pair, 1, 1 },
        { "max17303", &family_max1730x, 0x4067, fixed_pair, 1, 1 },
        { "max17332", &family_max17332, 0x4130, four_pairs, 1, 1 },
        /* Its datasheet defers to the MAX1726x user guide and gives no DevName. */
        { "max20357", &family_max1726x, 0x0000, single, 1, 1, 40 * MILLI, .has_main_block = true },
};

int part_find(const char *name, const Part **ret, GError **error) {
        const char *names[G_N_ELEMENTS(parts) + 1] = {};

        for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
                names[i] = parts[i].name;

        int index = word_parse(name, names, error);
        if (index < 0)
                return index;

        *ret = &parts[index];
        return 0;
}

int part_find_address(const Part *part, unsigned address, const AddressPair **ret, GError **error) {
        g_autoptr(GString) choices = g_string_new(NULL);

        for (const AddressPair *pair = part->addresses; pair->low != 0; pair++) {
                if (pair->low == address) {
                        *ret = pair;
                        return 0;
                }

                g_string_append_printf(choices, "%s0x%02x", choices->len > 0 ? " or " : "", pair->low);
        }

        return error_set(error, -EINVAL, "a %s cannot be at 0x%02x; use %s", part->name, address,
                         choices->str);
}
