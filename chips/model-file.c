/* The vendor's model files. A short one is keys alone; a full one goes on with 96 words, one to a line. */

#include "chips/chip-private.h"
#include "common/ini.h"
#include "common/text-file.h"

#define DATA_WORDS 96
#define DATA_TABLE_START 16
#define DATA_RCOMP_SEG_START 48

typedef struct FileKey {
        const char *name;
        Register reg;
        bool required;
        uint16_t commands; /* bits that would start something, and are no part of a model */
} FileKey;

static const FileKey keys[] = {
        { "DesignCap", REG_DESIGN_CAP, true },
        { "IChgTerm", REG_ICHG_TERM, true },
        { "ModelCfg", REG_MODEL_CFG, true, BIT(15) },
        { "VEmpty", REG_VEMPTY, true },
        { "RComp0", REG_RCOMP0, true },
        { "TempCo", REG_TEMP_CO, true },
        { "QRTable00", REG_QR_TABLE00, true },
        { "QRTable10", REG_QR_TABLE10, true },
        { "QRTable20", REG_QR_TABLE20 },
        { "QRTable30", REG_QR_TABLE30 },
        { "FullSOCThr", REG_FULL_SOC_THR },
        { "LearnCfg", REG_LEARN_CFG },
        { "RelaxCfg", REG_RELAX_CFG },
        { "MiscCfg", REG_MISC_CFG, .commands = BIT(10) },
        { "Config", REG_CONFIG, .commands = CONFIG_SHDN | CONFIG_AEN },
        { "Config2", REG_CONFIG2, .commands = BIT(5) | BIT(0) },
        { "TGain", REG_TGAIN },
        { "TOff", REG_TOFF },
        { "Curve", REG_CURVE },
        {},
};

typedef struct Parser {
        Model model;
        uint16_t data[DATA_WORDS];
        unsigned n_data;
} Parser;

static int parse_word(const char *text, bool needs_prefix, uint16_t *ret, GError **error) {
        g_autofree char *word = g_strstrip(g_strndup(text, strcspn(text, "/;")));
        bool has_prefix = g_ascii_strncasecmp(word, "0x", 2) == 0;
        guint64 value;

        if ((needs_prefix && !has_prefix) ||
            !g_ascii_string_to_unsigned(word + (has_prefix ? 2 : 0), 16, 0, UINT16_MAX, &value, NULL))
                return error_set(error, -EINVAL, "'%.40s' is not a register word; write 0x0000 to 0xffff",
                                 text);

        *ret = (uint16_t) value;
        return 0;
}

/* Yields 1 for a key that is not known. */
static int parse_assignment(Parser *p, const char *name, const char *value, GError **error) {
        const FileKey *key = keys;
        uint16_t word;

        if (strcaseeq(name, "Title") || strcaseeq(name, "ModelVersion"))
                return 0;
        if (strcaseeq(name, "Device"))
                return g_ascii_strncasecmp(value, "MAX1726", 7) == 0 ||
                                       g_ascii_strncasecmp(value, "MAX2035", 7) == 0
                               ? 0
                               : error_set(error, -EINVAL,
                                           "this model is for the %.40s; get one for the MAX1726X", value);

        while (key->name && !strcaseeq(name, key->name))
                key++;
        if (!key->name)
                return 1;

        if (p->model.given[key->reg])
                return error_set(error, -EINVAL, "%s is given twice; remove one of the two", key->name);

        int r = parse_word(value, true, &word, error);
        if (r < 0)
                return error_prefix(error, r, "%s: ", key->name);
        if (key->reg == REG_DESIGN_CAP && word == 0)
                return error_set(error, -ERANGE, "DesignCap is zero; give the cell's capacity");

        p->model.words[key->reg] = word & ~key->commands;
        p->model.given[key->reg] = true;
        return 0;
}

static int parse_data(Parser *p, const char *text, GError **error) {
        if (p->n_data == DATA_WORDS)
                return error_set(error, -EINVAL,
                                 "a full model has %d data words, and this is one more; use the file as the "
                                 "vendor made it",
                                 DATA_WORDS);

        return parse_word(text, false, &p->data[p->n_data++], error);
}

static int finish(Parser *p, GError **error) {
        for (const FileKey *key = keys; key->name; key++)
                if (key->required && !p->model.given[key->reg])
                        return error_set(error, -EINVAL, "%s is missing; use the file as the vendor made it",
                                         key->name);

        p->model.kind = p->n_data == 0 ? MODEL_SHORT : MODEL_FULL;
        if (p->n_data == 0)
                return 0;
        if (p->n_data != DATA_WORDS)
                return error_set(error, -EINVAL,
                                 "it has %u of a full model's %d data words; copy the whole file", p->n_data,
                                 DATA_WORDS);

        memcpy(p->model.table, p->data + DATA_TABLE_START, sizeof(p->model.table));
        p->model.words[REG_RCOMP_SEG] = p->data[DATA_RCOMP_SEG_START];
        p->model.given[REG_RCOMP_SEG] = true;
        return 0;
}

int model_file_load(const char *path, Model **ret, GPtrArray *warnings, GError **error) {
        g_auto(GStrv) lines = NULL;
        Parser parser = {};

        int r = text_file_read_lines(path, TEXT_FILE_SIZE_MAX, &lines, error);
        if (r < 0)
                return r;

        for (unsigned i = 0; lines[i]; i++) {
                IniLine line = ini_split(lines[i]);

                if (line.kind == INI_BLANK || line.kind == INI_SECTION)
                        continue;

                r = line.kind == INI_ASSIGNMENT ? parse_assignment(&parser, line.name, line.value, error)
                                                : parse_data(&parser, line.name, error);
                if (r < 0)
                        return error_prefix(error, r, "%s:%u: ", path, i + 1);
                if (r > 0)
                        g_ptr_array_add(warnings, g_strdup_printf("%s:%u: ignoring the unknown key '%.40s'",
                                                                  path, i + 1, line.name));
        }

        r = finish(&parser, error);
        if (r < 0)
                return error_prefix(error, r, "%s: ", path);

        *ret = g_memdup2(&parser.model, sizeof(Model));
        return 0;
}
