#include "daemon/leftovers.h"

#include <fcntl.h>

#include "daemon/log.h"

#define CONFIG_NAME "running.conf"
#define ORIGINAL_PREFIX "original-"

static const char *directory(void) {
        return g_getenv("RUNTIME_DIRECTORY");
}

static char *read_note(const char *name) {
        g_autofree char *path = directory() ? g_build_filename(directory(), name, NULL) : NULL;
        char *text = NULL;

        return path && g_file_get_contents(path, &text, NULL, NULL) ? text : NULL;
}

/* NULL removes it. */
static void write_note(const char *name, const char *text) {
        g_autofree char *path = directory() ? g_build_filename(directory(), name, NULL) : NULL;
        g_autoptr(GError) error = NULL;

        if (path && !text)
                unlink(path);
        else if (path &&
                 !g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT, 0600, &error))
                log_warning(NULL, "'gauged --restore' may not undo everything: %s", error->message);
}

void leftovers_keep_config(char **lines) {
        g_autofree char *text = g_strjoinv("\n", lines);

        write_note(CONFIG_NAME, text);
}

char **leftovers_config(void) {
        g_autofree char *text = read_note(CONFIG_NAME);

        return text ? g_strsplit(text, "\n", -1) : NULL;
}

int write_in_place(const char *path, const char *text) {
        _cleanup_(closep) int fd = open(path, O_WRONLY | O_TRUNC | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);

        return fd < 0 || write(fd, text, strlen(text)) < 0 ? -errno : 0;
}

static char *note_name_of(const char *path) {
        g_autofree char *escaped = g_uri_escape_string(path, NULL, FALSE);

        return g_strconcat(ORIGINAL_PREFIX, escaped, NULL);
}

char *leftovers_keep_original(const char *path) {
        g_autofree char *name = note_name_of(path);
        char *original = read_note(name);

        if (!original && g_file_get_contents(path, &original, NULL, NULL))
                write_note(name, original);

        return original;
}

int leftovers_restore_file(const char *path, const char *original) {
        g_autofree char *name = note_name_of(path);

        int r = write_in_place(path, original);
        if (r < 0)
                log_warning(NULL, "Cannot put back %s: %s", path, g_strerror(-r));
        else
                write_note(name, NULL);

        return r;
}

int leftovers_restore_files(void) {
        g_autoptr(GDir) notes = directory() ? g_dir_open(directory(), 0, NULL) : NULL;
        int result = 0;

        for (const char *name; notes && (name = g_dir_read_name(notes));) {
                if (!g_str_has_prefix(name, ORIGINAL_PREFIX))
                        continue;

                g_autofree char *path = g_uri_unescape_string(name + strlen(ORIGINAL_PREFIX), NULL);
                g_autofree char *original = read_note(name);

                if (path && original && leftovers_restore_file(path, original) < 0)
                        result = -EIO;
        }

        return result;
}
