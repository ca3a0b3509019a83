#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/text-file.h"
#include "simulator/control.h"
#include "simulator/options.h"
#include "simulator/server.h"

#define EXIT_USAGE 2

static int fail(int status, const char *message) {
        g_autofree char *printable = text_printable(message);

        fprintf(stderr, "gauged-sim: %s\n", printable);
        return status;
}

static int run_control(int argc, char **argv) {
        g_autoptr(GError) error = NULL;
        g_autofree char *answer = NULL;

        if (argc < 2)
                return fail(EXIT_USAGE, "usage: gauged-sim control PATH COMMAND...");
        if (control_request(argv[0], argv + 1, &answer, &error) < 0)
                return fail(EXIT_FAILURE, error->message);

        if (!g_str_has_prefix(answer, "ok")) {
                bool misused = g_str_has_prefix(answer, "error EINVAL ") ||
                               g_str_has_prefix(answer, "error ERANGE ");

                return fail(misused ? EXIT_USAGE : EXIT_FAILURE, answer);
        }

        puts(answer);
        return EXIT_SUCCESS;
}

static void warn_about_clipping(const Pack *pack) {
        double capacity_max = gauge_capacity_max(&pack->chip);

        if (pack->cell.capacity > capacity_max)
                fprintf(stderr,
                        "gauged-sim: the capacity registers clip at %.0f mAh; lower --capacity or "
                        "--rsense\n",
                        capacity_max * 1000);
}

static int run_simulator(char **argv) {
        _cleanup_(options_done) Options options = {};
        g_autoptr(GError) error = NULL;
        g_autoptr(Board) board = NULL;

        if (options_parse(&options, argv, &error) < 0)
                return fail(EXIT_USAGE, error->message);
        if (options.version) {
                puts("gauged-sim " GAUGED_VERSION);
                return EXIT_SUCCESS;
        }

        if (options_build_board(&options, &board, &error) < 0)
                return fail(EXIT_USAGE, error->message);

        for (unsigned i = 0; i < board->packs->len; i++)
                warn_about_clipping(board->packs->pdata[i]);

        if (server_run(board, options.socket, &error) < 0)
                return fail(EXIT_FAILURE, error->message);

        return EXIT_SUCCESS;
}

int main(int argc, char **argv) {
        (void) setlocale(LC_CTYPE, "");

        if (argc > 1 && streq(argv[1], "control"))
                return run_control(argc - 2, argv + 2);

        return run_simulator(argv);
}
