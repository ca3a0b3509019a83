#pragma once

/* Library code does not log. It returns a negative errno and, where a person may get to read about the
 * failure, fills a GError whose code is that errno and whose message names the cause and the remedy. */

#include <errno.h>
#include <glib.h>

GQuark errno_quark(void);

void error_fill(GError **error, int code, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Fills 'error', which may be NULL, and yields 'code', a negative errno. Macros, so that the static analyser
 * sees what is returned. */
#define error_set(error, code, ...)                                                                         \
        ({                                                                                                  \
                int code_ = (code);                                                                         \
                error_fill(error, code_, __VA_ARGS__);                                                      \
                code_ < 0 ? code_ : -EIO;                                                                   \
        })

/* Puts context in front of an error that is already set, and yields 'code'. */
#define error_prefix(error, code, ...) (g_prefix_error(error, __VA_ARGS__), (code))
