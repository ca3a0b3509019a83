/* The ALRT or INTb pin of gauged-sim, which sends "ok 1" or "ok 0" at once and then at each change. */

#include <sys/socket.h>

#include "chips/bus/sim-socket.h"
#include "daemon/gpio/line-private.h"

typedef struct SimLine {
        Line base;
        int level;
} SimLine;

/* The level is the only digit of a report, so it does not matter where a read cuts them. */
static int last_level(const char *reports, int level) {
        for (const char *c = reports; *c; c++)
                if (*c == '0' || *c == '1')
                        level = *c - '0';
                else if (!strchr("ok \n", *c))
                        return -EPROTO;

        return level;
}

static int sim_consume(Line *base) {
        SimLine *line = (SimLine *) base;
        char reports[256];

        ssize_t n = TEMP_FAILURE_RETRY(recv(base->fd, reports, sizeof(reports) - 1, MSG_DONTWAIT));
        if (n <= 0)
                return n < 0 ? -errno : -ECONNRESET;

        reports[n] = '\0';
        line->level = last_level(reports, line->level);
        return MIN(line->level, 0);
}

static int sim_level(Line *base) {
        return ((SimLine *) base)->level;
}

static void sim_close(Line *base) {
        close(base->fd);
        g_free(base);
}

int sim_line_open(const char *name, Line **ret, GError **error) {
        static const LineOperations operations = { .consume = sim_consume,
                                                   .level = sim_level,
                                                   .close = sim_close };
        bool is_intb = g_str_has_suffix(name, SIM_INTB_SUFFIX);
        g_autofree char *path = g_strndup(name, strlen(name) - (is_intb ? strlen(SIM_INTB_SUFFIX) : 0));
        g_autofree char *answer = NULL;

        _cleanup_(closep) int fd = sim_socket_connect(path, error);
        if (fd < 0)
                return fd;

        int r = sim_socket_call(fd, is_intb ? "watch intb" : "watch alrt", &answer);
        if (r >= 0)
                r = last_level(answer, -EPROTO);
        if (r < 0)
                return error_set(error, r,
                                 "Cannot watch the line at %s: %s; check that it is gauged-sim's socket",
                                 path, g_strerror(-r));

        SimLine *line = g_new(SimLine, 1);
        *line = (SimLine){ .base = { .operations = &operations, .fd = take_fd(&fd) }, .level = r };

        *ret = &line->base;
        return 0;
}

static void sim_let_go(Line *line) {
        g_autofree char *answer = NULL;

        (void) sim_socket_call(line->fd, "alrt-pin free", &answer);
        sim_close(line);
}

/* The pin of the simulator's first chip. */
int sim_line_hold_low(const char *path, Line **ret, GError **error) {
        static const LineOperations operations = { .close = sim_let_go };
        g_autofree char *answer = NULL;

        _cleanup_(closep) int fd = sim_socket_connect(path, error);
        if (fd < 0)
                return fd;

        int r = sim_socket_call(fd, "alrt-pin low", &answer);
        if (r < 0)
                return error_set(error, r, "Cannot hold ALRT low at %s: %s", path, g_strerror(-r));

        Line *line = g_new(Line, 1);
        *line = (Line){ .operations = &operations, .fd = take_fd(&fd) };

        *ret = line;
        return 0;
}
