/* A 1-Wire slave, through the file "rw" that the kernel's w1 core gives one that no driver has claimed. A
 * write to it resets the bus, selects the slave and sends the bytes, under the master's lock. A read takes
 * that lock again and only clocks bytes in, so the kernel's own search may come between the two and leave
 * the slave deselected. With no CRC either, everything is read until two answers agree. */

#include <fcntl.h>
#include <pthread.h>

#include "chips/bus/bus.h"

#define READ_DATA 0x69
#define WRITE_DATA 0x6c
#define READS_MAX 5
#define WORDS_MAX 256

typedef struct W1Bus {
        Bus base;
        int fd;
} W1Bus;

/* Our own threads must not come between either, and which slaves share a master is not worth finding out. */
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

/* A slave that gives no presence pulse makes a write of 0 bytes. */
static int exchange(const W1Bus *bus, const uint8_t *out, size_t n_out, void *in, size_t n_in) {
        pthread_mutex_lock(&mutex);

        ssize_t n = pwrite(bus->fd, out, n_out, 0);
        int r = n == (ssize_t) n_out ? 0 : n < 0 && errno != ENODEV ? -errno : -ENXIO;
        if (r >= 0 && n_in > 0 && pread(bus->fd, in, n_in, 0) != (ssize_t) n_in)
                r = -EIO;

        pthread_mutex_unlock(&mutex);
        return r;
}

static int w1_read(Bus *base, uint8_t address, uint8_t reg, uint16_t *words, size_t count) {
        const uint8_t request[] = { READ_DATA, reg, address != BUS_RECORDED_ADDRESS };
        uint16_t last[WORDS_MAX];

        /* There is no SBS space. */
        if (request[2] && reg < 0x80)
                return -EIO;

        for (unsigned i = 0; i < READS_MAX; i++) {
                int r = exchange((W1Bus *) base, request, sizeof(request), words, count * 2);
                if (r < 0)
                        return r;

                if (i > 0 && memcmp(last, words, count * 2) == 0) {
                        for (size_t j = 0; j < count; j++)
                                words[j] = GUINT16_FROM_LE(words[j]);
                        return 0;
                }
                memcpy(last, words, count * 2);
        }

        return -EIO;
}

static int w1_write(Bus *base, uint8_t address, uint8_t reg, uint16_t word) {
        const uint8_t request[] = { WRITE_DATA, reg, address != BUS_RECORDED_ADDRESS, word & 0xff,
                                    word >> 8 };

        return exchange((W1Bus *) base, request, sizeof(request), NULL, 0);
}

static void w1_close(Bus *base) {
        close(((W1Bus *) base)->fd);
        g_free(base);
}

static int explain_failure(const char *directory, const char *slave, int code, GError **error) {
        if (code == EROFS)
                return error_set(error, -code,
                                 "The sandbox keeps %s/rw read-only; restart gauged if the 1-Wire master "
                                 "came later, or give the unit ReadWritePaths= for it",
                                 directory);
        if (code != ENOENT)
                return error_set(error, -code,
                                 "Cannot open %s/rw: %s; run as root, or let a udev rule grant it",
                                 directory, g_strerror(code));
        if (!g_file_test(directory, G_FILE_TEST_IS_DIR))
                return error_set(error, -ENXIO,
                                 "There is no 1-Wire slave %s; load a bus master such as w1-gpio, and look "
                                 "in /sys/bus/w1/devices",
                                 slave);

        return error_set(
                error, -EBUSY,
                "A kernel driver (w1_ds2438 or max1721x_battery) has claimed %s; unload and blacklist it",
                slave);
}

int w1_bus_open(const char *slave, Bus **ret, GError **error) {
        static const BusOperations operations = { .read = w1_read, .write = w1_write, .close = w1_close };
        g_autofree char *directory = g_strconcat("/sys/bus/w1/devices/", slave, NULL),
                        *path = g_strconcat(directory, "/rw", NULL);

        int fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY);
        if (fd < 0)
                return explain_failure(directory, slave, errno, error);

        W1Bus *bus = g_new(W1Bus, 1);
        *bus = (W1Bus){ { .operations = &operations, .can_burst = true, .is_one_wire = true }, fd };

        *ret = &bus->base;
        return 0;
}
