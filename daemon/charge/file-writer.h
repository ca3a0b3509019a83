#pragma once

/* Keeps a number in a file, such as a charger's attribute in sysfs. It has a thread of its own, since such a
 * write may wait on a bus. When it is freed, the file gets back what it held before. */

#include "common/macro.h"

typedef struct FileWriter FileWriter;

/* Makes '*writer' one for this path, or NULL for none. 'subject' is for the log. */
void file_writer_follow(FileWriter **writer, const char *path, const char *subject);

/* Writes it in millionths, as sysfs has them, unless that is there already. 'writer' may be NULL. */
void file_writer_set(FileWriter *writer, int64_t nano);
