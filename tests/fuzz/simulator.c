/* The targets in gauged-sim. They are a program of their own, as it uses some of the drivers' names. */

#include <math.h>

#include "simulator/commands.h"
#include "simulator/options.h"
#include "tests/fuzz/fuzz.h"

#define REQUESTS_MAX 48
#define ADVANCE_MAX_NS (12 * UNIT)
#define FEW_CYCLES 20U
#define TRACE_STEPS_MAX 32

/* The linker sends the commands' calls here, so that no request takes long, depends on the time of day, or
 * opens a file. */
typeof(board_advance) __wrap_board_advance, __real_board_advance;
typeof(board_follow_real_time) __wrap_board_follow_real_time;
typeof(pack_cycle) __wrap_pack_cycle, __real_pack_cycle;
typeof(options_build_pack) __wrap_options_build_pack, __real_options_build_pack;
typeof(g_file_get_contents) __wrap_g_file_get_contents;
typeof(g_file_set_contents) __wrap_g_file_set_contents;

void __wrap_board_advance(Board *board, int64_t duration_ns) {
        __real_board_advance(board, MIN(duration_ns, ADVANCE_MAX_NS));
}

void __wrap_board_follow_real_time(Board *board) {
}

void __wrap_pack_cycle(Pack *pack, unsigned cycles) {
        __real_pack_cycle(pack, MIN(cycles, FEW_CYCLES));
}

int __wrap_options_build_pack(const Options *options, Pack **ret, GError **error) {
        int r = __real_options_build_pack(options, ret, error);

        if (r >= 0)
                (*ret)->used_cycles = MIN((*ret)->used_cycles, FEW_CYCLES);
        return r;
}

gboolean __wrap_g_file_get_contents(const char *path, char **ret, gsize *ret_size, GError **error) {
        *ret = g_strdup("any file");
        *ret_size = strlen(*ret);
        return TRUE;
}

gboolean __wrap_g_file_set_contents(const char *path, const char *bytes, gssize size, GError **error) {
        return TRUE;
}

static void check_answer(Board *board, Connection *connection, const char *request, size_t size) {
        g_autoptr(GString) answer = g_string_new(NULL);

        command_answer(board, connection, request, size, answer);
        if (connection->held) {
                g_assert_cmpuint(answer->len, ==, 0);
                *connection = (Connection){};
                return;
        }

        g_assert_true(g_str_has_prefix(answer->str, "ok") || g_str_has_prefix(answer->str, "error E"));
        g_assert_true(strchr(answer->str, '\n') == answer->str + answer->len - 1);
        g_assert_true(g_utf8_validate_len(answer->str, answer->len, NULL));
}

/* The first line holds the arguments of 'add' for the first pack, and each of the others is a request. */
static void fuzz_protocol(const uint8_t *data, size_t size) {
        const char *line = (const char *) data, *end = line + size, *stop = memchr(line, '\n', size);
        _cleanup_(options_done) Options options = {};
        g_autoptr(GError) error = NULL;
        Connection connection = {};
        Pack *pack = NULL;

        if (!stop || stop == line || !*line)
                return;

        g_autofree char *first = g_strndup(line, (size_t) (stop - line));
        g_auto(GStrv) words = g_strsplit(first, " ", -1);
        if (!fuzz_succeeded(options_parse_words(&options, words, &error), &error) ||
            !fuzz_succeeded(options_build_pack(&options, &pack, &error), &error))
                return;

        g_autoptr(Board) board = board_new(0, 0);
        board_add(board, pack);

        for (unsigned i = 0; i < REQUESTS_MAX && stop < end; i++) {
                line = stop + 1;
                stop = memchr(line, '\n', (size_t) (end - line)) ?: end;
                check_answer(board, &connection, line, (size_t) (stop - line));
        }
}

static void check_terminals(Terminals terminals) {
        /* The limits of the columns, and room for rounding. NaN fails them all. */
        g_assert_true(terminals.voltage > -0.001 && terminals.voltage < 10.001);
        g_assert_true(fabs(terminals.current) < 1000.001 && fabs(terminals.temperature) < 200.001);
}

static void fuzz_trace(const uint8_t *data, size_t size) {
        g_autoptr(GError) error = NULL;
        g_autoptr(Trace) trace = NULL;

        if (!fuzz_succeeded(trace_load(FUZZ_FILE, &trace, &error), &error))
                return;

        int64_t now_ns = trace_start_ns(trace);
        check_terminals(trace_at(trace, now_ns - 1));

        for (unsigned i = 0; i < TRACE_STEPS_MAX && now_ns < INT64_MAX; i++) {
                int64_t next_ns = trace_next_ns(trace, now_ns);

                g_assert_true(now_ns >= 0 && next_ns > now_ns);
                check_terminals(trace_at(trace, now_ns));
                check_terminals(trace_at(trace, now_ns + (next_ns - now_ns) / 2));
                now_ns = next_ns;
        }
}

const FuzzTarget fuzz_targets[] = {
        { "sim-protocol", fuzz_protocol },
        { "sim-trace", fuzz_trace },
        {},
};
