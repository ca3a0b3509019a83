#include "common/text-file.h"

#include <fcntl.h>

static bool starts_with(const char *bytes, size_t size, const char *mark, size_t mark_size) {
        return size >= mark_size && memcmp(bytes, mark, mark_size) == 0;
}

/* NULL for UTF-8. */
static const char *encoding_detect(const char *bytes, size_t size) {
        if (starts_with(bytes, size, "\xff\xfe\0\0", 4))
                return "UTF-32LE";
        if (starts_with(bytes, size, "\0\0\xfe\xff", 4))
                return "UTF-32BE";
        if (starts_with(bytes, size, "\xff\xfe", 2) || (size >= 2 && bytes[0] != '\0' && bytes[1] == '\0'))
                return "UTF-16LE";
        if (starts_with(bytes, size, "\xfe\xff", 2) || (size >= 2 && bytes[0] == '\0' && bytes[1] != '\0'))
                return "UTF-16BE";

        return g_utf8_validate_len(bytes, size, NULL) ? NULL : "WINDOWS-1252";
}

static char *decode(const char *bytes, size_t size, size_t *ret_size) {
        const char *encoding = encoding_detect(bytes, size);

        if (!encoding) {
                *ret_size = size;
                return g_strndup(bytes, size);
        }

        char *text = g_convert(bytes, (gssize) size, "UTF-8", encoding, NULL, ret_size, NULL);
        if (text || !streq(encoding, "WINDOWS-1252"))
                return text;

        /* Small systems ship no conversion modules, and five bytes have no meaning in Windows-1252. */
        GString *latin1 = g_string_sized_new(size);
        for (size_t i = 0; i < size; i++)
                g_string_append_unichar(latin1, (unsigned char) bytes[i]);

        *ret_size = latin1->len;
        return g_string_free(latin1, FALSE);
}

int text_decode_lines(const char *bytes, size_t size, char ***ret_lines, GError **error) {
        size_t length = 0;
        g_autofree char *text = decode(bytes, size, &length);

        if (!text || strlen(text) != length)
                return error_set(error, -EILSEQ, "this is not a text file; save it as UTF-8 text");

        GPtrArray *lines = g_ptr_array_new();
        for (const char *p = text; *p;) {
                /* A mark stands in the middle of files that were joined. */
                if (strncmp(p, "\xef\xbb\xbf", 3) == 0)
                        p += 3;

                const char *end = p;
                while (*end && *end != '\r' && *end != '\n' && *end != '\x1a')
                        end++;
                g_ptr_array_add(lines, g_strndup(p, (size_t) (end - p)));

                /* A terminal's log ends lines with CR CR LF. */
                const char *after = end;
                while (*after == '\r' && after - end < 2)
                        after++;
                p = *after == '\n' ? after + 1 : end + (*end != '\0');
        }

        g_ptr_array_add(lines, NULL);
        *ret_lines = (char **) g_ptr_array_free(lines, FALSE);
        return 0;
}

int text_file_read_lines(const char *path, size_t size_max, char ***ret_lines, GError **error) {
        g_autoptr(GString) bytes = g_string_new(NULL);
        char buffer[16384];
        ssize_t n;

        _cleanup_(closep) int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
        if (fd < 0)
                return error_set(error, -errno, "%s: cannot open it: %s", path, g_strerror(errno));

        while ((n = TEMP_FAILURE_RETRY(read(fd, buffer, sizeof(buffer)))) > 0) {
                g_string_append_len(bytes, buffer, n);
                if (bytes->len > size_max)
                        return error_set(error, -EFBIG,
                                         "%s: larger than %zu MiB; check that it is the right file", path,
                                         size_max / TEXT_FILE_SIZE_MAX);
        }
        if (n < 0)
                return error_set(error, -errno, "%s: cannot read it: %s", path, g_strerror(errno));

        int r = text_decode_lines(bytes->str, bytes->len, ret_lines, error);
        return r < 0 ? error_prefix(error, r, "%s: ", path) : 0;
}

/* GLib takes these for valid, but sd-bus refuses a message with one. */
static bool is_noncharacter(gunichar c) {
        return (c >= 0xfdd0 && c <= 0xfdef) || (c & 0xfffe) == 0xfffe;
}

char *text_printable(const char *text) {
        g_autofree char *valid = g_utf8_make_valid(text, -1);
        GString *printable = g_string_new(NULL);

        for (const char *p = valid; *p; p = g_utf8_next_char(p)) {
                gunichar c = g_utf8_get_char(p);

                if (g_unichar_iscntrl(c))
                        g_string_append_printf(printable, "\\x%02x", c);
                else if (is_noncharacter(c))
                        g_string_append_printf(printable, "\\u%04x", c);
                else
                        g_string_append_unichar(printable, c);
        }

        return g_string_free(printable, FALSE);
}
