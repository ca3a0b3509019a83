#include "common/error.h"

GQuark errno_quark(void) {
        return g_quark_from_static_string("gauged-errno");
}

void error_fill(GError **error, int code, const char *format, ...) {
        va_list arguments;

        if (!error)
                return;

        va_start(arguments, format);
        g_propagate_error(error, g_error_new_valist(errno_quark(), -code, format, arguments));
        va_end(arguments);
}
