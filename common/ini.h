#pragma once

/* Splits a line of an INI-like file. GKeyFile does not do for files that people write: it keeps no line
 * numbers for messages, takes a trailing comment for part of the value, and merges repeated sections. */

#include "common/macro.h"

typedef enum IniKind {
        INI_BLANK,
        INI_SECTION,    /* [name] */
        INI_ASSIGNMENT, /* name=value */
        INI_OTHER,      /* name holds the text */
} IniKind;

typedef struct IniLine {
        IniKind kind;
        const char *name, *value; /* trimmed; they point into the line */
} IniLine;

/* Cuts 'line', which is UTF-8, in place. A comment starts with '#', ';' or '//' at the start of the line or
 * after a space, so "a;b" is a value. Quotes around a value are dropped and keep comment signs within. */
IniLine ini_split(char *line);
