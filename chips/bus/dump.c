#include "chips/bus/dump.h"

#include "chips/bus/bus.h"
#include "common/text-file.h"

#define ROW_WORDS 8
#define CELL_WIDTH 5
#define REMEDY "take the dump with 'i2cdump -y BUS ADDRESS w'"

typedef struct Parser {
        Dump dump;
        int table;       /* -1 before the first */
        int named_table; /* what the last command line said that the next one is, or -1 */
        int last_row;    /* -1 before a table's first */
        bool cut_short;  /* the last row was, so it must stay the last */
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

static int parse_cell(const char *cell, size_t length, bool is_first, uint16_t *word, bool *known,
                      GError **error) {
        size_t digits = strspn(cell, "0123456789abcdef"), crosses = strspn(cell, "x");

        if (is_first && length == 2 && cell[2] == ' ' && (digits == 2 || crosses == 2))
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

/* Yields the number of columns up to the last word. */
static int parse_cells(const char *text, uint16_t *words, bool *known, GError **error) {
        size_t offsets[ROW_WORDS], n = 0;
        uint16_t cell_words[ROW_WORDS];
        bool cell_known[ROW_WORDS];

        for (const char *p = text + strspn(text, " "); *p && !strchr("#;/`", *p); p += strspn(p, " ")) {
                size_t length = strcspn(p, " `");

                if (n == ROW_WORDS)
                        return error_set(error, -EINVAL, "this row has more than 8 words; " REMEDY);

                int r = parse_cell(p, length, n == 0, &cell_words[n], &cell_known[n], error);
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

        return n == 0 || n == ROW_WORDS ? (int) n : (int) (offsets[n - 1] / CELL_WIDTH + 1);
}

/* A prompt such as "$ i2cdump -y 1 0x0b w" says which table follows. */
static int table_named_by(const char *line) {
        const char *command = strstr(line, "i2cdump ");

        for (const char *p = command ? strstr(command, " 0x") : NULL; p; p = strstr(p + 1, " 0x")) {
                char *end;
                guint64 address = g_ascii_strtoull(p, &end, 16);

                if (g_str_has_prefix(end + strspn(end, " "), "w"))
                        return (address & 0xbb) == 0x0b;
        }

        return -1;
}

static int begin_table(Parser *p, GError **error) {
        if (p->named_table < 0 && p->table + 1 == DUMP_TABLES_MAX)
                return error_set(error, -EINVAL,
                                 "a third table begins here; keep one for address 0x36 and one for 0x0b");

        p->table = p->named_table >= 0 ? p->named_table : p->table + 1;
        p->dump.has_table[p->table] = true;
        p->named_table = p->last_row = -1;
        p->cut_short = false;
        return 0;
}

static int parse_line(Parser *p, const char *line, GError **error) {
        if (table_named_by(line) >= 0)
                p->named_table = table_named_by(line);
        if (is_word_header(line))
                return begin_table(p, error);

        int row = row_address(line);
        if (row < 0 || row % ROW_WORDS != 0)
                return 0;

        /* What "i2cdetect" prints often stands above a dump. */
        if (strstr(line, " -- ") || strstr(line, " uu "))
                return 0;

        /* People leave the header out. Elsewhere a step back is a slip, not a table. */
        if (p->table < 0 || p->named_table >= 0 || (row == 0 && p->last_row > 0)) {
                int r = begin_table(p, error);
                if (r < 0)
                        return r;
        } else if (row <= p->last_row)
                return error_set(error, -EINVAL, "row %02x follows row %02x; remove the one that is wrong",
                                 (unsigned) row, (unsigned) p->last_row);

        if (p->cut_short)
                return error_set(error, -EINVAL,
                                 "row %02x, before this one, has fewer than 8 words; write XXXX for each "
                                 "that is missing",
                                 (unsigned) p->last_row);

        int n_columns = parse_cells(line + strlen("00:"), p->dump.words[p->table] + row,
                                    p->dump.known[p->table] + row, error);

        p->last_row = row;
        p->cut_short = n_columns > 0 && n_columns < ROW_WORDS;
        return n_columns;
}

int dump_parse(const char *name, char *const *lines, Dump *ret, GError **error) {
        Parser parser = { .table = -1, .named_table = -1, .last_row = -1 };

        for (unsigned i = 0; lines[i]; i++) {
                g_autofree char *line = normalise(lines[i]);

                int r = parse_line(&parser, line, error);
                if (r < 0)
                        return error_prefix(error, r, "%s:%u: ", name, i + 1);
        }

        if (parser.table < 0)
                return error_set(error, -EINVAL, "%s: there is no register table in it; " REMEDY, name);
        if (parser.dump.has_table[1] && parser.dump.known[0][0] &&
            memcmp(parser.dump.words[0], parser.dump.words[1], sizeof(parser.dump.words[0])) == 0)
                return error_set(error, -EINVAL,
                                 "%s: its two tables are the same; take the second from address 0x0b", name);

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

        if (!dump->has_table[table] && table > 0)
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
