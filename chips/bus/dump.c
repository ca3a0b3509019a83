#include "chips/bus/dump.h"

#include "chips/bus/bus.h"
#include "common/text-file.h"

#define ROW_WORDS 8
#define CELL_WIDTH 5
#define REMEDY "take the dump with 'i2cdump -y BUS ADDRESS w'"

typedef struct Parser {
        Dump dump;
        int last_row; /* -1 before a table's first */
} Parser;

/* What a forum or a mail program does to a table: other spaces, and quotation marks in front. */
static char *normalise(const char *line) {
        g_autofree char *plain = g_utf8_normalize(line, -1, G_NORMALIZE_NFKC);
        const char *start = plain ?: "";

        return g_strdelimit(g_ascii_strdown(start + strspn(start, " \t>|`"), -1), "\t", ' ');
}

static bool is_word_header(const char *line) {
        return g_str_has_prefix(line, "0,8") && strstr(line, "7,f");
}

/* "28: ..." gives 0x28, anything else -1. */
static int row_address(const char *line) {
        if (!g_ascii_isxdigit(line[0]) || !g_ascii_isxdigit(line[1]) || line[2] != ':' ||
            (line[3] != ' ' && line[3] != '\0'))
                return -1;

        return g_ascii_xdigit_value(line[0]) << 4 | g_ascii_xdigit_value(line[1]);
}

static int parse_cell(const char *cell, size_t length, uint16_t *word, bool *known, GError **error) {
        size_t digits = strspn(cell, "0123456789abcdef"), crosses = strspn(cell, "x");

        if (length == 2 && (digits == 2 || crosses == 2))
                return error_set(
                        error, -EINVAL,
                        "this is a byte-mode dump, which lacks the high byte of each register; " REMEDY);
        if (length != 4 || (digits != 4 && crosses != 4))
                return error_set(error, -EINVAL,
                                 "'%.*s' is neither four hexadecimal digits nor XXXX; mend it, or " REMEDY,
                                 (int) MIN(length, (size_t) 16), cell);

        *known = digits == 4;
        *word = *known ? (uint16_t) g_ascii_strtoull(cell, NULL, 16) : 0;
        return 0;
}

static int parse_cells(const char *text, uint16_t *words, bool *known, GError **error) {
        size_t offsets[ROW_WORDS], n = 0;
        uint16_t cell_words[ROW_WORDS];
        bool cell_known[ROW_WORDS];

        for (const char *p = text + strspn(text, " "); *p && !strchr("#;/`", *p); p += strspn(p, " ")) {
                size_t length = strcspn(p, " `");

                if (n == ROW_WORDS)
                        return error_set(error, -EINVAL, "this row has more than 8 words; " REMEDY);

                int r = parse_cell(p, length, &cell_words[n], &cell_known[n], error);
                if (r < 0)
                        return r;

                offsets[n++] = p - text;
                p += length;
        }

        /* "i2cdump -r" leaves cells blank, and then only its column tells which register a word is. */
        for (size_t i = 0; i < n; i++) {
                size_t column = n == ROW_WORDS ? i : offsets[i] / CELL_WIDTH;

                if (n < ROW_WORDS && (offsets[i] % CELL_WIDTH != 1 ||
                                      column != offsets[0] / CELL_WIDTH + i || column >= ROW_WORDS))
                        return error_set(error, -EINVAL,
                                         "this row has %zu of 8 words, out of their columns; write XXXX for "
                                         "each that is missing",
                                         n);

                words[column] = cell_words[i];
                known[column] = cell_known[i];
        }

        return 0;
}

static int begin_table(Parser *p, GError **error) {
        if (p->dump.n_tables == DUMP_TABLES_MAX)
                return error_set(error, -EINVAL,
                                 "a third table begins here; keep one for address 0x36 and one for 0x0b");

        p->dump.n_tables++;
        p->last_row = -1;
        return 0;
}

static int parse_line(Parser *p, const char *line, GError **error) {
        if (is_word_header(line))
                return begin_table(p, error);

        int row = row_address(line);
        if (row < 0 || row % ROW_WORDS != 0)
                return 0;

        /* What "i2cdetect" prints often stands above a dump. */
        if (strstr(line, " -- ") || strstr(line, " uu "))
                return 0;

        /* People leave the header out. Elsewhere a step back is a slip, not a table. */
        if (p->dump.n_tables == 0 || (row == 0 && p->last_row > 0)) {
                int r = begin_table(p, error);
                if (r < 0)
                        return r;
        } else if (row <= p->last_row)
                return error_set(error, -EINVAL, "row %02x follows row %02x; remove the one that is wrong",
                                 (unsigned) row, (unsigned) p->last_row);

        unsigned table = p->dump.n_tables - 1;
        p->last_row = row;
        return parse_cells(line + strlen("00:"), p->dump.words[table] + row, p->dump.known[table] + row,
                           error);
}

int dump_parse(const char *name, char *const *lines, Dump *ret, GError **error) {
        Parser parser = { .last_row = -1 };

        for (unsigned i = 0; lines[i]; i++) {
                g_autofree char *line = normalise(lines[i]);

                int r = parse_line(&parser, line, error);
                if (r < 0)
                        return error_prefix(error, r, "%s:%u: ", name, i + 1);
        }

        if (parser.dump.n_tables == 0)
                return error_set(error, -EINVAL, "%s: there is no register table in it; " REMEDY, name);

        *ret = parser.dump;
        return 0;
}

typedef struct DumpBus {
        Bus base;
        Dump dump;
} DumpBus;

static int dump_read(Bus *base, uint8_t address, uint8_t reg, uint16_t *words, size_t count) {
        const Dump *dump = &((DumpBus *) base)->dump;
        unsigned table = address == BUS_RECORDED_ADDRESS ? 0 : 1;

        if (table >= dump->n_tables)
                return -ENXIO;
        if (!dump->known[table][reg])
                return -EIO;

        words[0] = dump->words[table][reg];
        return 0;
}

static void dump_close(Bus *base) {
        g_free(base);
}

int dump_bus_open(const char *path, Bus **ret, GError **error) {
        static const BusOperations operations = { .read = dump_read, .close = dump_close };
        g_autofree DumpBus *bus = g_new0(DumpBus, 1);
        g_auto(GStrv) lines = NULL;

        int r = text_file_read_lines(path, TEXT_FILE_SIZE_MAX, &lines, error);
        if (r < 0)
                return r;

        r = dump_parse(path, lines, &bus->dump, error);
        if (r < 0)
                return r;

        bus->base = (Bus){ .operations = &operations, .is_recording = true };
        *ret = (Bus *) g_steal_pointer(&bus);
        return 0;
}
