#pragma once

/* Rows as a table, CSV or JSON. Each is printed as it comes, so a list of any length takes the same memory.
 */

#include "clients/gaugectl/json.h"
#include "clients/gaugectl/terminal.h"

typedef enum Format {
        FORMAT_TABLE,
        FORMAT_CSV,
        FORMAT_JSON,
        FORMAT_CHART, /* this and the next are not for lists */
        FORMAT_SVG,
} Format;

typedef enum ColumnType {
        COLUMN_PLAIN,
        COLUMN_MEASURE,
        COLUMN_TIME, /* these three are microseconds on D-Bus and seconds in a row */
        COLUMN_DAY,  /* in UTC */
        COLUMN_DURATION,
} ColumnType;

typedef struct Column {
        const char *key;     /* NULL ends the columns */
        const char *heading; /* NULL leaves it out of the table */
        int width;           /* as in terminal_append() */
        ColumnType type;
        Measure measure;
} Column;

#define MEASURE_COLUMN(key, heading, width, measure)                                                        \
        { key, heading, width, COLUMN_MEASURE, measure }

typedef struct List {
        const char *name; /* its key in JSON */
        const Column *columns;
        Format format;
        size_t count;
} List;

/* From a D-Bus structure whose members, with inner structures flattened, are in the order of 'columns'. */
JsonObject *row_from_variant(const Column *columns, GVariant *structure);

void list_add(List *list, JsonObject *row);

/* A RowHandler whose 'list' is a List. */
void list_add_variant(GVariant *structure, void *list);

/* 'if_empty' is printed in place of a table without rows. */
void list_end(const List *list, const char *if_empty);
