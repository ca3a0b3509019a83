#include "clients/gaugectl/json.h"

#include <math.h>
#include <stdio.h>

void json_set_number(JsonObject *object, const char *key, double number) {
        json_object_set_double_member(object, key, number);
}

void json_set_text(JsonObject *object, const char *key, const char *text) {
        if (!text || !*text) {
                json_object_set_null_member(object, key);
                return;
        }

        g_autofree char *valid = g_utf8_make_valid(text, -1);
        json_object_set_string_member(object, key, valid);
}

void json_set_numbers(JsonObject *object, const char *key, const double *numbers, size_t count) {
        JsonArray *array = count > 0 ? json_array_new() : NULL;

        for (size_t i = 0; i < count; i++)
                json_array_add_double_element(array, numbers[i]);

        json_object_set_array_member(object, key, array);
}

void json_set_texts(JsonObject *object, const char *key, const char *const *texts) {
        JsonArray *array = texts ? json_array_new() : NULL;

        for (; texts && *texts; texts++)
                json_array_add_string_element(array, *texts);

        json_object_set_array_member(object, key, array);
}

/* JsonGenerator always prints 17 digits, which makes 3.7833593749999999 of 3.783359375. */
static void append_number(GString *out, double number) {
        static const char *const formats[] = { "%.15g", "%.16g", "%.17g" };
        char text[G_ASCII_DTOSTR_BUF_SIZE];

        if (!isfinite(number)) {
                g_string_append(out, "null");
                return;
        }

        for (size_t i = 0; i < G_N_ELEMENTS(formats); i++)
                if (g_ascii_strtod(g_ascii_formatd(text, sizeof(text), formats[i], number), NULL) == number)
                        break;

        g_string_append(out, text);
}

static void append_node(GString *out, JsonNode *node);

static void append_array(GString *out, JsonArray *array) {
        g_string_append_c(out, '[');
        for (unsigned i = 0; i < json_array_get_length(array); i++) {
                g_string_append(out, i > 0 ? ", " : "");
                append_node(out, json_array_get_element(array, i));
        }
        g_string_append_c(out, ']');
}

static void append_scalar(GString *out, JsonNode *node) {
        g_autofree char *text = json_to_string(node, FALSE);

        /* JSON-GLib 1.6 forgets to escape the last of the control characters. */
        for (const char *p = text; *p; p++)
                if (*p == '\x1f')
                        g_string_append(out, "\\u001f");
                else
                        g_string_append_c(out, *p);
}

static void append_object(GString *out, JsonObject *object) {
        g_autoptr(GList) keys = json_object_get_members(object);

        g_string_append_c(out, '{');
        for (GList *key = keys; key; key = key->next) {
                g_autoptr(JsonNode) name = json_node_init_string(json_node_alloc(), key->data);

                g_string_append(out, key->prev ? ", " : "");
                append_scalar(out, name);
                g_string_append(out, ": ");
                append_node(out, json_object_get_member(object, key->data));
        }
        g_string_append_c(out, '}');
}

static void append_node(GString *out, JsonNode *node) {
        if (JSON_NODE_HOLDS_OBJECT(node))
                append_object(out, json_node_get_object(node));
        else if (JSON_NODE_HOLDS_ARRAY(node))
                append_array(out, json_node_get_array(node));
        else if (json_node_get_value_type(node) == G_TYPE_DOUBLE)
                append_number(out, json_node_get_double(node));
        else
                append_scalar(out, node);
}

char *json_format(JsonObject *object) {
        GString *out = g_string_new(NULL);

        append_object(out, object);
        return g_string_free(out, FALSE);
}

void json_print(JsonObject *object) {
        g_autofree char *text = json_format(object);

        puts(text);
}
