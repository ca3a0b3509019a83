#pragma once

/* A way to the 16-bit registers of chips: an I2C adapter, a dump file or the simulator. A Bus belongs to one
 * thread. */

#include "common/error.h"
#include "common/macro.h"

typedef struct Bus Bus;

typedef struct BusOperations {
        /* Fails if somebody else drives 'address'. Optional. */
        int (*claim)(Bus *bus, uint8_t address, GError **error);
        /* One transfer. 'count' is 1 unless the bus can burst. -EIO means that these words cannot be read;
         * any other error, that the chip cannot be reached. */
        int (*read)(Bus *bus, uint8_t address, uint8_t reg, uint16_t *words, size_t count);
        /* One word, in one transfer. A recording has none. */
        int (*write)(Bus *bus, uint8_t address, uint8_t reg, uint16_t word);
        /* For a block of 8-bit registers. Only I2C has them. */
        int (*read_bytes)(Bus *bus, uint8_t address, uint8_t reg, uint8_t *bytes, size_t count);
        int (*write_bytes)(Bus *bus, uint8_t address, uint8_t reg, const uint8_t *bytes, size_t count);
        /* How long the host must wait for 'usec' to pass on the chip. Optional. */
        int64_t (*scale_wait)(Bus *bus, int64_t usec);
        void (*close)(Bus *bus);
} BusOperations;

struct Bus {
        const BusOperations *operations;
        bool can_burst;
        bool is_one_wire;  /* to one chip, which is then at BUS_RECORDED_ADDRESS too */
        bool is_recording; /* of one chip, which is at BUS_RECORDED_ADDRESS wherever it was */
};

#define BUS_RECORDED_ADDRESS 0x36

/* "1", "i2c-1" and "/dev/i2c-1" all give the last; "dump:FILE" and "sim:SOCKET" get an absolute path, with
 * 'directory' (NULL: the current one) as the base. Equal names mean the same bus. */
int bus_name_parse(const char *text, const char *directory, char **ret_name, GError **error);

/* These take what bus_name_parse() gave. */
bool bus_name_is_recording(const char *name);
int bus_open(const char *name, Bus **ret, GError **error);
void bus_close(Bus *bus);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bus, bus_close)

/* The kinds of bus, for bus_open(). */
int i2c_bus_open(const char *device, Bus **ret, GError **error);
int w1_bus_open(const char *slave, Bus **ret, GError **error);
int dump_bus_open(const char *path, Bus **ret, GError **error);
int sim_bus_open(const char *socket, Bus **ret, GError **error);
