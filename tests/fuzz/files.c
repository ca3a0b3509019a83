/* The files that gauged and gaugectl read. What they also write must come back the same. */

#include "chips/auth.h"
#include "chips/bus/dump.h"
#include "chips/chip-private.h"
#include "chips/nv.h"
#include "clients/gaugectl/commands/auth-file.h"
#include "clients/gaugectl/learned-file.h"
#include "common/text-file.h"
#include "daemon/config/config.h"
#include "tests/fuzz/fuzz.h"

/* NULL for what is not text. */
static char **input_lines(void) {
        g_autoptr(GError) error = NULL;
        char **lines = NULL;

        if (!fuzz_succeeded(text_file_read_lines(FUZZ_FILE, TEXT_FILE_SIZE_MAX, &lines, &error), &error))
                return NULL;

        for (char **line = lines; *line; line++)
                g_assert_true(g_utf8_validate(*line, -1, NULL) && !strpbrk(*line, "\r\n"));
        return lines;
}

void fuzz_config(const uint8_t *data, size_t size) {
        g_autoptr(GError) error = NULL;
        g_autoptr(Config) config = NULL;

        if (!fuzz_succeeded(config_load(FUZZ_FILE, &config, &error), &error))
                return;

        g_autoptr(GHashTable) paths = g_hash_table_new(g_str_hash, g_str_equal);
        for (unsigned i = 0; i < config->batteries->len; i++) {
                const BatteryConfig *battery = config->batteries->pdata[i];
                g_autofree char *path = g_strconcat("/", battery->path_element, NULL);

                g_assert_nonnull(battery->bus);
                g_assert_true(path[1] && g_variant_is_object_path(path));
                g_assert_true(g_hash_table_add(paths, battery->path_element));
                g_assert_cmpuint(battery->chip.address, <=, 0x7f);
                chip_options_review(&battery->chip, config->warnings);
        }

        g_array_unref(config_list_chargers(config));
}

static char *dump_format(const Dump *dump) {
        GString *text = g_string_new(NULL);

        for (unsigned table = 0; table < DUMP_TABLES_MAX; table++) {
                if (!dump->has_table[table])
                        continue;

                g_string_append_printf(text, "\n$ i2cdump -y 1 %s w", table == 0 ? "0x36" : "0x0b");
                for (unsigned reg = 0; reg < DUMP_TABLE_WORDS; reg++) {
                        if (reg % 8 == 0)
                                g_string_append_printf(text, "\n%02x:", reg);
                        if (dump->known[table][reg])
                                g_string_append_printf(text, " %04x", dump->words[table][reg]);
                        else
                                g_string_append(text, " XXXX");
                }
        }

        return g_string_free(text, FALSE);
}

void fuzz_dump(const uint8_t *data, size_t size) {
        g_auto(GStrv) lines = input_lines();
        g_autoptr(GError) error = NULL;
        Dump dump, again;

        if (!lines || !fuzz_succeeded(dump_parse(FUZZ_FILE, lines, &dump, &error), &error))
                return;

        g_autofree char *text = dump_format(&dump);
        g_auto(GStrv) written = g_strsplit(text, "\n", -1);
        dump_parse(FUZZ_FILE, written, &again, &error);
        g_assert_no_error(error);
        g_assert_cmpmem(&again, sizeof(again), &dump, sizeof(dump));
}

void fuzz_model_file(const uint8_t *data, size_t size) {
        g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);
        g_autoptr(GError) error = NULL;
        g_autofree Model *model = NULL;

        if (!fuzz_succeeded(model_file_load(FUZZ_FILE, &model, warnings, &error), &error))
                return;

        /* A model has a capacity, and never shuts the chip down. */
        g_assert_cmpuint(model->words[REG_DESIGN_CAP], >, 0);
        g_assert_false(model->words[REG_CONFIG] & CONFIG_SHDN);

        ChipOptions options = { .sense_resistor_nohm = 10 * MILLI, .model.file = model };
        if (fuzz_succeeded(chip_options_check(&options, &error), &error))
                chip_options_review(&options, warnings);
}

static void check_nv_file(const char *part_name, char **lines, const Image *base) {
        g_autoptr(GError) error = NULL;
        const Part *part = NULL;
        Image image, again;

        g_assert_cmpint(chip_part_parse(part_name, &part, NULL), ==, 0);
        if (!fuzz_succeeded(nv_file_parse(part, FUZZ_FILE, lines, base, &image, &error), &error))
                return;

        /* Only settings are written, so this also shows that nothing else got in. */
        g_autofree char *text = nv_file_format(part, &image, "", 10 * MILLI);
        g_auto(GStrv) written = g_strsplit(text, "\n", -1);
        nv_file_parse(part, FUZZ_FILE, written, NULL, &again, &error);
        g_assert_no_error(error);
        g_assert_cmpmem(&again, sizeof(again), &image, sizeof(image));
}

void fuzz_nv_file(const uint8_t *data, size_t size) {
        static const Image zeros;
        g_auto(GStrv) lines = input_lines();

        if (!lines)
                return;

        check_nv_file("max17201", lines, NULL);
        check_nv_file("max17205", lines, &zeros);
        check_nv_file("max17301", lines, &zeros);
        check_nv_file("max17332", lines, &zeros);
}

void fuzz_learned_file(const uint8_t *data, size_t size) {
        _cleanup_(learned_file_done) LearnedFile file = {}, again = {};
        g_autoptr(GError) error = NULL;

        if (!fuzz_succeeded(learned_file_read(FUZZ_FILE, &file, &error), &error))
                return;

        g_autofree char *text = learned_file_format(&file, file.pack);
        fuzz_set_file(text);
        learned_file_read(FUZZ_FILE, &again, &error);
        g_assert_no_error(error);
        g_assert_cmpstr(again.pack, ==, file.pack);
        g_assert_cmpstr(again.model, ==, file.model);
        g_assert_true(G_APPROX_VALUE(again.cycles, file.cycles, 1e-8));
        g_assert_true(g_variant_equal(again.words, file.words));
}

void fuzz_auth_file(const uint8_t *data, size_t size) {
        g_auto(GStrv) pairs = NULL, again = NULL;
        g_autoptr(GError) error = NULL;

        if (!fuzz_succeeded(auth_file_read(FUZZ_FILE, &pairs, &error), &error))
                return;

        for (char **pair = pairs; *pair; pair++)
                g_assert_cmpuint(strlen(*pair), ==, 2 * CHALLENGE_SIZE + 1 + 2 * MAC_SIZE);

        g_autofree char *text = auth_file_format((const char *const *) pairs);
        fuzz_set_file(text);
        auth_file_read(FUZZ_FILE, &again, &error);
        g_assert_no_error(error);
        g_assert_cmpstrv(again, pairs);
}
