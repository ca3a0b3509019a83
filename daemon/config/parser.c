#include "daemon/config/parser.h"

#include "common/ini.h"
#include "common/reading.h"

typedef struct Parser {
        const Section *sections;
        void *root;
        const char *directory;
        unsigned line;
        const Section *section;
        void *object;
        GHashTable *lines_by_field; /* where each was set */
} Parser;

int parse_key_boolean(const Assignment *assignment, GError **error) {
        return boolean_parse(assignment->value, assignment->field, error);
}

int parse_key_quantity(const Assignment *assignment, GError **error) {
        return quantity_parse(assignment->value, assignment->key->argument, assignment->field, error);
}

int parse_key_usec(const Assignment *assignment, GError **error) {
        int r = parse_key_quantity(assignment, error);
        if (r < 0)
                return r;

        *(int64_t *) assignment->field /= NSEC_PER_USEC;
        return 0;
}

int parse_key_count(const Assignment *assignment, GError **error) {
        int64_t count;

        int r = integer_parse(assignment->value, 1, *(const unsigned *) assignment->key->argument, &count,
                              error);
        if (r < 0)
                return r;

        *(unsigned *) assignment->field = (unsigned) count;
        return 0;
}

int parse_key_value(const Assignment *assignment, GError **error) {
        Value *value = assignment->field;

        value->known = !strcaseeq(assignment->value, "off");
        return value->known
                       ? quantity_parse(assignment->value, assignment->key->argument, &value->nano, error)
                       : 0;
}

int parse_key_path(const Assignment *assignment, GError **error) {
        g_autofree char *base = g_canonicalize_filename(assignment->directory, NULL);

        *(char **) assignment->field = g_canonicalize_filename(assignment->value, base);
        return 0;
}

int parse_key_word(const Assignment *assignment, GError **error) {
        g_autoptr(GPtrArray) texts = g_ptr_array_new();
        const Word *words = assignment->key->argument;

        for (const Word *word = words; word->text; word++)
                g_ptr_array_add(texts, (void *) word->text);
        g_ptr_array_add(texts, NULL);

        int index = word_parse(assignment->value, (const char *const *) texts->pdata, error);
        if (index < 0)
                return index;

        *(int *) assignment->field = words[index].value;
        return 0;
}

static int refuse_unknown(const char *what, const char *text, GPtrArray *names, GError **error) {
        g_ptr_array_add(names, NULL);

        const char *suggestion = word_suggest(text, (const char *const *) names->pdata);
        if (suggestion)
                return error_set(error, -EINVAL, "unknown %s '%s'; did you mean %s?", what, text,
                                 suggestion);

        g_autofree char *choices = g_strjoinv(", ", (char **) names->pdata);
        return error_set(error, -EINVAL, "unknown %s '%s'; use one of %s", what, text, choices);
}

static int begin_section(Parser *p, const char *title, GError **error) {
        g_autoptr(GPtrArray) names = g_ptr_array_new();
        g_autofree char *kind = g_strndup(title, strcspn(title, " \t"));
        g_autofree char *name = g_strstrip(g_strdup(title + strlen(kind)));

        for (p->section = p->sections; p->section->name && !strcaseeq(kind, p->section->name); p->section++)
                g_ptr_array_add(names, (void *) p->section->name);
        if (!p->section->name)
                return refuse_unknown("section", kind, names, error);

        if (!p->section->add) {
                p->object = p->root;
                return *name ? error_set(error, -EINVAL, "[%s] takes no name; remove '%s'", p->section->name,
                                         name)
                             : 0;
        }

        if (!*name)
                return error_set(error, -EINVAL, "this section needs a name, as in [%s main]",
                                 p->section->name);

        return p->section->add(p->root, name, p->line, &p->object, error);
}

/* NULL past the last. */
static const Key *key_at(const Section *section, size_t index) {
        for (size_t i = 0; i < G_N_ELEMENTS(section->keys); i++)
                for (const Key *key = section->keys[i]; key && key->name; key++)
                        if (index-- == 0)
                                return key;

        return NULL;
}

static const Key *key_find(const Section *section, const char *name) {
        const Key *key;

        for (size_t i = 0; (key = key_at(section, i)); i++)
                if (strcaseeq(name, key->name))
                        break;

        return key;
}

static int refuse_key(const Parser *p, const char *name, GError **error) {
        g_autoptr(GPtrArray) names = g_ptr_array_new();

        for (const Section *section = p->sections; section->name; section++)
                if (key_find(section, name))
                        return error_set(error, -EINVAL, "%s= belongs in a section [%s%s]; move it there",
                                         name, section->name, section->add ? " NAME" : "");

        for (const Section *section = p->sections; section->name; section++)
                for (size_t i = 0; key_at(section, i) && (!p->section || section == p->section); i++)
                        g_ptr_array_add(names, (void *) key_at(section, i)->name);

        return refuse_unknown("key", name, names, error);
}

static int assign(Parser *p, const char *name, const char *value, GError **error) {
        const Key *key = p->section ? key_find(p->section, name) : NULL;
        if (!key)
                return refuse_key(p, name, error);

        void *field = G_STRUCT_MEMBER_P(p->object, key->offset);
        unsigned earlier = GPOINTER_TO_UINT(g_hash_table_lookup(p->lines_by_field, field));
        if (earlier > 0)
                return error_set(error, -EINVAL, "%s= is already set in line %u; remove one of the two",
                                 key->name, earlier);

        /* An empty value leaves the default. */
        if (!*value)
                return 0;

        g_hash_table_insert(p->lines_by_field, field, GUINT_TO_POINTER(p->line));

        int r = key->parse(&(Assignment){ key, value, p->directory, field, p->root }, error);
        if (r < 0 && strpbrk(value, "#;"))
                return error_prefix(error, r, "%s (a comment needs a space before it): ", key->name);

        return r < 0 ? error_prefix(error, r, "%s: ", key->name) : 0;
}

static int parse_line(Parser *p, char *text, GError **error) {
        IniLine line = ini_split(text);

        switch (line.kind) {
        case INI_BLANK:
                return 0;
        case INI_SECTION:
                return begin_section(p, line.name, error);
        case INI_ASSIGNMENT:
                return assign(p, line.name, line.value, error);
        default:
                return error_set(error, -EINVAL,
                                 "'%.60s' is neither [Section] nor Key=value; a comment starts with #",
                                 line.name);
        }
}

int parse_sections(const char *path, char **lines, const Section *sections, void *root, GError **error) {
        g_autoptr(GHashTable) lines_by_field = g_hash_table_new(NULL, NULL);
        g_autofree char *directory = g_path_get_dirname(path);
        Parser parser = {
                .sections = sections, .root = root, .directory = directory, .lines_by_field = lines_by_field
        };

        for (parser.line = 1; lines[parser.line - 1]; parser.line++) {
                int r = parse_line(&parser, lines[parser.line - 1], error);
                if (r < 0)
                        return error_prefix(error, r, "%s:%u: ", path, parser.line);
        }

        return 0;
}
