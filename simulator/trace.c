#include "simulator/trace.h"

#include <math.h>

#include "common/text-file.h"

#define TRACE_SIZE_MAX (64 * TEXT_FILE_SIZE_MAX)
#define HEADER "time_s,voltage_v,current_a,temperature_c"

enum {
        COLUMN_TIME,
        COLUMN_VOLTAGE,
        COLUMN_CURRENT,
        COLUMN_TEMPERATURE,
        N_COLUMNS,
};

static const struct {
        const char *name, *unit;
        double min, max;
} columns[N_COLUMNS] = {
        [COLUMN_TIME] = { "time_s", "seconds", 0, 4e9 },
        [COLUMN_VOLTAGE] = { "voltage_v", "volts per cell", 0, 10 },
        [COLUMN_CURRENT] = { "current_a", "amperes", -1000, 1000 },
        [COLUMN_TEMPERATURE] = { "temperature_c", "degrees Celsius", -200, 200 },
};

typedef struct Row {
        int64_t time_ns;
        Terminals terminals;
} Row;

struct Trace {
        GArray *rows; /* never empty; time rises */
};

typedef struct Layout {
        char separator;
        unsigned n_fields;
        unsigned field_of[N_COLUMNS];
} Layout;

/* Drops quotes, the spaces around each field, and empty fields at the end. */
static GPtrArray *fields_split(const char *line, char separator) {
        GPtrArray *fields = g_ptr_array_new_with_free_func(g_free);
        g_autoptr(GString) field = g_string_new(NULL);
        bool quoted = false;
        unsigned used = 0;

        for (const char *p = line;; p++) {
                if (*p == '"')
                        quoted = !quoted;
                else if (g_str_has_prefix(p, "\u00a0"))
                        p += strlen("\u00a0") - 1;
                else if (*p != '\0' && (quoted || *p != separator))
                        g_string_append_c(field, *p);
                else {
                        char *text = g_strstrip(g_strdup(field->str));

                        g_ptr_array_add(fields, text);
                        if (*text)
                                used = fields->len;
                        g_string_truncate(field, 0);
                }

                if (*p == '\0')
                        break;
        }

        g_ptr_array_set_size(fields, (int) used);
        return fields;
}

static int header_parse(const char *line, Layout *ret, GError **error) {
        const char *separator = strpbrk(line, ",;");
        Layout layout = { .separator = *(separator ?: "\t") };
        g_autoptr(GPtrArray) fields = fields_split(line, layout.separator);

        layout.n_fields = fields->len;
        for (size_t c = 0; c < N_COLUMNS; c++) {
                unsigned found = 0;

                for (unsigned i = 0; i < fields->len; i++)
                        if (strcaseeq(fields->pdata[i], columns[c].name)) {
                                layout.field_of[c] = i;
                                found++;
                        }

                if (found != 1)
                        return error_set(error, -EINVAL,
                                         "%s column '%s'; start with the header " HEADER ", in any order",
                                         found == 0 ? "no" : "more than one", columns[c].name);
        }

        *ret = layout;
        return 0;
}

static int number_parse(const char *text, size_t column, double *ret, GError **error) {
        g_autoptr(GString) plain = g_string_new(text);
        char *end;

        g_string_replace(plain, ",", ".", 0);
        g_string_replace(plain, "−", "-", 0);

        double value = g_ascii_strtod(plain->str, &end);
        if (end == plain->str || *end != '\0' || !isfinite(value))
                return error_set(error, -EINVAL, "%s '%s' is not a number; give %s without a unit",
                                 columns[column].name, text, columns[column].unit);
        if (value < columns[column].min || value > columns[column].max)
                return error_set(error, -ERANGE, "%s '%s' is out of range; give %.0f to %.0f %s",
                                 columns[column].name, text, columns[column].min, columns[column].max,
                                 columns[column].unit);

        *ret = value;
        return 0;
}

static int row_append(GArray *rows, const char *line, const Layout *layout, GError **error) {
        g_autoptr(GPtrArray) fields = fields_split(line, layout->separator);
        double values[N_COLUMNS];

        if (fields->len > layout->n_fields)
                return error_set(
                        error, -EINVAL,
                        "%u fields under a header of %u; with decimal commas, separate fields by ';'",
                        fields->len, layout->n_fields);

        for (size_t c = 0; c < N_COLUMNS; c++) {
                if (layout->field_of[c] >= fields->len)
                        return error_set(error, -EINVAL, "%s is missing; complete or remove the row",
                                         columns[c].name);

                int r = number_parse(fields->pdata[layout->field_of[c]], c, &values[c], error);
                if (r < 0)
                        return r;
        }

        Row row = {
                .time_ns = llround(values[COLUMN_TIME] * USEC_PER_SEC) * NSEC_PER_USEC,
                .terminals = { values[COLUMN_VOLTAGE], values[COLUMN_CURRENT], values[COLUMN_TEMPERATURE] },
        };
        if (rows->len > 0 && row.time_ns <= g_array_index(rows, Row, rows->len - 1).time_ns)
                return error_set(
                        error, -EINVAL,
                        "time_s is not later than in the row before; sort the rows and drop repeats");

        g_array_append_val(rows, row);
        return 0;
}

/* Spreadsheets save an empty row as its separators, and may start with "sep=;". A comment needs its
 * space, or a row that starts with "#VALUE!" would vanish. */
static bool line_is_filler(const char *line) {
        line += strspn(line, " \t,;\"");
        return *line == '\0' || streq(line, "#") || g_str_has_prefix(line, "# ") ||
               g_ascii_strncasecmp(line, "sep=", 4) == 0;
}

int trace_load(const char *path, Trace **ret, GError **error) {
        g_autoptr(GArray) rows = g_array_new(FALSE, FALSE, sizeof(Row));
        g_auto(GStrv) lines = NULL;
        Layout layout = {};

        int r = text_file_read_lines(path, TRACE_SIZE_MAX, &lines, error);
        if (r < 0)
                return r;

        for (size_t i = 0; lines[i]; i++) {
                if (line_is_filler(lines[i]))
                        continue;

                r = layout.n_fields == 0 ? header_parse(lines[i], &layout, error)
                                         : row_append(rows, lines[i], &layout, error);
                if (r < 0)
                        return error_prefix(error, r, "%s:%zu: ", path, i + 1);
        }
        if (rows->len == 0)
                return error_set(error, -ENODATA,
                                 "%s: no rows; give the header " HEADER " and a row or more", path);

        *ret = g_new(Trace, 1);
        (*ret)->rows = g_steal_pointer(&rows);
        return 0;
}

void trace_free(Trace *trace) {
        if (!trace)
                return;

        g_array_unref(trace->rows);
        g_free(trace);
}

static const Row *row_at(const Trace *trace, size_t index) {
        return &g_array_index(trace->rows, Row, index);
}

/* How many rows lie at or before 'now_ns'. */
static size_t rows_passed(const Trace *trace, int64_t now_ns) {
        size_t low = 0, high = trace->rows->len;

        while (low < high) {
                size_t middle = low + (high - low) / 2;

                if (row_at(trace, middle)->time_ns <= now_ns)
                        low = middle + 1;
                else
                        high = middle;
        }

        return low;
}

int64_t trace_start_ns(const Trace *trace) {
        return row_at(trace, 0)->time_ns;
}

int64_t trace_next_ns(const Trace *trace, int64_t now_ns) {
        size_t passed = rows_passed(trace, now_ns);

        return passed < trace->rows->len ? row_at(trace, passed)->time_ns : INT64_MAX;
}

Terminals trace_at(const Trace *trace, int64_t now_ns) {
        size_t passed = rows_passed(trace, now_ns);

        if (passed == 0)
                return row_at(trace, 0)->terminals;
        if (passed == trace->rows->len)
                return row_at(trace, passed - 1)->terminals;

        const Row *before = row_at(trace, passed - 1), *after = row_at(trace, passed);
        const Terminals *a = &before->terminals, *b = &after->terminals;
        double share = (double) (now_ns - before->time_ns) / (double) (after->time_ns - before->time_ns);

        return (Terminals){
                .voltage = a->voltage + (b->voltage - a->voltage) * share,
                .current = a->current + (b->current - a->current) * share,
                .temperature = a->temperature + (b->temperature - a->temperature) * share,
        };
}
