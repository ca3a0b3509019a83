#include "clients/gaugectl/properties.h"

#include <math.h>
#include <stdio.h>

static void set_member(JsonObject *object, const char *key, GVariant *value) {
        if (!value)
                json_object_set_null_member(object, key);
        else if (g_variant_is_of_type(value, G_VARIANT_TYPE_STRING))
                json_set_text(object, key, g_variant_get_string(value, NULL));
        else
                json_object_set_member(object, key, json_gvariant_serialize(value));
}

void properties_to_json(JsonObject *object, GDBusProxy *proxy, const Property *table) {
        for (const Property *p = table; p->name; p++) {
                g_autoptr(GVariant) value = g_dbus_proxy_get_cached_property(proxy, p->name);

                set_member(object, p->key, value);
        }
}

void properties_append_number(GString *out, const char *label, Measure measure, double number) {
        if (isnan(number))
                return;

        g_autoptr(GString) text = g_string_new(NULL);
        terminal_append_measure(text, measure, 0, number);
        terminal_append_row(out, PROPERTY_LABEL_WIDTH, label, STYLE_PLAIN, text->str);
}

static void append_list(GString *out, const Property *property, GVariant *list) {
        g_autofree const char **names = g_variant_get_strv(list, NULL);

        if (property->in_one_row) {
                g_autofree char *text = g_strjoinv(", ", (char **) names);

                terminal_append_row(out, PROPERTY_LABEL_WIDTH, property->label, property->style, text);
                return;
        }

        for (size_t i = 0; names[i]; i++) {
                const char *words = property->describe ? property->describe(names[i]) : names[i];
                g_autofree char *text = streq(words, names[i]) ? g_strdup(words)
                                                               : g_strdup_printf("%s (%s)", words, names[i]);

                terminal_append_row(out, PROPERTY_LABEL_WIDTH, i == 0 ? property->label : "",
                                    property->style, text);
        }
}

static void append_value(GString *out, const Property *property, GVariant *value) {
        g_autoptr(JsonNode) node = json_gvariant_serialize(value);

        if (g_variant_is_of_type(value, G_VARIANT_TYPE_STRING_ARRAY))
                append_list(out, property, value);
        else if (g_variant_is_of_type(value, G_VARIANT_TYPE_STRING))
                terminal_append_row(out, PROPERTY_LABEL_WIDTH, property->label, property->style,
                                    json_node_get_string(node));
        else if (g_variant_is_of_type(value, G_VARIANT_TYPE_BOOLEAN))
                terminal_append_row(out, PROPERTY_LABEL_WIDTH, property->label, property->style,
                                    json_node_get_boolean(node) ? "yes" : NULL);
        else if (JSON_NODE_HOLDS_VALUE(node))
                properties_append_number(out, property->label, property->measure,
                                         json_node_get_double(node));
}

void properties_append(GString *out, GDBusProxy *proxy, const Property *table) {
        for (const Property *p = table; p->name; p++) {
                g_autoptr(GVariant) value = g_dbus_proxy_get_cached_property(proxy, p->name);
                g_autoptr(GVariant) wanted =
                        p->only_with ? g_dbus_proxy_get_cached_property(proxy, p->only_with) : NULL;

                if (value && p->label && (!wanted || g_variant_get_boolean(wanted)))
                        append_value(out, p, value);
        }
}

void properties_print(GDBusProxy *proxy, const Property *table, const char *name, bool json) {
        if (json) {
                g_autoptr(JsonObject) object = json_object_new();

                json_set_text(object, "name", name);
                properties_to_json(object, proxy, table);
                json_print(object);
                return;
        }

        g_autoptr(GString) out = g_string_new(NULL);
        terminal_append(out, STYLE_HEADING, 0, name);
        properties_append(out, proxy, table);
        puts(out->str);
}
