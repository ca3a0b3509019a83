#pragma once

/* A MAX20357 apart from its gauge: the main block's registers, INTb, and the life of the whole chip. */

#include "simulator/access.h"
#include "simulator/max20357/charger.h"
#include "simulator/max20357/link.h"
#include "simulator/max20357/moisture.h"
#include "simulator/max20357/resets.h"

#define DEVICE_ADDRESS_MAIN 0x15
#define DEVICE_ADDRESS_RAM 0x55

#define MAIN_REGISTERS 0x100

enum {
        MAIN_STATUS0 = 0x01,
        MAIN_STATUS1 = 0x02,
        MAIN_STATUS2 = 0x03,
        MAIN_STATUS3 = 0x04,
        MAIN_STATUS4 = 0x05,
        MAIN_STATUS5 = 0x06,
        MAIN_STATUS6 = 0x07,
        MAIN_INT0 = 0x08,
        MAIN_INT1 = 0x09,
        MAIN_INT2 = 0x0a,
        MAIN_INT3 = 0x0b,
        MAIN_INT4 = 0x0c,
        MAIN_INT5 = 0x0d,
        MAIN_INT_MASK0 = 0x0e,
        MAIN_SYSTEM_REG0 = 0x1a,
        MAIN_BOT_CMD = 0x1b,
        MAIN_BOT_RDB = 0x1c,
        MAIN_SYSTEM_CONFIG0 = 0x30,
        MAIN_WATCHDOG0 = 0x3c,
};

struct Device {
        Chip *gauge;
        Cell *cell;
        uint8_t regs[MAIN_REGISTERS];
        int64_t now_ns; /* its own clock, on which deadlines lie; they are 0 where nothing is under way */
        Link link;
        LinearCharger charger;
        Moisture moisture;
        Resets resets;
};

Device *device_new(Chip *gauge, Cell *cell);
void device_free(Device *device);

static inline bool device_has_address(unsigned address) {
        return address == DEVICE_ADDRESS_MAIN || address == DEVICE_ADDRESS_RAM;
}

/* Like chip_transfer(), for all three addresses. */
bool device_transfer(Device *device, const Transfer *transfer);

/* The time until the next deadline, which device_elapse() should not step over. At least 1. */
int64_t device_next_event_ns(const Device *device);
void device_elapse(Device *device, int64_t duration_ns);

/* Brings the status up to date, and tells the cell what flows. */
void device_settle(Device *device);

bool device_pulls_intb(const Device *device);

/* Gives a range of registers their reset values, and raises no flag. */
void device_load_defaults(Device *device, unsigned first, unsigned last);

/* True once, when the deadline has come. */
static inline bool device_take_deadline(const Device *device, int64_t *deadline_ns) {
        if (*deadline_ns == 0 || device->now_ns < *deadline_ns)
                return false;

        *deadline_ns = 0;
        return true;
}

static inline bool device_bit(const Device *device, unsigned reg, unsigned bit) {
        return device->regs[reg] & BIT(bit);
}

static inline unsigned device_field(const Device *device, unsigned reg, unsigned high, unsigned low) {
        return device->regs[reg] >> low & (BIT(high - low + 1) - 1);
}

/* Sets a flag in one of the Int registers. */
void device_raise(Device *device, unsigned reg, unsigned bit);

/* These change any register from the inside. A status bit or field that changes raises the flag that belongs
 * to it, if there is one: srt_xfer raises that of its rise or of its fall. */
void device_set_bit(Device *device, unsigned reg, unsigned bit, bool on);
void device_set_field(Device *device, unsigned reg, unsigned high, unsigned low, unsigned value);

void device_violation(Device *device, const char *format, ...) G_GNUC_PRINTF(2, 3);
