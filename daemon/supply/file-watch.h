#pragma once

/* Follows a file that says whether a charger is there. It has a thread of its own, since reading a sysfs
 * attribute may wait on a bus. */

#include "daemon/policy/warning.h"

typedef struct FileWatch FileWatch;

int file_watch_new(const char *path, FileWatch **ret);
void file_watch_free(FileWatch *watch);

/* Readable after a change. */
int file_watch_fd(const FileWatch *watch);

/* Unknown if the file cannot be read, or is not being read in time. */
Presence file_watch_read(FileWatch *watch);

/* While this is set and the charger is online, a change is seen within a quarter of a second. */
void file_watch_set_urgent(FileWatch *watch, bool urgent);
