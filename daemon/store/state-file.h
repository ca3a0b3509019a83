#pragma once

/* Small text files beside the database. They go through the store's thread, since a disk may stall. */

#include <limits.h>

#include "daemon/store/store.h"

/* It holds no pointer, so that whoever waits for the store may give up. */
typedef struct StateFile {
        char path[PATH_MAX];
        char text[128 * 1024];
} StateFile;

StateFile *state_file_new(const char *directory, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* StoreWork. A file that is not there reads as empty; what is written is for our own user alone. */
int state_file_read(sqlite3 *unused, void *data, GError **error);
int state_file_write(sqlite3 *unused, void *data, GError **error);
