#include "clients/gaugectl/learned-file.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>

#include "common/ini.h"
#include "common/quantity.h"
#include "common/text-file.h"

#define FILE_SIZE_MAX ((size_t) 64 * 1024)

/* What needs no escape in a name, as ini_split() gives it no meaning. */
#define PLAIN_PUNCTUATION ":/,+@()="

/* Two sections, because Cycles is also the name of a register. */
enum {
        SECTION_NONE = -1,
        SECTION_SET,
        SECTION_WORDS
};
static const char *const section_names[] = { "Set", "Words", NULL };

enum {
        KEY_PACK,
        KEY_MODEL,
        KEY_CYCLES,
        KEY_COUNT
};
static const char *const key_names[KEY_COUNT + 1] = { "Pack", "Model", "Cycles", NULL };

static const Quantity cycles_quantity = { DIMENSION_NUMBER, "", 0, 1000000 * UNIT };

typedef struct Parser {
        LearnedFile file;
        int section;
        bool has_key[KEY_COUNT];
        GHashTable *word_names; /* in lower case */
        GVariantBuilder *words;
} Parser;

void learned_file_done(LearnedFile *file) {
        g_clear_pointer(&file->pack, g_free);
        g_clear_pointer(&file->model, g_free);
        g_clear_pointer(&file->words, g_variant_unref);
}

char *learned_file_format(const LearnedFile *file, const char *remark) {
        g_autofree char *comment = text_printable(remark);
        g_autofree char *pack = g_uri_escape_string(file->pack, PLAIN_PUNCTUATION, FALSE);
        g_autofree char *model = g_uri_escape_string(file->model, PLAIN_PUNCTUATION, FALSE);
        g_autofree char *cycles =
                quantity_format(isfinite(file->cycles) ? llround(file->cycles * UNIT) : 0, DIMENSION_NUMBER);
        GString *out = g_string_new(NULL);
        GVariantIter words;
        const char *name;
        uint16_t word;

        g_string_printf(out,
                        "# What a fuel gauge has learned, for 'gaugectl learned import --file FILE'.\n"
                        "# %s\n\n"
                        "[Set]\nPack=%s\nModel=%s\nCycles=%s\n\n"
                        "# The registers, as the chip held them.\n"
                        "[Words]\n",
                        comment, pack, model, cycles);

        g_variant_iter_init(&words, file->words);
        while (g_variant_iter_next(&words, "{&sq}", &name, &word))
                g_string_append_printf(out, "%s=0x%04X\n", name, word);

        return g_string_free(out, FALSE);
}

int learned_file_write(const char *path, const LearnedFile *file, const char *remark, GError **error) {
        g_autofree char *text = learned_file_format(file, remark);

        FILE *stream = fopen(path, "wxe");
        if (!stream && errno == EEXIST)
                return error_set(error, -EEXIST, "%s already exists; remove it or give another name", path);
        if (!stream) {
                int code = errno;

                return error_set(error, -code, "Cannot create %s: %s", path, g_strerror(code));
        }

        int r = fputs(text, stream) < 0 || fflush(stream) != 0 || fsync(fileno(stream)) < 0 ? -errno : 0;
        if (fclose(stream) != 0 && r == 0)
                r = -errno;
        if (r < 0) {
                (void) unlink(path);
                return error_set(error, r, "Cannot write %s: %s", path, g_strerror(-r));
        }

        return 0;
}

static int parse_name(const char *text, char **ret, GError **error) {
        g_autofree char *name = g_uri_unescape_string(text, NULL);

        if (!name || !g_utf8_validate(name, -1, NULL))
                return error_set(error, -EINVAL, "'%s' has a broken escape; write a percent sign as %%25",
                                 text);

        *ret = g_steal_pointer(&name);
        return 0;
}

static int parse_cycles(const char *text, double *ret, GError **error) {
        int64_t cycles;

        int r = quantity_parse(text, &cycles_quantity, &cycles, error);
        if (r < 0)
                return r;

        *ret = (double) cycles / UNIT;
        return 0;
}

static int parse_key(Parser *parser, const IniLine *line, GError **error) {
        int key = word_parse(line->name, key_names, error);
        if (key < 0)
                return key;
        if (parser->has_key[key])
                return error_set(error, -EINVAL, "%s is given twice; keep one", key_names[key]);
        if (!*line->value)
                return error_set(error, -EINVAL, "%s has no value; export the set again", key_names[key]);

        parser->has_key[key] = true;
        if (key == KEY_CYCLES)
                return parse_cycles(line->value, &parser->file.cycles, error);

        return parse_name(line->value, key == KEY_PACK ? &parser->file.pack : &parser->file.model, error);
}

static int parse_word(Parser *parser, const IniLine *line, GError **error) {
        int64_t word;

        if (!g_regex_match_simple("^[A-Za-z][A-Za-z0-9_]*$", line->name, 0, 0))
                return error_set(error, -EINVAL, "'%s' is not a register's name such as RComp0", line->name);
        if (!g_hash_table_add(parser->word_names, g_ascii_strdown(line->name, -1)))
                return error_set(error, -EINVAL, "%s is given twice; keep one", line->name);

        /* With fewer digits allowed, a file that was cut short would give a wrong word. */
        if (!g_regex_match_simple("^(0x[0-9a-f]{4}|[0-9a-f]{4}h)$", line->value, G_REGEX_CASELESS, 0))
                return error_set(error, -EINVAL,
                                 "'%s' is no value for %s; write four hexadecimal digits, as in 0x01A0",
                                 line->value, line->name);

        int r = integer_parse(line->value, 0, UINT16_MAX, &word, error);
        if (r < 0)
                return r;

        g_variant_builder_add(parser->words, "{sq}", line->name, (uint16_t) word);
        return 0;
}

static int parse_line(Parser *parser, char *text, GError **error) {
        IniLine line = ini_split(text);

        if (line.kind == INI_BLANK)
                return 0;
        if (line.kind == INI_SECTION) {
                parser->section = word_parse(line.name, section_names, error);
                return parser->section < 0 ? error_prefix(error, -EINVAL, "The section ") : 0;
        }
        if (parser->section == SECTION_NONE)
                return error_set(
                        error, -EINVAL,
                        "[Set] should come first; give a file that 'gaugectl learned export' wrote");
        if (line.kind == INI_OTHER)
                return error_set(error, -EINVAL,
                                 "'%s' is not NAME=VALUE; correct it, or put # before a comment", line.name);

        return parser->section == SECTION_SET ? parse_key(parser, &line, error)
                                              : parse_word(parser, &line, error);
}

static void parser_done(Parser *parser) {
        learned_file_done(&parser->file);
        g_hash_table_unref(parser->word_names);
        g_variant_builder_unref(parser->words);
}

int learned_file_read(const char *path, LearnedFile *ret, GError **error) {
        _cleanup_(parser_done) Parser parser = {
                .section = SECTION_NONE,
                .word_names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                .words = g_variant_builder_new(G_VARIANT_TYPE("a{sq}")),
        };
        g_auto(GStrv) lines = NULL;
        int r;

        r = text_file_read_lines(path, FILE_SIZE_MAX, &lines, error);
        if (r < 0)
                return r;

        for (size_t i = 0; lines[i]; i++) {
                r = parse_line(&parser, lines[i], error);
                if (r < 0)
                        return error_prefix(error, r, "%s:%zu: ", path, i + 1);
        }

        for (int key = 0; key < KEY_COUNT; key++)
                if (!parser.has_key[key])
                        return error_set(error, -EINVAL,
                                         "%s: %s= is missing from [Set]; export the set again", path,
                                         key_names[key]);
        if (g_hash_table_size(parser.word_names) == 0)
                return error_set(error, -EINVAL, "%s: There is nothing under [Words]; export the set again",
                                 path);

        parser.file.words = g_variant_ref_sink(g_variant_builder_end(parser.words));
        *ret = parser.file;
        parser.file = (LearnedFile){};
        return 0;
}
