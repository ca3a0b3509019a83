#include "simulator/violations.h"

#define TEXTS_MAX 100

void violations_add(Violations *violations, unsigned address, const char *format, ...) {
        va_list arguments;

        if (violations->count++ >= TEXTS_MAX)
                return;

        g_string_append_printf(violations->texts, "%s0x%02x: ", violations->texts->len > 0 ? "; " : "",
                               address);
        va_start(arguments, format);
        g_string_append_vprintf(violations->texts, format, arguments);
        va_end(arguments);
}
