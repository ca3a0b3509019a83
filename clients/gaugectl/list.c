#include "clients/gaugectl/list.h"

#include <math.h>
#include <stdio.h>

#include "clients/shared/time-text.h"
#include "common/text-file.h"

static const Column *row_fill(JsonObject *row, const Column *column, GVariant *value) {
        if (g_variant_is_of_type(value, G_VARIANT_TYPE_TUPLE)) {
                for (size_t i = 0; i < g_variant_n_children(value) && column->key; i++) {
                        g_autoptr(GVariant) member = g_variant_get_child_value(value, i);

                        column = row_fill(row, column, member);
                }
                return column;
        }

        if (column->type >= COLUMN_TIME && g_variant_is_of_type(value, G_VARIANT_TYPE_INT64))
                json_set_number(row, column->key, (double) g_variant_get_int64(value) / USEC_PER_SEC);
        else if (g_variant_is_of_type(value, G_VARIANT_TYPE_STRING))
                json_set_text(row, column->key, g_variant_get_string(value, NULL));
        else if (g_variant_is_container(value) && g_variant_n_children(value) == 0)
                json_object_set_null_member(row, column->key);
        else
                json_object_set_member(row, column->key, json_gvariant_serialize(value));

        return column + 1;
}

JsonObject *row_from_variant(const Column *columns, GVariant *structure) {
        JsonObject *row = json_object_new();

        row_fill(row, columns, structure);
        return row;
}

/* NaN if it is missing or unknown. */
static double row_number(JsonObject *row, const char *key) {
        return json_object_get_double_member_with_default(row, key, (double) NAN);
}

/* Empty for what is unknown. */
static void append_plain(GString *out, JsonNode *node) {
        if (!node || JSON_NODE_HOLDS_NULL(node))
                return;

        if (JSON_NODE_HOLDS_ARRAY(node)) {
                JsonArray *array = json_node_get_array(node);

                for (unsigned i = 0; i < json_array_get_length(array); i++) {
                        g_string_append(out, i > 0 ? " " : "");
                        append_plain(out, json_array_get_element(array, i));
                }
        } else if (json_node_get_value_type(node) == G_TYPE_STRING)
                g_string_append(out, json_node_get_string(node));
        else if (json_node_get_value_type(node) == G_TYPE_BOOLEAN)
                g_string_append(out, json_node_get_boolean(node) ? "true" : "false");
        else if (isfinite(json_node_get_double(node)))
                g_string_append_printf(out, "%.12g", json_node_get_double(node));
}

static char *format_moment(double seconds, bool utc, const char *format) {
        g_autoptr(GDateTime) whole = utc ? g_date_time_new_from_unix_utc((int64_t) seconds)
                                         : g_date_time_new_from_unix_local((int64_t) seconds);
        g_autoptr(GDateTime) moment =
                whole ? g_date_time_add(whole, llround(fmod(seconds, 1) * USEC_PER_SEC)) : NULL;

        return moment ? g_date_time_format(moment, format) : g_strdup("");
}

static char *cell_text(const Column *column, JsonObject *row, Format format) {
        if (column->type == COLUMN_DAY)
                return format_moment(row_number(row, column->key), true, "%F");
        if (column->type == COLUMN_TIME)
                return format_moment(row_number(row, column->key), false,
                                     format == FORMAT_CSV ? "%FT%T.%f%:z" : "%F %T");
        if (column->type == COLUMN_DURATION && format == FORMAT_TABLE &&
            isfinite(row_number(row, column->key)))
                return duration_format(llround(row_number(row, column->key) * USEC_PER_SEC));

        GString *text = g_string_new(NULL);
        append_plain(text, json_object_get_member(row, column->key));
        return g_string_free(text, FALSE);
}

static void append_csv_cell(GString *out, const Column *column, JsonObject *row) {
        g_autofree char *raw = cell_text(column, row, FORMAT_CSV);
        g_autofree char *text = text_printable(raw);
        JsonNode *node = json_object_get_member(row, column->key);
        bool is_number = node && json_node_get_value_type(node) == G_TYPE_DOUBLE;
        char first = text[strspn(text, " ")];

        /* Spreadsheets would run it as a formula, quoted or not. */
        bool is_formula = !is_number && first != '\0' && strchr("=+-@", first);
        if (!is_formula && !strpbrk(text, ",;\"")) {
                g_string_append(out, text);
                return;
        }

        g_autoptr(GString) quoted = g_string_new(text);
        g_string_replace(quoted, "\"", "\"\"", 0);
        g_string_append_printf(out, "\"%s%s\"", is_formula ? "'" : "", quoted->str);
}

static void append_table_cell(GString *out, const Column *column, JsonObject *row) {
        if (column->type == COLUMN_MEASURE) {
                terminal_append_measure(out, column->measure, column->width, row_number(row, column->key));
                return;
        }

        g_autofree char *text = cell_text(column, row, FORMAT_TABLE);
        terminal_append(out, STYLE_PLAIN, column->width, *text ? text : "-");
}

/* The headings if 'row' is NULL. */
static void print_line(const List *list, JsonObject *row) {
        g_autoptr(GString) out = g_string_new(NULL);

        for (const Column *column = list->columns; column->key; column++)
                if (list->format == FORMAT_CSV) {
                        g_string_append(out, column > list->columns ? "," : "");
                        if (row)
                                append_csv_cell(out, column, row);
                        else
                                g_string_append(out, column->key);
                } else if (column->heading) {
                        g_string_append(out, out->len > 0 ? "  " : "");
                        if (row)
                                append_table_cell(out, column, row);
                        else
                                terminal_append(out, STYLE_HEADING, column->width, column->heading);
                }

        puts(out->str);
}

void list_add(List *list, JsonObject *row) {
        bool is_first = list->count++ == 0;

        if (list->format == FORMAT_JSON) {
                g_autofree char *text = json_format(row);

                if (is_first)
                        printf("{\"%s\": [\n%s", list->name, text);
                else
                        printf(",\n%s", text);
                return;
        }

        if (is_first)
                print_line(list, NULL);
        else if (list->format == FORMAT_TABLE &&
                 json_object_get_boolean_member_with_default(row, "after_gap", FALSE))
                puts("(gap)");

        print_line(list, row);
}

void list_add_variant(GVariant *structure, void *list) {
        g_autoptr(JsonObject) row = row_from_variant(((List *) list)->columns, structure);

        list_add(list, row);
}

void list_end(const List *list, const char *if_empty) {
        if (list->count > 0) {
                if (list->format == FORMAT_JSON)
                        puts("\n]}");
        } else if (list->format == FORMAT_JSON)
                printf("{\"%s\": []}\n", list->name);
        else if (list->format == FORMAT_CSV)
                print_line(list, NULL);
        else
                puts(if_empty);
}
