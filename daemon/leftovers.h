#pragma once

/* What --restore needs to know after a crash. It is kept in the unit's runtime directory, so it ends with
 * the boot; without one, nothing is kept. Any thread may use these. */

#include "common/macro.h"

/* The configuration in force, since the file may be wrong by then. */
void leftovers_keep_config(char **lines);
char **leftovers_config(void);

/* Call it before the first write to a file that is not ours. An earlier run's note goes first. */
char *leftovers_keep_original(const char *path);
/* Writes it back, and forgets it. */
int leftovers_restore_file(const char *path, const char *original);
int leftovers_restore_files(void);

int write_in_place(const char *path, const char *text);
