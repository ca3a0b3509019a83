#include "simulator/commands.h"

#include <inttypes.h>
#include <math.h>

#include "common/text-file.h"
#include "simulator/request.h"

#define ADVANCE_MAX_NS (86400 * UNIT * 30)

int hex_parse(const char *text, unsigned max, const char *what, unsigned *ret, GError **error) {
        const char *digits = g_ascii_strncasecmp(text, "0x", 2) == 0 ? text + 2 : text;
        guint64 value;

        if (!g_ascii_string_to_unsigned(digits, 16, 0, max, &value, NULL))
                return error_set(error, -EINVAL, "'%s' is not %s; give 0 to %x in hex", text, what, max);

        *ret = (unsigned) value;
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
        static const char *const names[] = { "current", "charge",       "temperature", "speed", "load",
                                             "source",  "source-limit", "cell-speed",  NULL };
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
        if ((size_t) i >= G_N_ELEMENTS(settings))
                return command_set_rail(request, (unsigned) i - G_N_ELEMENTS(settings), error);
        if (settings[i].target == &cell->demand && request->board->rail.on)
                return error_set(error, -EBUSY, "the current follows the rail; set load or source instead");
        if (settings[i].traced && request->pack->trace)
                return error_set(error, -EBUSY, "the %s follows the trace; start without --trace to set it",
                                 names[i]);

        int r = quantity_parse(request->arguments[1], settings[i].quantity, &value, error);
        if (r < 0)
                return r;

        *settings[i].target = (double) value / settings[i].unit;
        if (settings[i].target == &cell->charge)
                cell->excess = 0;
        if (!request->pack->trace)
                cell_settle(cell);
        return 0;
}

/* An unlocked model counts for as long as it stays so. The caller frees the texts. */
static Violations violations_now(const Board *board) {
        Violations all = { board->violations.count, g_string_new(board->violations.texts->str) };

        for (unsigned i = 0; i < board->packs->len; i++) {
                const Pack *pack = board->packs->pdata[i];

                if (chip_model_unlocked(&pack->chip))
                        violations_add(&all, pack->chip.address->low, "model left unlocked");
        }

        return all;
}

static int command_violations(const Request *request, GError **error) {
        g_autoptr(GString) texts = violations_now(request->board).texts;

        g_string_append(request->text, texts->str);
        return 0;
}

void request_answer_number(const Request *request, double value) {
        char buffer[G_ASCII_DTOSTR_BUF_SIZE];

        /* Six places at most, and never an exponent. */
        size_t length = strlen(g_ascii_formatd(buffer, sizeof(buffer), "%.6f", value));
        while (buffer[length - 1] == '0')
                length--;
        if (buffer[length - 1] == '.')
                length--;

        g_string_append_len(request->text, buffer, (gssize) length);
}

static int command_get(const Request *request, GError **error) {
        static const char *const names[] = {
                "time",
                "voltage",
                "current",
                "charge",
                "temperature",
                "transfers",
                "alrt",
                "injections",
                "violations",
                "writes",
                "loads",
                "locked",
                "rail",
                "cross-charge",
                "brownouts",
                "switchings",
                "heartbeats",
                "heartbeat-gap",
                "heartbeat-gap-simulated",
                "address",
                "history",
                "copies",
                "locks",
                "secret-changes",
                "shutdown",
                "shutdowns",
                NULL,
        };
        Violations violations = violations_now(request->board);
        const Chip *chip = &request->pack->chip;
        const Cell *cell = &request->pack->cell;
        const double values[] = {
                (double) request->board->now_ns / UNIT,
                cell->terminals.voltage * cell->count,
                cell->terminals.current,
                cell->charge * 100,
                cell->terminals.temperature,
                (double) request->board->bus.transfers,
                !request->board->alrt_low,
                request->board->bus.injections->len,
                (double) violations.count,
                (double) chip->writes,
                (double) chip->loads,
                !chip_model_unlocked(chip),
                request->board->rail.voltage,
                request->board->rail.cross_charge * 1000,
                (double) request->board->rail.brownouts,
                (double) request->board->rail.switchings,
                (double) chip->heartbeats.count,
                (double) chip->heartbeats.gap_real_usec / USEC_PER_SEC,
                (double) chip->heartbeats.gap_ns / UNIT,
                chip->address->low,
                chip->nv.log.written,
                chip->attempts.copies,
                chip->attempts.locks,
                chip->attempts.secret_changes,
                chip->shutdown.mode,
                (double) chip->shutdowns,
        };

        g_string_free(violations.texts, TRUE);

        if (request->pack->device && device_get(request))
                return 0;

        int i = word_parse(request->arguments[0], names, error);
        if (i < 0)
                return i;

        request_answer_number(request, values[i]);
        return 0;
}

struct Command {
        const char *name;
        int (*run)(const Request *request, GError **error);
        const char *usage;
        unsigned n_arguments;
        bool ends_in_quantity; /* which may hold spaces: "-500 mA" */
        unsigned n_optional;
};

static const Command commands[] = {
        { "i2c", command_i2c, " ADDRESS HEXBYTES COUNT", 3 },
        { "wait", command_wait, " MICROSECONDS", 1 },
        { "advance", command_advance, " DURATION", 1, true },
        { "set", command_set, " current|charge|temperature|speed|load|source|source-limit|cell-speed VALUE",
          2, true },
        { "get", command_get, " NAME", 1 },
        { "peek", command_peek, " REGISTER", 1 },
        { "poke", command_poke, " REGISTER WORD", 2 },
        { "unplug", command_unplug, "", 0 },
        { "plug", command_plug, "", 0 },
        { "garble", command_garble, " ones|zeros|random|off", 1 },
        { "inject", command_inject,
          " N reset|nak|timeout|corrupt|ones|zeros|flip|hold|flag MASK [COUNT], or inject off", 1,
          .n_optional = 3 },
        { "hits", command_hits, "", 0 },
        { "log", command_log, "", 0 },
        { "violations", command_violations, "", 0 },
        { "watch", command_watch, " alrt|intb", 1 },
        { "alrt", command_alrt, " stuck|free", 1 },
        { "reset", command_reset, "", 0 },
        { "wake", command_wake, "", 0 },
        { "add", command_add, " PART [OPTION VALUE]...", 1, .n_optional = REQUEST_SIZE_MAX },
        { "swap", command_swap, " SERIAL", 1 },
        { "remove", command_remove, "", 0 },
        { "insert", command_insert, "", 0 },
        { "cycle", command_cycle, " N", 1 },
        { "history", command_history, " [spoil] PAGE", 1, .n_optional = 1 },
        { "fault", command_fault, " NAME on|off", 2 },
        { "limit", command_limit, " CP|CT|Dropout on|off", 2 },
        { "rail", command_rail, " on|off", 1 },
        { "reset-counters", command_reset_counters, "", 0 },
        { "quirk", command_quirk, " NAME on|off", 2 },
        { "alrt-pin", command_alrt_pin, " low|free", 1 },
        { "fall-back", command_fall_back, "", 0 },
        { "pulse", command_pulse, " CURRENT DURATION", 2 },
        { "next-write", command_next_write, " fails|slow", 1 },
        { "secret", command_secret, " HEX", 1 },
        { "peek-main", command_peek_main, " REGISTER", 1 },
        { "poke-main", command_poke_main, " REGISTER BYTE", 2 },
        { "dock", command_link, "", 0 },
        { "undock", command_link, "", 0 },
        { "case", command_link, " ACTION [VALUE]", 1, true, 1 },
        { "gpio", command_link, " HEX", 1 },
        { "moisture", command_moisture, " RESISTANCE|dry|short|unstable", 1, true },
        { "thermal-shutdown", command_thermal_shutdown, "", 0 },
        { "ntc", command_ntc, " on|off", 1 },
        { "charger-fault", command_charger_fault, " precharge|safety", 1 },
};

int request_usage(const Request *request, GError **error) {
        return error_set(error, -EINVAL, "usage: %s%s", request->command->name, request->command->usage);
}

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

/* The index of the pack that a prefix such as "@76" or "@pack2" names. */
static int prefix_parse(const Board *board, const char *prefix, GError **error) {
        unsigned address;
        int64_t number;
        int r;

        if (g_str_has_prefix(prefix, "@pack")) {
                r = integer_parse(prefix + strlen("@pack"), 1, board->packs->len, &number, error);
                return r < 0 ? r : (int) number - 1;
        }

        r = hex_parse(prefix + 1, 0x7f, "a 7-bit address", &address, error);
        if (r < 0)
                return r;

        r = board_find(board, address);
        return r < 0 ? error_set(error, r, "there is no chip at 0x%02x; add one first", address) : r;
}

static int command_run(Board *board, Connection *connection, const char *bytes, size_t size, GString *text,
                       GError **error) {
        if (size > REQUEST_SIZE_MAX)
                return error_set(error, -EMSGSIZE, "the line is too long; keep to %d bytes",
                                 REQUEST_SIZE_MAX);
        if (memchr(bytes, '\0', size))
                return error_set(error, -EINVAL, "the line holds a NUL byte; send text");

        g_autofree char *line = g_strndup(bytes, size);
        g_auto(GStrv) all_words = words_split(line);
        char **words = all_words;

        int pack_index = words[0] && words[0][0] == '@' ? prefix_parse(board, *words++, error) : 0;
        if (pack_index < 0)
                return pack_index;

        int index = command_find(words[0] ?: "", error);
        if (index < 0)
                return index;

        const Command *command = &commands[index];
        Request request = {
                .command = command,
                .board = board,
                .connection = connection,
                .pack = board->packs->pdata[pack_index],
                .pack_index = (unsigned) pack_index,
                .arguments = words + 1,
                .text = text,
        };
        unsigned given = g_strv_length(words) - 1, most = command->n_arguments + command->n_optional;
        if (given < command->n_arguments || (given > most && !command->ends_in_quantity))
                return request_usage(&request, error);

        if (given > most) {
                char *joined = g_strjoinv(" ", words + most);

                for (unsigned i = most; i <= given; i++)
                        g_clear_pointer(&words[i], g_free);
                words[most] = joined;
        }

        board_follow_real_time(board);
        int r = command->run(&request, error);
        board_settle(board);
        return r;
}

static const char *errno_name(int code) {
        switch (code) {
        case EACCES:
                return "EACCES";
        case EBUSY:
                return "EBUSY";
        case EINVAL:
                return "EINVAL";
        case EMSGSIZE:
                return "EMSGSIZE";
        case ENOENT:
                return "ENOENT";
        case ENXIO:
                return "ENXIO";
        case EPERM:
                return "EPERM";
        case ERANGE:
                return "ERANGE";
        case ETIMEDOUT:
                return "ETIMEDOUT";
        default:
                return "EIO";
        }
}

void command_answer(Board *board, Connection *connection, const char *request, size_t size,
                    GString *answers) {
        g_autoptr(GString) text = g_string_new(NULL);
        g_autoptr(GError) error = NULL;

        if (connection->held)
                return;

        int r = command_run(board, connection, request, size, text, &error);
        if (connection->held)
                return;
        if (r >= 0) {
                g_string_append_printf(answers, "ok%s%s\n", text->len > 0 ? " " : "", text->str);
                return;
        }

        g_autofree char *message = text_printable(error->message);
        g_string_append_printf(answers, "error %s %s\n", errno_name(-r), message);
}
