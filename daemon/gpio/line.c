#include "daemon/gpio/line.h"

#include <poll.h>
#include <stdlib.h>

#include "chips/bus/bus.h"
#include "daemon/gpio/line-private.h"

#define SIM_PREFIX "sim:"

/* Far more than empties the kernel's queue, but a line that chatters must not hold up the caller. */
#define READS_MAX 64

int line_name_parse(const char *text, const char *directory, char **ret_name, GError **error) {
        if (g_ascii_strncasecmp(text, SIM_PREFIX, strlen(SIM_PREFIX)) == 0)
                return bus_name_parse(text, directory, ret_name, error);

        /* The kernel allows any name, so only what is clearly half of CHIP:OFFSET is refused. */
        const char *colon = strrchr(text, ':');
        bool names_controller = text[0] == '/' || g_str_has_prefix(text, "gpiochip");
        bool has_offset = colon && g_ascii_string_to_unsigned(colon + 1, 10, 0, UINT16_MAX, NULL, NULL);

        if (!*text || colon == text || (names_controller && !has_offset))
                return error_set(error, -EINVAL,
                                 "'%s' is not a GPIO line; use its name or CHIP:OFFSET, such as "
                                 "gpiochip0:17 ('gpioinfo' lists them)",
                                 text);

        *ret_name = g_strdup(text);
        return 0;
}

char *line_name_of_intb(const char *name) {
        return g_strconcat(name, g_str_has_prefix(name, SIM_PREFIX) ? SIM_INTB_SUFFIX : "", NULL);
}

int line_resolve(const char *name, char **ret_id, GError **error) {
        if (!g_str_has_prefix(name, SIM_PREFIX))
                return gpio_line_resolve(name, ret_id, error);

        /* A socket that is not there is for line_open() to report. */
        g_autofree char *path = realpath(name + strlen(SIM_PREFIX), NULL);

        *ret_id = path ? g_strconcat(SIM_PREFIX, path, NULL) : g_strdup(name);
        return 0;
}

int line_open(const char *id, bool pull_up, Line **ret, GError **error) {
        if (g_str_has_prefix(id, SIM_PREFIX))
                return sim_line_open(id + strlen(SIM_PREFIX), ret, error);

        return gpio_line_open(id, pull_up, ret, error);
}

int line_hold_low(const char *id, Line **ret, GError **error) {
        if (g_str_has_prefix(id, SIM_PREFIX))
                return sim_line_hold_low(id + strlen(SIM_PREFIX), ret, error);

        return gpio_line_hold_low(id, ret, error);
}

void line_close(Line *line) {
        if (line)
                line->operations->close(line);
}

int line_fd(const Line *line) {
        return line->fd;
}

int line_read(Line *line) {
        struct pollfd pending = { .fd = line->fd, .events = POLLIN };

        for (unsigned i = 0; i < READS_MAX; i++) {
                int r = TEMP_FAILURE_RETRY(poll(&pending, 1, 0));
                if (r < 0)
                        return -errno;
                if (r == 0)
                        break;
                if (!(pending.revents & POLLIN))
                        return -ENODEV;

                r = line->operations->consume(line);
                if (r < 0)
                        return r;
        }

        /* Last, so that any later change makes the descriptor readable again. */
        return line->operations->level(line);
}
