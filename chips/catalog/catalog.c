#include "chips/catalog/tables.h"
#include "chips/family.h"

static const CatalogEntry *const *tables_of(const Part *part) {
        static const CatalogEntry *const max1720x[] = { max1720x_catalog, gauge_catalog, nonvolatile_catalog,
                                                        m5_catalog, NULL };
        static const CatalogEntry *const max17263[] = { max17263_catalog, max1726x_catalog, gauge_catalog,
                                                        m5_catalog, NULL };
        static const CatalogEntry *const max1730x[] = { max1730x_catalog, protector_catalog,
                                                        nonvolatile_catalog, m5_catalog, NULL };
        static const CatalogEntry *const max17332[] = { max17332_catalog, protector_catalog,
                                                        nonvolatile_catalog, m5_catalog, NULL };
        static const CatalogEntry *const shared[] = { m5_catalog, NULL };

        if (part->family == &max1726x_family)
                return part->extra_capabilities & CAPABILITY_LEDS ? max17263 : max17263 + 1;

        return part->family == &max1720x_family   ? max1720x
               : part->family == &max1730x_family ? max1730x
               : part->family == &max17332_family ? max17332
                                                  : shared;
}

const CatalogEntry *catalog_find(const Part *part, uint16_t address) {
        for (const CatalogEntry *const *table = tables_of(part); *table; table++)
                for (const CatalogEntry *entry = *table; entry->name; entry++)
                        if (address >= entry->address && address < entry->address + MAX(entry->count, 1U))
                                return entry;

        return NULL;
}

char *catalog_name(const CatalogEntry *entry, uint16_t address) {
        return entry->count > 0 ? g_strdup_printf("%s%d", entry->name, address - entry->address)
                                : g_strdup(entry->name);
}

int catalog_parse_register(const Part *part, const char *text, uint16_t *ret, GError **error) {
        g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
        int64_t number;

        for (uint16_t address = 0; address < REGISTER_COUNT; address++) {
                const CatalogEntry *entry = catalog_find(part, address);

                if (!entry)
                        continue;

                g_ptr_array_add(names, catalog_name(entry, address));
                if (strcaseeq(text, names->pdata[names->len - 1])) {
                        *ret = address;
                        return 0;
                }
        }

        if (g_ascii_isdigit(text[0]) && strpbrk(text, "xXhH") &&
            integer_parse(text, 0, REGISTER_COUNT - 1, &number, NULL) >= 0) {
                *ret = (uint16_t) number;
                return 0;
        }

        g_ptr_array_add(names, NULL);
        const char *suggestion = word_suggest(text, (const char *const *) names->pdata);
        return error_set(error, -ENOENT, "a %s has no register '%.40s'; %s%s%s", part->name, text,
                         suggestion ? "did you mean "
                                    : "give its datasheet name, or an address such as 0x1b3",
                         suggestion ?: "", suggestion ? "?" : "");
}

static void set_value(Field *field, double value, const char *unit, int64_t sense_resistor_nohm) {
        bool is_current = streq(unit, "uV"), is_voltage = streq(unit, "mV");

        field->value = is_current   ? value * 1e3 / (double) sense_resistor_nohm
                       : is_voltage ? value / 1000
                                    : value;
        g_strlcpy(field->unit, is_current ? "A" : is_voltage ? "V" : unit, sizeof(field->unit));
}

static Field decode_field(const char *spec, uint16_t word, int64_t sense_resistor_nohm) {
        g_auto(GStrv) parts = g_strsplit(spec, " ", 3);
        Field field = { .value = NAN };
        char *rest;

        field.high = field.low = (unsigned) g_ascii_strtoull(parts[0], &rest, 10);
        if (*rest == ':')
                field.low = (unsigned) g_ascii_strtoull(rest + 1, NULL, 10);

        field.raw = bits(word, field.high, field.low);
        g_strlcpy(field.name, parts[1], sizeof(field.name));
        if (!parts[2])
                return field;

        bool is_signed = parts[2][0] == 's';
        double step = g_ascii_strtod(parts[2] + is_signed, &rest);
        g_autofree char *unit = g_strndup(rest, strcspn(rest, "+-"));
        double count = is_signed ? signed_bits(word, field.high, field.low) : (int) field.raw;

        set_value(&field, count * step + g_ascii_strtod(rest + strlen(unit), NULL), unit,
                  sense_resistor_nohm);
        return field;
}

GArray *catalog_decode(const CatalogEntry *entry, uint16_t word, int64_t sense_resistor_nohm) {
        static const char *const units[] = {
                [FORMAT_CAPACITY] = "Ah",   [FORMAT_CURRENT] = "A",
                [FORMAT_PERCENT] = "%",     [FORMAT_RESISTANCE] = "Ohm",
                [FORMAT_TEMPERATURE] = "C", [FORMAT_TIME] = "s",
                [FORMAT_VOLTAGE] = "V",     NULL,
        };
        GArray *fields = g_array_new(FALSE, FALSE, sizeof(Field));

        if (!entry->meaning)
                return fields;

        int format = word_parse(entry->meaning, units, NULL);
        if (format >= 0) {
                Field field = { .high = 15, .raw = word };

                set_value(&field, (double) format_decode(format, word, sense_resistor_nohm) / (double) UNIT,
                          units[format], 0);
                return g_array_append_val(fields, field);
        }

        g_auto(GStrv) specs = g_strsplit(entry->meaning, ",", -1);
        for (char **spec = specs; *spec; spec++) {
                Field field = decode_field(*spec, word, sense_resistor_nohm);

                g_array_append_val(fields, field);
        }

        return fields;
}

char *catalog_describe(const CatalogEntry *entry, uint16_t word, int64_t sense_resistor_nohm) {
        g_autoptr(GArray) fields = catalog_decode(entry, word, sense_resistor_nohm);
        GString *text = g_string_new(NULL);

        for (unsigned i = 0; i < fields->len; i++) {
                const Field *field = &g_array_index(fields, Field, i);
                char number[G_ASCII_DTOSTR_BUF_SIZE];

                if (field->high == field->low && field->raw == 0)
                        continue;

                g_string_append_printf(text, "%s%s", text->len > 0 ? " " : "", field->name);
                if (field->high != field->low)
                        g_string_append_printf(
                                text, "%s%s%s", field->name[0] ? "=" : "",
                                g_ascii_formatd(number, sizeof(number), "%.6g",
                                                isnan(field->value) ? field->raw : field->value),
                                field->unit);
        }

        return g_string_free(text, FALSE);
}
