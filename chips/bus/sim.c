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

static uint16_t hex_byte(const char *digits) {
        return (uint16_t) (g_ascii_xdigit_value(digits[0]) << 4 | g_ascii_xdigit_value(digits[1]));
}

static int sim_read(Bus *base, uint8_t address, uint8_t reg, uint16_t *words, size_t count) {
        g_autofree char *request = g_strdup_printf("i2c %02x %02x %zu", address, reg, count * 2);
        g_autofree char *hex = NULL;

        int r = call((SimBus *) base, request, &hex);
        if (r < 0)
                return r;
        if (strspn(hex, "0123456789abcdefABCDEF") != count * 4)
                return -EPROTO;

        for (size_t i = 0; i < count; i++)
                words[i] = hex_byte(hex + 4 * i) | hex_byte(hex + 4 * i + 2) << 8;
        return 0;
}

static int sim_write(Bus *base, uint8_t address, uint8_t reg, uint16_t word) {
        g_autofree char *request =
                g_strdup_printf("i2c %02x %02x%02x%02x 0", address, reg, word & 0xffU, word >> 8);

        return call((SimBus *) base, request, NULL);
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
                .read = sim_read, .write = sim_write, .scale_wait = sim_scale_wait, .close = sim_close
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
