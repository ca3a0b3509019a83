#include "chips/bus/bus.h"

#include <stdlib.h>

#define DUMP_PREFIX "dump:"
#define W1_PREFIX "w1:"
#define SIM_PREFIX "sim:"

static const char *skip_prefix(const char *text, const char *prefix) {
        return g_ascii_strncasecmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

static int name_with_path(const char *prefix, const char *path, const char *directory, char **ret_name,
                          GError **error) {
        path += strspn(path, " \t");
        if (!*path)
                return error_set(error, -EINVAL, "'%s' needs a path after it", prefix);

        g_autofree char *base = g_canonicalize_filename(directory ?: ".", NULL);
        g_autofree char *absolute = g_canonicalize_filename(path, base);

        *ret_name = g_strconcat(prefix, absolute, NULL);
        return 0;
}

static int name_with_slave(const char *slave, char **ret_name, GError **error) {
        g_autofree char *lower = g_strstrip(g_ascii_strdown(slave, -1));

        if (strlen(lower) != 15 || !g_str_has_prefix(lower, "26-") ||
            strspn(lower + 3, "0123456789abcdef") != 12)
                return error_set(error, -EINVAL,
                                 "'%s' is no 1-Wire gauge; give it as in /sys/bus/w1/devices, such as "
                                 "w1:26-0123456789ab",
                                 slave);

        *ret_name = g_strconcat(W1_PREFIX, lower, NULL);
        return 0;
}

int bus_name_parse(const char *text, const char *directory, char **ret_name, GError **error) {
        const char *rest;
        guint64 number;

        g_assert(text);

        if ((rest = skip_prefix(text, DUMP_PREFIX)))
                return name_with_path(DUMP_PREFIX, rest, directory, ret_name, error);
        if ((rest = skip_prefix(text, SIM_PREFIX)))
                return name_with_path(SIM_PREFIX, rest, directory, ret_name, error);

        if ((rest = skip_prefix(text, W1_PREFIX)))
                return name_with_slave(rest, ret_name, error);

        rest = skip_prefix(text, "/dev/i2c-") ?: skip_prefix(text, "i2c-");
        if (g_ascii_string_to_unsigned(rest ?: text, 10, 0, 0xfffff, &number, NULL)) {
                *ret_name = g_strdup_printf("/dev/i2c-%u", (unsigned) number);
                return 0;
        }

        /* A link that a udev rule made, for an adapter whose number changes. */
        if (g_str_has_prefix(text, "/dev/"))
                return name_with_path("", text, NULL, ret_name, error);

        return error_set(error, -EINVAL,
                         "'%s' is not a bus; use /dev/i2c-N, w1:26-ID, dump:FILE or sim:SOCKET", text);
}

bool bus_name_is_recording(const char *name) {
        return skip_prefix(name, DUMP_PREFIX);
}

int bus_open(const char *name, Bus **ret, GError **error) {
        const char *rest;

        if ((rest = skip_prefix(name, DUMP_PREFIX)))
                return dump_bus_open(rest, ret, error);
        if ((rest = skip_prefix(name, SIM_PREFIX)))
                return sim_bus_open(rest, ret, error);
        if ((rest = skip_prefix(name, W1_PREFIX)))
                return w1_bus_open(rest, ret, error);

        return i2c_bus_open(name, ret, error);
}

void bus_close(Bus *bus) {
        if (bus)
                bus->operations->close(bus);
}
