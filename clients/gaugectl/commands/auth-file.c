#include "clients/gaugectl/commands/auth-file.h"

#include <sys/stat.h>

#include "chips/auth.h"
#include "common/text-file.h"

int hex_parse(const char *text, uint8_t *ret, size_t size, GError **error) {
        g_autoptr(GString) digits = g_string_new(NULL);

        for (const char *c = text + (g_ascii_strncasecmp(text, "0x", 2) == 0 ? 2 : 0); *c; c++)
                if (g_ascii_isxdigit(*c))
                        g_string_append_c(digits, *c);
                else if (!g_ascii_isspace(*c) && *c != ':')
                        return error_set(error, -EINVAL, "Give %zu hexadecimal digits and nothing else",
                                         2 * size);

        if (digits->len != 2 * size)
                return error_set(error, -EINVAL, "Give %zu hexadecimal digits, not %zu", 2 * size,
                                 digits->len);

        for (size_t i = 0; i < size; i++)
                ret[i] = (uint8_t) (g_ascii_xdigit_value(digits->str[2 * i]) << 4 |
                                    g_ascii_xdigit_value(digits->str[2 * i + 1]));

        return 0;
}

char *hex_format(const uint8_t *bytes, size_t size) {
        GString *out = g_string_new(NULL);

        for (size_t i = 0; i < size; i++)
                g_string_append_printf(out, "%02x", bytes[i]);

        return g_string_free(out, FALSE);
}

char *auth_file_format(const char *const *pairs) {
        g_autofree char *lines = g_strjoinv("\n", (char **) pairs);

        return g_strconcat("# Challenges and a good pack's answers, for 'gaugectl auth import FILE'.\n"
                           "# Keep them secret: whoever has them can build a pack that passes.\n",
                           lines, "\n", NULL);
}

int auth_file_write(const char *path, const char *const *pairs, GError **error) {
        g_autofree char *text = auth_file_format(pairs);
        struct stat status;

        /* It may hold the only copy of other pairs, and would pass its mode on. */
        if (lstat(path, &status) == 0)
                return error_set(error, -EEXIST, "%s already exists; remove it or give another name", path);
        if (!g_file_set_contents_full(path, text, -1,
                                      G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0600,
                                      error))
                return error_prefix(error, -EIO, "Cannot write %s: ", path);

        return 0;
}

int auth_file_read(const char *path, char ***ret_pairs, GError **error) {
        g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
        g_auto(GStrv) lines = NULL;

        int r = text_file_read_lines(path, TEXT_FILE_SIZE_MAX, &lines, error);
        if (r < 0)
                return r;

        for (size_t i = 0; lines[i]; i++) {
                uint8_t bytes[CHALLENGE_SIZE + MAC_SIZE];

                lines[i][strcspn(lines[i], "#")] = '\0';
                if (!*g_strstrip(lines[i]))
                        continue;

                /* The line is secret, so the error does not quote it. */
                if (hex_parse(lines[i], bytes, sizeof(bytes), NULL) < 0)
                        return error_set(error, -EINVAL,
                                         "%s:%zu: This is not a challenge of %d hexadecimal digits and an "
                                         "answer of %d; export the pairs again",
                                         path, i + 1, 2 * CHALLENGE_SIZE, 2 * MAC_SIZE);

                g_autofree char *challenge = hex_format(bytes, CHALLENGE_SIZE);
                g_autofree char *mac = hex_format(bytes + CHALLENGE_SIZE, MAC_SIZE);
                g_autofree char *pair = g_strjoin(" ", challenge, mac, NULL);

                g_strv_builder_add(builder, pair);
        }

        g_auto(GStrv) pairs = g_strv_builder_end(builder);
        if (!pairs[0])
                return error_set(error, -ENODATA,
                                 "%s holds no pairs; give a file that 'gaugectl auth export' wrote", path);

        *ret_pairs = g_steal_pointer(&pairs);
        return 0;
}
