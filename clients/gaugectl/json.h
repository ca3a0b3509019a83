#pragma once

/* What JSON-GLib lacks: null for what is unknown, and numbers in their shortest exact form. */

#include <json-glib/json-glib.h>

#include "common/macro.h"

/* NaN gives null. */
void json_set_number(JsonObject *object, const char *key, double number);

/* NULL and "" give null. */
void json_set_text(JsonObject *object, const char *key, const char *text);

/* A list in which NaN gives null; null itself if 'count' is 0. */
void json_set_numbers(JsonObject *object, const char *key, const double *numbers, size_t count);

/* A list from NULL-terminated 'texts'; null if that is NULL. */
void json_set_texts(JsonObject *object, const char *key, const char *const *texts);

/* On one line, without a line end. */
char *json_format(JsonObject *object);

/* To stdout, with a line end. */
void json_print(JsonObject *object);
