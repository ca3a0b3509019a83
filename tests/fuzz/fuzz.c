#include "tests/fuzz/fuzz.h"

#include "common/text-file.h"

static const char *input;
static size_t input_size;

typeof(text_file_read_lines) __wrap_text_file_read_lines;

int __wrap_text_file_read_lines(const char *path, size_t size_max, char ***ret_lines, GError **error) {
        const char *end = input + input_size, *feed = memchr(input, '\f', input_size);

        if (streq(path, FUZZ_FILE))
                return text_decode_lines(input, (size_t) ((feed ?: end) - input), ret_lines, error);
        if (!feed)
                return error_set(error, -ENOENT, "%s: there is no such file", path);

        return text_decode_lines(feed + 1, (size_t) (end - feed - 1), ret_lines, error);
}

void fuzz_set_file(const char *text) {
        input = text;
        input_size = strlen(text);
}

void fuzz_run(const FuzzTarget *target, const uint8_t *data, size_t size) {
        input = (const char *) data;
        input_size = size;
        target->run(data, size);
}

bool fuzz_succeeded(int result, GError **error) {
        if (result >= 0) {
                g_assert_no_error(*error);
                return true;
        }

        g_assert_true(*error && (*error)->message[0]);
        g_clear_error(error);
        return false;
}
