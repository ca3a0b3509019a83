/* The I2C bus of gauged-sim. */

#include "chips/bus/bus.h"
#include "chips/bus/sim-socket.h"

typedef struct SimBus {
        Bus base;
        char *path;
        int fd;
} SimBus;

/* Like a real bus, this one works again by itself after a timeout. */
static int call(SimBus *bus, const char *request, char **ret_answer) {
        if (bus->fd < 0)
                bus->fd = sim_socket_connect(bus->path, NULL);
        if (bus->fd < 0)
                return bus->fd;

        int r = sim_socket_call(bus->fd, request, ret_answer);
        if (r == -ETIMEDOUT || r == -ECONNRESET || r == -EPROTO)
                close(take_fd(&bus->fd));

        return r;
}

static int sim_read_bytes(Bus *base, uint8_t address, uint8_t reg, uint8_t *bytes, size_t count) {
        g_autofree char *request = g_strdup_printf("i2c %02x %02x %zu", address, reg, count);
        g_autofree char *hex = NULL;

        int r = call((SimBus *) base, request, &hex);
        if (r < 0)
                return r;
        if (strspn(hex, "0123456789abcdefABCDEF") != count * 2)
                return -EPROTO;

        for (size_t i = 0; i < count; i++)
                bytes[i] = (uint8_t) (g_ascii_xdigit_value(hex[2 * i]) << 4 |
                                      g_ascii_xdigit_value(hex[2 * i + 1]));
        return 0;
}

static int sim_write_bytes(Bus *base, uint8_t address, uint8_t reg, const uint8_t *bytes, size_t count) {
        g_autoptr(GString) request = g_string_new(NULL);

        g_string_printf(request, "i2c %02x %02x", address, reg);
        for (size_t i = 0; i < count; i++)
                g_string_append_printf(request, "%02x", bytes[i]);

        return call((SimBus *) base, g_string_append(request, " 0")->str, NULL);
}

static int sim_read(Bus *base, uint8_t address, uint8_t reg, uint16_t *words, size_t count) {
        int r = sim_read_bytes(base, address, reg, (uint8_t *) words, count * 2);

        for (size_t i = 0; i < count && r >= 0; i++)
                words[i] = GUINT16_FROM_LE(words[i]);
        return r;
}

static int sim_write(Bus *base, uint8_t address, uint8_t reg, uint16_t word) {
        return sim_write_bytes(base, address, reg, (const uint8_t[]){ word & 0xff, word >> 8 }, 2);
}

static int64_t sim_scale_wait(Bus *base, int64_t usec) {
        g_autofree char *request = g_strdup_printf("wait %" G_GINT64_FORMAT, usec), *answer = NULL;

        return call((SimBus *) base, request, &answer) < 0 ? usec : g_ascii_strtoll(answer, NULL, 10);
}

static void sim_close(Bus *base) {
        SimBus *bus = (SimBus *) base;

        closep(&bus->fd);
        g_free(bus->path);
        g_free(bus);
}

int sim_bus_open(const char *socket, Bus **ret, GError **error) {
        static const BusOperations operations = {
                .read = sim_read,
                .write = sim_write,
                .read_bytes = sim_read_bytes,
                .write_bytes = sim_write_bytes,
                .scale_wait = sim_scale_wait,
                .close = sim_close,
        };

        int fd = sim_socket_connect(socket, error);
        if (fd < 0)
                return fd;

        SimBus *bus = g_new(SimBus, 1);
        *bus = (SimBus){
                .base = { .operations = &operations, .can_burst = true },
                .path = g_strdup(socket),
                .fd = fd,
        };

        *ret = &bus->base;
        return 0;
}
