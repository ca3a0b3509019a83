#include "daemon/store/state-file.h"

StateFile *state_file_new(const char *directory, const char *format, ...) {
        StateFile *file = g_new0(StateFile, 1);
        va_list arguments;

        va_start(arguments, format);
        g_autofree char *name = g_strdup_vprintf(format, arguments);
        va_end(arguments);

        g_snprintf(file->path, sizeof(file->path), "%s/%s", directory, name);
        return file;
}

int state_file_read(sqlite3 *unused, void *data, GError **error) {
        g_autoptr(GError) failure = NULL;
        g_autofree char *text = NULL;
        StateFile *file = data;

        if (!g_file_get_contents(file->path, &text, NULL, &failure) && failure->code != G_FILE_ERROR_NOENT)
                return error_set(error, -EIO, "%s", failure->message);
        if (g_strlcpy(file->text, text ?: "", sizeof(file->text)) >= sizeof(file->text))
                return error_set(error, -EFBIG, "%s is too large to be gauged's; move it away", file->path);

        return 0;
}

int state_file_write(sqlite3 *unused, void *data, GError **error) {
        g_autoptr(GError) failure = NULL;
        const StateFile *file = data;

        if (!g_file_set_contents_full(file->path, file->text, -1,
                                      G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0600,
                                      &failure))
                return error_set(error, -EIO, "%s", failure->message);

        return 0;
}
