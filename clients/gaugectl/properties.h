#pragma once

/* An interface's properties as JSON and as rows of text, both from one table. */

#include "clients/gaugectl/json.h"
#include "clients/gaugectl/terminal.h"
#include "clients/shared/client.h"

#define PROPERTY_LABEL_WIDTH 22

/* The property's type decides the form: s, b, d, as, a{sd}, or another number. Tables end with {}. */
typedef struct Property {
        const char *name;                      /* on D-Bus */
        const char *key;                       /* in JSON */
        const char *label;                     /* NULL for JSON alone */
        Measure measure;                       /* of a number */
        Style style;                           /* of a text */
        const char *(*describe)(const char *); /* puts the names in a list into words; optional */
        const char *only_with;                 /* no row unless this other property is true; optional */
        bool in_one_row;                       /* of a list */
} Property;

/* From the proxy's cache. What is missing, empty or NaN is null. */
void properties_to_json(JsonObject *object, GDBusProxy *proxy, const Property *table);

/* A row for each that has a label, and is neither unknown nor false. A list has a row for each entry. */
void properties_append(GString *out, GDBusProxy *proxy, const Property *table);

/* One such row, for what no table can say. Nothing for NaN. */
void properties_append_number(GString *out, const char *label, Measure measure, double number);

/* To stdout: an object with "name", or rows under that name. */
void properties_print(GDBusProxy *proxy, const Property *table, const char *name, bool json);
