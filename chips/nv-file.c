#include "chips/family.h"
#include "chips/nv.h"
#include "common/ini.h"

char *nv_file_format(const Part *part, const Image *image, const char *serial, int64_t sense_resistor_nohm) {
        GString *text = g_string_new(NULL);

        g_string_printf(
                text,
                "# The settings of the %s with ROM ID %s.\n"
                "# Change a word, or add a line such as nVEmpty.VE=300 for the raw number of one field.\n"
                "# What is left out stays as it is.\n"
                "Chip=%s\n\n",
                part->name, serial[0] ? serial : "unknown", part->name);

        for (uint16_t address = 0; address < REGISTER_COUNT; address++) {
                const CatalogEntry *entry = catalog_find(part, address);

                if (!image->known[address] || !entry || entry->access != ACCESS_SETTING)
                        continue;

                g_autofree char *name = catalog_name(entry, address),
                                *meaning =
                                        catalog_describe(entry, image->words[address], sense_resistor_nohm);
                g_string_append_printf(text, "%s=0x%04x%*s # %03Xh%s%s\n", name, image->words[address],
                                       16 - (int) strlen(name), "", address, *meaning ? " " : "", meaning);
        }

        return g_string_free(text, FALSE);
}

static int check_chip(const Part *part, const char *name, GError **error) {
        const Part *named = NULL;

        int r = chip_part_parse(name, &named, error);
        if (r < 0)
                return r;

        return named && named->family == part->family
                       ? 0
                       : error_set(error, -EINVAL, "these settings are for a %.20s, and the chip is a %s",
                                   name, part->name);
}

static int set_field(const CatalogEntry *entry, const char *name, const char *value, uint16_t *word,
                     GError **error) {
        g_autoptr(GArray) fields = catalog_decode(entry, 0, 1);
        int64_t number;

        for (unsigned i = 0; i < fields->len; i++) {
                const Field *field = &g_array_index(fields, Field, i);
                unsigned max = BIT(field->high - field->low + 1) - 1;

                if (!strcaseeq(field->name, name))
                        continue;

                int r = integer_parse(value, 0, max, &number, error);
                if (r >= 0)
                        *word = (*word & ~(max << field->low)) | number << field->low;
                return r;
        }

        return error_set(error, -EINVAL, "%s has no field '%.40s'; 'gaugectl nv show --json' lists them",
                         entry->name, name);
}

/* All four digits, so that a file which was cut short is not taken for a small number. */
static int set_word(const char *value, uint16_t *word, GError **error) {
        int64_t number;

        if (strlen(value) != 6 || g_ascii_strncasecmp(value, "0x", 2) != 0 ||
            integer_parse(value, 0, UINT16_MAX, &number, NULL) < 0)
                return error_set(error, -EINVAL,
                                 "'%.40s' is not a word; write four hexadecimal digits, as in 0x0bb8",
                                 value);

        *word = (uint16_t) number;
        return 0;
}

static int parse_setting(const Part *part, const IniLine *line, const Image *base, Image *image,
                         GError **error) {
        g_auto(GStrv) names = g_strsplit(line->name, ".", 2);
        uint16_t address;

        int r = catalog_parse_register(part, names[0] ?: "", &address, error);
        if (r < 0)
                return r;

        const CatalogEntry *entry = catalog_find(part, address);
        if (!entry || entry->access != ACCESS_SETTING)
                return error_set(error, -EINVAL, "%.40s is no setting; remove the line", line->name);
        if (!names[1] && image->known[address])
                return error_set(error, -EINVAL,
                                 "%s is already set above; remove one, and put fields after their word",
                                 entry->name);
        if (names[1] && !image->known[address] && !base)
                return error_set(error, -EINVAL, "a field needs its word; put a line %s=0x.... before it",
                                 entry->name);

        if (names[1] && !image->known[address])
                image->words[address] = base->words[address];
        image->known[address] = true;

        return names[1] ? set_field(entry, names[1], line->value, &image->words[address], error)
                        : set_word(line->value, &image->words[address], error);
}

int nv_file_parse(const Part *part, const char *path, char **lines, const Image *base, Image *ret,
                  GError **error) {
        unsigned n_settings = 0;
        Image image = {};

        for (unsigned i = 0; lines[i]; i++) {
                g_autofree char *text = g_strdup(lines[i]);
                IniLine line = ini_split(text);
                int r = 0;

                if (line.kind == INI_ASSIGNMENT && strcaseeq(line.name, "Chip"))
                        r = check_chip(part, line.value, error);
                else if (line.kind == INI_ASSIGNMENT) {
                        r = parse_setting(part, &line, base, &image, error);
                        n_settings++;
                } else if (line.kind != INI_BLANK)
                        r = error_set(error, -EINVAL, "'%.60s' is not NAME=0xWORD; a comment starts with #",
                                      line.name);
                if (r < 0)
                        return error_prefix(error, r, "%s:%u: ", path, i + 1);
        }

        if (n_settings == 0)
                return error_set(error, -EINVAL,
                                 "%s: there is no setting in it; 'gaugectl nv export' writes such a file",
                                 path);

        *ret = image;
        return 0;
}
