#pragma once

/* Output for people: colour, symbols, and numbers with their units. */

#include "common/error.h"
#include "common/macro.h"

typedef enum Style {
        STYLE_PLAIN,
        STYLE_HEADING,
        STYLE_GOOD,
        STYLE_WARNING,
        STYLE_BAD,
} Style;

typedef enum Measure {
        MEASURE_CHARGE, /* mAh */
        MEASURE_COUNT,
        MEASURE_CURRENT, /* A */
        MEASURE_ENERGY,  /* Wh */
        MEASURE_HOURS,
        MEASURE_PERCENT,
        MEASURE_POWER,       /* W */
        MEASURE_RESISTANCE,  /* milliohm */
        MEASURE_TEMPERATURE, /* degrees Celsius */
        MEASURE_VOLTAGE,     /* V */
        MEASURE_WHOLE,
} Measure;

/* Appends 'text' made printable, in colour if stdout takes it. As in printf(), it is padded to 'width'
 * columns on the left, or on the right if that is negative. */
void terminal_append(GString *out, Style style, int width, const char *text);

/* Appends a line break and an indented row, whose label takes 'width' columns. Nothing if 'text' is NULL or
 * empty. */
void terminal_append_row(GString *out, int width, const char *label, Style style, const char *text);

/* Appends a number with its unit, or "-" for NaN, padded in the same way. */
void terminal_append_measure(GString *out, Measure measure, int width, double value);

/* Appends a bar of 'width' steps, between brackets. It is blank for NaN. */
void terminal_append_bar(GString *out, int width, double percentage);

/* The second outside UTF-8 locales, unless it is NULL. */
const char *terminal_symbol(const char *unicode, const char *ascii);

/* Of stdout; 80 if that is no terminal. */
int terminal_columns(void);

/* The columns that terminal_append() needs for 'text'. */
int terminal_width(const char *text);

/* A line on stderr, made printable. */
void terminal_notice(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Fails if anything printed to stdout so far was lost. */
int terminal_flush(GError **error);
