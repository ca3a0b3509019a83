#include "simulator/commands.h"

#include <inttypes.h>
#include <math.h>

#include "common/text-file.h"

#define READ_SIZE_MAX 8192 /* as in i2c-dev */
#define ADVANCE_MAX_NS (86400 * UNIT * 30)

typedef struct Request {
        Board *board;
        Pack *pack; /* the one that the request is about */
        char **arguments;
        GString *text; /* what follows "ok" */
} Request;

static int hex_parse(const char *text, unsigned max, const char *what, unsigned *ret, GError **error) {
        const char *digits = g_ascii_strncasecmp(text, "0x", 2) == 0 ? text + 2 : text;
        guint64 value;

        if (!g_ascii_string_to_unsigned(digits, 16, 0, max, &value, NULL))
                return error_set(error, -EINVAL, "'%s' is not %s; give 0 to %x in hex", text, what, max);

        *ret = (unsigned) value;
        return 0;
}

static int bytes_parse(const char *text, GByteArray *bytes, GError **error) {
        for (const char *p = text; *p; p += 2) {
                if (!g_ascii_isxdigit(p[0]) || !g_ascii_isxdigit(p[1]))
                        return error_set(error, -EINVAL, "'%s' is not bytes; give two hex digits for each",
                                         text);

                uint8_t byte = (uint8_t) (g_ascii_xdigit_value(p[0]) * 16 + g_ascii_xdigit_value(p[1]));
                g_byte_array_append(bytes, &byte, 1);
        }

        return 0;
}

static int command_i2c(const Request *request, GError **error) {
        g_autoptr(GByteArray) written = g_byte_array_new();
        uint8_t bytes[READ_SIZE_MAX];
        unsigned address;
        int64_t n_read;
        int r;

        r = hex_parse(request->arguments[0], 0x7f, "a 7-bit address", &address, error);
        if (r < 0)
                return r;
        r = bytes_parse(request->arguments[1], written, error);
        if (r < 0)
                return r;
        r = integer_parse(request->arguments[2], 0, READ_SIZE_MAX, &n_read, error);
        if (r < 0)
                return r;

        Transfer transfer = { (uint8_t) address, written->data, written->len, bytes, (size_t) n_read };
        r = board_transfer(request->board, &transfer);
        if (r < 0)
                return error_set(error, r, "nothing answers at 0x%02x", address);

        for (size_t i = 0; i < transfer.n_read; i++)
                g_string_append_printf(request->text, "%02x", bytes[i]);
        return 0;
}

static int command_wait(const Request *request, GError **error) {
        Board *board = request->board;
        int64_t usec, real_usec = 0;

        int r = integer_parse(request->arguments[0], 0, ADVANCE_MAX_NS / NSEC_PER_USEC, &usec, error);
        if (r < 0)
                return r;

        if (board->speed > 0)
                real_usec = (int64_t) fmin(ceil((double) usec / board->speed), 0x1p62);
        else
                board_advance(board, usec * NSEC_PER_USEC);

        g_string_append_printf(request->text, "%" PRIi64, real_usec);
        return 0;
}

static int command_advance(const Request *request, GError **error) {
        static const Quantity duration = { DIMENSION_DURATION, "s", 0, ADVANCE_MAX_NS };
        int64_t ns;

        int r = quantity_parse(request->arguments[0], &duration, &ns, error);
        if (r < 0)
                return r;

        /* To whole microseconds, like a trace's time stamps, so that 0.29999999999s reaches the row at 0.3.
         */
        board_advance(request->board, divide_rounded(ns, NSEC_PER_USEC) * NSEC_PER_USEC);
        return 0;
}

static int command_set(const Request *request, GError **error) {
        static const char *const names[] = { "current", "charge", "temperature", "speed", NULL };
        Cell *cell = &request->pack->cell;
        const struct {
                const Quantity *quantity;
                double *target;
                double unit;
                bool traced;
        } settings[] = {
                { &cell_current_quantity, &cell->demand, UNIT, true },
                { &cell_charge_quantity, &cell->charge, 100 * UNIT, false },
                { &cell_temperature_quantity, &cell->terminals.temperature, UNIT, true },
                { &board_speed_quantity, &request->board->speed, UNIT, false },
        };
        int64_t value;

        int i = word_parse(request->arguments[0], names, error);
        if (i < 0)
                return i;
        if (settings[i].traced && request->pack->trace)
                return error_set(error, -EBUSY, "the %s follows the trace; start without --trace to set it",
                                 names[i]);

        int r = quantity_parse(request->arguments[1], settings[i].quantity, &value, error);
        if (r < 0)
                return r;

        *settings[i].target = (double) value / settings[i].unit;
        if (!request->pack->trace)
                cell_settle(cell);
        return 0;
}

static int command_get(const Request *request, GError **error) {
        static const char *const names[] = {
                "time", "voltage", "current", "charge", "temperature", "transfers", NULL,
        };
        const Cell *cell = &request->pack->cell;
        const double values[] = {
                (double) request->board->now_ns / UNIT,
                cell->terminals.voltage * cell->count,
                cell->terminals.current,
                cell->charge * 100,
                cell->terminals.temperature,
                (double) request->board->transfers,
        };
        char buffer[G_ASCII_DTOSTR_BUF_SIZE];

        int i = word_parse(request->arguments[0], names, error);
        if (i < 0)
                return i;

        /* Six places at most, and never an exponent. */
        size_t length = strlen(g_ascii_formatd(buffer, sizeof(buffer), "%.6f", values[i]));
        while (buffer[length - 1] == '0')
                length--;
        if (buffer[length - 1] == '.')
                length--;

        g_string_append_len(request->text, buffer, (gssize) length);
        return 0;
}

static int command_peek(const Request *request, GError **error) {
        unsigned reg;

        int r = hex_parse(request->arguments[0], CHIP_WORDS - 1, "a register", &reg, error);
        if (r < 0)
                return r;

        g_string_append_printf(request->text, "%04x", request->pack->chip.words[reg]);
        return 0;
}

static int command_poke(const Request *request, GError **error) {
        unsigned reg, word;
        int r;

        r = hex_parse(request->arguments[0], CHIP_WORDS - 1, "a register", &reg, error);
        if (r < 0)
                return r;
        r = hex_parse(request->arguments[1], UINT16_MAX, "a word", &word, error);
        if (r < 0)
                return r;

        request->pack->chip.words[reg] = (uint16_t) word;
        return 0;
}

static int command_unplug(const Request *request, GError **error) {
        request->pack->unplugged = true;
        return 0;
}

static int command_plug(const Request *request, GError **error) {
        request->pack->unplugged = false;
        return 0;
}

static int command_garble(const Request *request, GError **error) {
        static const char *const modes[] = {
                [GARBLE_OFF] = "off",
                [GARBLE_ONES] = "ones",
                [GARBLE_ZEROS] = "zeros",
                [GARBLE_RANDOM] = "random",
                NULL,
        };

        int mode = word_parse(request->arguments[0], modes, error);
        if (mode < 0)
                return mode;

        request->board->garble = (Garble) mode;
        return 0;
}

typedef struct Command {
        const char *name;
        int (*run)(const Request *request, GError **error);
        const char *usage;
        unsigned n_arguments;
        bool ends_in_quantity; /* which may hold spaces: "-500 mA" */
} Command;

static const Command commands[] = {
        { "i2c", command_i2c, " ADDRESS HEXBYTES COUNT", 3 },
        { "wait", command_wait, " MICROSECONDS", 1 },
        { "advance", command_advance, " DURATION", 1, true },
        { "set", command_set, " current|charge|temperature|speed VALUE", 2, true },
        { "get", command_get, " time|voltage|current|charge|temperature|transfers", 1 },
        { "peek", command_peek, " REGISTER", 1 },
        { "poke", command_poke, " REGISTER WORD", 2 },
        { "unplug", command_unplug, "", 0 },
        { "plug", command_plug, "", 0 },
        { "garble", command_garble, " ones|zeros|random|off", 1 },
};

static int command_find(const char *name, GError **error) {
        const char *names[G_N_ELEMENTS(commands) + 1] = {};

        for (size_t i = 0; i < G_N_ELEMENTS(commands); i++)
                names[i] = commands[i].name;

        return word_parse(name, names, error);
}

static char **words_split(const char *line) {
        char **words = g_strsplit_set(line, " \t\r", -1);
        size_t n = 0;

        for (char **word = words; *word; word++)
                if (**word)
                        words[n++] = *word;
                else
                        g_free(*word);

        words[n] = NULL;
        return words;
}

static int command_run(Board *board, const char *bytes, size_t size, GString *text, GError **error) {
        if (size > REQUEST_SIZE_MAX)
                return error_set(error, -EMSGSIZE, "the line is too long; keep to %d bytes",
                                 REQUEST_SIZE_MAX);
        if (memchr(bytes, '\0', size))
                return error_set(error, -EINVAL, "the line holds a NUL byte; send text");

        g_autofree char *line = g_strndup(bytes, size);
        g_auto(GStrv) words = words_split(line);

        int index = command_find(words[0] ?: "", error);
        if (index < 0)
                return index;

        const Command *command = &commands[index];
        unsigned given = g_strv_length(words) - 1;
        if (given < command->n_arguments || (given > command->n_arguments && !command->ends_in_quantity))
                return error_set(error, -EINVAL, "usage: %s%s", command->name, command->usage);

        if (given > command->n_arguments) {
                char *joined = g_strjoinv(" ", words + command->n_arguments);

                g_free(words[command->n_arguments]);
                words[command->n_arguments] = joined;
        }

        board_follow_real_time(board);
        return command->run(&(Request){ board, board->packs->pdata[0], words + 1, text }, error);
}

static const char *errno_name(int code) {
        switch (code) {
        case EBUSY:
                return "EBUSY";
        case EINVAL:
                return "EINVAL";
        case EMSGSIZE:
                return "EMSGSIZE";
        case ENXIO:
                return "ENXIO";
        case ERANGE:
                return "ERANGE";
        default:
                return "EIO";
        }
}

void command_answer(Board *board, const char *request, size_t size, GString *answers) {
        g_autoptr(GString) text = g_string_new(NULL);
        g_autoptr(GError) error = NULL;

        int r = command_run(board, request, size, text, &error);
        if (r >= 0) {
                g_string_append_printf(answers, "ok%s%s\n", text->len > 0 ? " " : "", text->str);
                return;
        }

        g_autofree char *message = text_printable(error->message);
        g_string_append_printf(answers, "error %s %s\n", errno_name(-r), message);
}
