#pragma once

/* Numbers as people type them: "10mOhm", "10 mΩ", "0.01 ohm", "3,3 V", "200ms", "0x36", "Yes". */

#include "common/error.h"
#include "common/macro.h"

typedef enum Dimension {
        DIMENSION_CHARGE,      /* Ah */
        DIMENSION_CURRENT,     /* A */
        DIMENSION_DURATION,    /* s */
        DIMENSION_NUMBER,      /* no unit */
        DIMENSION_PERCENT,     /* % */
        DIMENSION_POWER,       /* W */
        DIMENSION_RESISTANCE,  /* ohm */
        DIMENSION_SIZE,        /* MB, so that values count thousandths of a byte */
        DIMENSION_TEMPERATURE, /* degrees Celsius */
        DIMENSION_VOLTAGE,     /* V */
} Dimension;

/* What one setting takes. Values are billionths of the dimension's unit. */
typedef struct Quantity {
        Dimension dimension;
        const char *bare_unit; /* of a number without one, such as "mAh" */
        int64_t min, max;
} Quantity;

/* -EINVAL for what is no such quantity, -ERANGE outside min and max. The error quotes the text. */
int quantity_parse(const char *text, const Quantity *quantity, int64_t *ret, GError **error);

/* The shortest exact form that quantity_parse() reads back: "10mOhm", "3.3V", "90s". */
char *quantity_format(int64_t value, Dimension dimension);

/* Decimal, or hexadecimal after "0x" or before "h". */
int integer_parse(const char *text, int64_t min, int64_t max, int64_t *ret, GError **error);

/* yes, true, on, 1 and their opposites. */
int boolean_parse(const char *text, bool *ret, GError **error);

/* The index of 'text' in the NULL-terminated 'words', in any letter case; the error lists them. */
int word_parse(const char *text, const char *const *words, GError **error);

/* The one of the NULL-terminated 'words' that 'text' looks like a misspelling of, or NULL. */
const char *word_suggest(const char *text, const char *const *words);
