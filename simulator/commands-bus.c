/* The commands about the bus and the ALRT line. */

#include "simulator/request.h"

#define READ_SIZE_MAX 8192 /* as in i2c-dev */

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

int command_i2c(const Request *request, GError **error) {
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
        r = bus_transfer(request->board, &transfer);
        if (r == -EINPROGRESS) {
                request->connection->held = true;
                return 0;
        }
        if (r == -ETIMEDOUT)
                return error_set(error, r, "the transfer to 0x%02x timed out", address);
        if (r < 0)
                return error_set(error, r, "nothing answers at 0x%02x", address);

        for (size_t i = 0; i < transfer.n_read; i++)
                g_string_append_printf(request->text, "%02x", bytes[i]);
        return 0;
}

int command_garble(const Request *request, GError **error) {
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

        request->board->bus.garble = (Garble) mode;
        return 0;
}

static const char *const kinds[INJECT_KIND_COUNT + 1] = {
        [INJECT_RESET] = "reset",     [INJECT_FLAG] = "flag",       [INJECT_NAK] = "nak",
        [INJECT_TIMEOUT] = "timeout", [INJECT_CORRUPT] = "corrupt", [INJECT_HOLD] = "hold",
        [INJECT_ONES] = "ones",       [INJECT_ZEROS] = "zeros",     [INJECT_FLIP] = "flip",
};

int command_hits(const Request *request, GError **error) {
        for (InjectionKind kind = 0; kind < INJECT_KIND_COUNT; kind++)
                g_string_append_printf(request->text, "%s%s %" G_GUINT64_FORMAT, kind > 0 ? "; " : "",
                                       kinds[kind], request->board->bus.hits[kind]);

        return 0;
}

int command_inject(const Request *request, GError **error) {
        Bus *bus = &request->board->bus;
        char **arguments = request->arguments;
        int64_t nth, count = 1;
        unsigned mask = 0;
        int r;

        if (!arguments[1]) {
                if (!strcaseeq(arguments[0], "off"))
                        return request_usage(request, error);

                g_array_set_size(bus->injections, 0);
                return 0;
        }

        r = integer_parse(*arguments++, 1, INT32_MAX, &nth, error);
        if (r < 0)
                return r;
        int kind = word_parse(*arguments++, kinds, error);
        if (kind < 0)
                return kind;

        if (kind == INJECT_FLAG) {
                if (!*arguments)
                        return request_usage(request, error);
                r = hex_parse(*arguments++, UINT16_MAX, "a mask", &mask, error);
                if (r < 0)
                        return r;
        }
        if (*arguments) {
                r = integer_parse(*arguments++, 1, INT32_MAX, &count, error);
                if (r < 0)
                        return r;
        }
        if (*arguments)
                return request_usage(request, error);

        Injection injection = {
                .kind = (InjectionKind) kind,
                .first = bus->transfers + (uint64_t) nth,
                .count = (unsigned) count,
                .pack_index = request->pack_index,
                .mask = (uint16_t) mask,
        };
        g_array_append_val(bus->injections, injection);
        return 0;
}

int command_log(const Request *request, GError **error) {
        GQueue *log = &request->board->bus.log;

        while (!g_queue_is_empty(log)) {
                g_autofree char *entry = g_queue_pop_head(log);

                g_string_append_printf(request->text, "%s%s", entry, g_queue_is_empty(log) ? "" : "; ");
        }

        return 0;
}

int command_watch(const Request *request, GError **error) {
        static const char *const pins[] = { [PIN_ALRT] = "alrt", [PIN_INTB] = "intb", NULL };
        const Board *board = request->board;

        int pin = word_parse(request->arguments[0], pins, error);
        if (pin < 0)
                return pin;

        request->connection->watching = true;
        request->connection->pin = (Pin) pin;
        g_string_append(request->text, (pin == PIN_ALRT ? board->alrt_low : board->intb_low) ? "0" : "1");
        return 0;
}

int command_alrt(const Request *request, GError **error) {
        static const char *const states[] = { "free", "stuck", NULL };

        int stuck = word_parse(request->arguments[0], states, error);
        if (stuck < 0)
                return stuck;

        request->board->alrt_stuck = stuck;
        return 0;
}
