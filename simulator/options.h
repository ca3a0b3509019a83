#pragma once

/* The command line, and the board that it describes. */

#include "simulator/board.h"

/* As typed; NULL where an option was left out. */
typedef struct Options {
        char *socket, *chip, *address, *rsense, *capacity, *cells, *charge, *current, *temperature, *serial,
                *trace, *speed, *used;
        gboolean unconfigured, version;
} Options;

void options_done(Options *options);

/* Prints the help and exits on --help. */
int options_parse(Options *options, char **argv, GError **error);

/* From "PART [OPTION VALUE]...", the arguments of the command 'add'. */
int options_parse_words(Options *options, char **words, GError **error);

int options_build_pack(const Options *options, Pack **ret, GError **error);
int options_build_board(const Options *options, Board **ret, GError **error);
