#pragma once

/* A chip that is plain memory, at 0x36 and 0x0b. */

#include "chips/chip.h"

typedef struct MemoryBus {
        Bus base;
        uint16_t words[0x200];
        unsigned n_transfers;
        unsigned n_failures_ahead;         /* so many transfers go unacknowledged */
        uint32_t naks_ahead, blanks_ahead; /* a bit for each transfer, the next one lowest */
        uint8_t blank_byte;
} MemoryBus;

void memory_bus_init(MemoryBus *bus, uint16_t dev_name);

/* These end the test on an error. 'part' may be "auto". */
Chip *memory_bus_open_chip(MemoryBus *bus, const char *part, int64_t sense_resistor_nohm);
Reading read_everything(Chip *chip);
