#pragma once

/* Reads an INI file by tables of sections and keys. */

#include "common/quantity.h"

typedef struct Key Key;

typedef struct Assignment {
        const Key *key;
        const char *value;
        const char *directory; /* of the file: the base of relative paths */
        void *field, *root;
} Assignment;

struct Key {
        const char *name; /* NULL ends the list */
        int (*parse)(const Assignment *assignment, GError **error);
        size_t offset;
        const void *argument;
};

typedef struct Section {
        const char *name;   /* NULL ends the list */
        const Key *keys[2]; /* the second may be NULL */
        /* For a section with a name of its own, as in [Battery main]: makes the object that the keys fill.
         * Without it they fill the root. */
        int (*add)(void *root, const char *name, unsigned line, void **ret_object, GError **error);
} Section;

/* Cuts up 'lines'. */
int parse_sections(const char *path, char **lines, const Section *sections, void *root, GError **error);

int parse_key_boolean(const Assignment *assignment, GError **error);  /* bool */
int parse_key_quantity(const Assignment *assignment, GError **error); /* int64_t, by a Quantity */
int parse_key_usec(const Assignment *assignment, GError **error);     /* int64_t, by a Quantity of time */
int parse_key_count(const Assignment *assignment, GError **error); /* unsigned, from 1 up to an unsigned */
int parse_key_value(const Assignment *assignment,
                    GError **error); /* Value, by a Quantity; "off" is unknown */
int parse_key_word(const Assignment *assignment, GError **error); /* an enumeration, by a list of Words */

typedef struct Word {
        const char *text; /* NULL ends the list */
        int value;
} Word;

int parse_key_path(const Assignment *assignment, GError **error); /* char *, made absolute */
