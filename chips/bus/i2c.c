/* The kernel's i2c-dev interface. */

#include <fcntl.h>
#include <i2c/smbus.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "chips/bus/bus.h"

typedef struct I2cBus {
        Bus base;
        int fd;
        bool has_word_transfers;
        char *device;
} I2cBus;

/* I2C_RDWR would talk past a kernel driver without a word, so every transfer asks first. */
static int select_address(I2cBus *bus, uint8_t address) {
        return ioctl(bus->fd, I2C_SLAVE, (unsigned long) address) < 0 ? -errno : 0;
}

static unsigned adapter_number(const I2cBus *bus) {
        struct stat status;

        if (g_str_has_prefix(bus->device, "/dev/i2c-") && g_ascii_isdigit(bus->device[strlen("/dev/i2c-")]))
                return (unsigned) g_ascii_strtoull(bus->device + strlen("/dev/i2c-"), NULL, 10);

        return fstat(bus->fd, &status) < 0 ? 0 : minor(status.st_rdev);
}

static int i2c_claim(Bus *base, uint8_t address, GError **error) {
        I2cBus *bus = (I2cBus *) base;

        int r = select_address(bus, address);
        if (r >= 0)
                return 0;
        if (r != -EBUSY)
                return error_set(error, r, "Cannot select address 0x%02x on %s: %s", address, bus->device,
                                 g_strerror(-r));

        g_autofree char *client = g_strdup_printf("%u-%04x", adapter_number(bus), address);
        g_autofree char *link = g_strdup_printf("/sys/bus/i2c/devices/%s/driver", client);
        g_autofree char *target = g_file_read_link(link, NULL);
        g_autofree char *driver = g_path_get_basename(target ?: "(unknown)");

        return error_set(error, r,
                         "The kernel driver %s holds address 0x%02x on %s; remove the chip from the device "
                         "tree, or run: echo %s >%s/unbind",
                         driver, address, bus->device, client, link);
}

static int exchange(I2cBus *bus, struct i2c_msg *messages, int count) {
        int done = ioctl(bus->fd, I2C_RDWR, &(struct i2c_rdwr_ioctl_data){ messages, count });
        if (done < 0)
                /* EOPNOTSUPP is how an adapter says that the burst is too long for it. */
                return errno == EOPNOTSUPP ? -EIO : -errno;

        return done == count ? 0 : -EIO;
}

/* One write and one read: the Raspberry Pi's adapter takes no more in a call. */
static int read_burst(I2cBus *bus, uint8_t address, uint8_t reg, void *bytes, size_t size) {
        struct i2c_msg messages[] = {
                { .addr = address, .len = 1, .buf = &reg },
                { .addr = address, .flags = I2C_M_RD, .len = size, .buf = bytes },
        };

        return exchange(bus, messages, G_N_ELEMENTS(messages));
}

/* Some adapters, such as the i.MX LPI2C, report a missing acknowledgement as EIO. A read that names no
 * register tells that from a word that cannot be read. */
static int refine_error(const I2cBus *bus, int error) {
        return error == -EIO && i2c_smbus_read_byte(bus->fd) == -EIO ? -ENXIO : error;
}

static int i2c_read(Bus *base, uint8_t address, uint8_t reg, uint16_t *words, size_t count) {
        I2cBus *bus = (I2cBus *) base;

        int r = select_address(bus, address);
        if (r < 0)
                return r;

        if (count > 1 || !bus->has_word_transfers) {
                r = read_burst(bus, address, reg, words, count * 2);
                for (size_t i = 0; i < count && r >= 0; i++)
                        words[i] = GUINT16_FROM_LE(words[i]);
                return refine_error(bus, r);
        }

        r = i2c_smbus_read_word_data(bus->fd, reg);
        if (r < 0)
                return refine_error(bus, r);

        words[0] = (uint16_t) r;
        return 0;
}

static int i2c_write(Bus *base, uint8_t address, uint8_t reg, uint16_t word) {
        I2cBus *bus = (I2cBus *) base;
        const uint8_t bytes[] = { reg, word & 0xff, word >> 8 };

        int r = select_address(bus, address);
        if (r < 0)
                return r;

        if (bus->has_word_transfers)
                return i2c_smbus_write_word_data(bus->fd, reg, word);

        return write(bus->fd, bytes, sizeof(bytes)) < 0 ? -errno : 0;
}

static int i2c_read_bytes(Bus *base, uint8_t address, uint8_t reg, uint8_t *bytes, size_t count) {
        I2cBus *bus = (I2cBus *) base;

        int r = select_address(bus, address);
        if (r >= 0 && base->can_burst)
                r = read_burst(bus, address, reg, bytes, count);

        for (size_t i = 0; i < count && r >= 0 && !base->can_burst; i++) {
                r = i2c_smbus_read_byte_data(bus->fd, (uint8_t) (reg + i));
                bytes[i] = (uint8_t) r;
        }

        /* Not by refine_error(): its read could clear flags here. */
        return r == -EIO && count == 1 ? -ENXIO : MIN(r, 0);
}

static int i2c_write_bytes(Bus *base, uint8_t address, uint8_t reg, const uint8_t *bytes, size_t count) {
        I2cBus *bus = (I2cBus *) base;
        uint8_t message[UINT8_MAX] = { reg };

        g_assert(count < sizeof(message));
        memcpy(message + 1, bytes, count);

        int r = select_address(bus, address);
        if (r >= 0 && base->can_burst)
                return exchange(bus, &(struct i2c_msg){ .addr = address, .len = count + 1, .buf = message },
                                1);

        for (size_t i = 0; i < count && r >= 0; i++)
                r = i2c_smbus_write_byte_data(bus->fd, (uint8_t) (reg + i), bytes[i]);

        return r;
}

static void i2c_close(Bus *base) {
        I2cBus *bus = (I2cBus *) base;

        close(bus->fd);
        g_free(bus->device);
        g_free(bus);
}

static const char *open_remedy(int code) {
        switch (code) {
        case ENOENT:
                return "; load the i2c-dev module and enable the adapter ('i2cdetect -l' lists them)";
        case EACCES:
        case EPERM:
                return "; run as root or join the group that owns it";
        default:
                return "";
        }
}

int i2c_bus_open(const char *device, Bus **ret, GError **error) {
        static const BusOperations operations = {
                .claim = i2c_claim,
                .read = i2c_read,
                .write = i2c_write,
                .read_bytes = i2c_read_bytes,
                .write_bytes = i2c_write_bytes,
                .close = i2c_close,
        };
        unsigned long functions = 0;

        _cleanup_(closep) int fd = open(device, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
        if (fd < 0) {
                int code = errno;

                return error_set(error, -code, "Cannot open %s: %s%s", device, g_strerror(code),
                                 open_remedy(code));
        }

        if (ioctl(fd, I2C_FUNCS, &functions) < 0)
                return error_set(error, -ENOTTY, "%s is not an I2C adapter; 'i2cdetect -l' lists them",
                                 device);

        bool has_word_transfers = (functions & I2C_FUNC_SMBUS_WORD_DATA) == I2C_FUNC_SMBUS_WORD_DATA;
        if (!has_word_transfers && !(functions & I2C_FUNC_I2C))
                return error_set(error, -EOPNOTSUPP,
                                 "%s can do neither I2C nor SMBus word transfers; use another adapter",
                                 device);

        I2cBus *bus = g_new(I2cBus, 1);
        *bus = (I2cBus){
                .base = { .operations = &operations, .can_burst = functions & I2C_FUNC_I2C },
                .fd = take_fd(&fd),
                .has_word_transfers = has_word_transfers,
                .device = g_strdup(device),
        };

        *ret = &bus->base;
        return 0;
}
