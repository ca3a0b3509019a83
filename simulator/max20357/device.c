#include "simulator/max20357/device.h"

#include <math.h>

#define INT_REGISTERS 6

#define MAIN_MIRROR 0x60
#define MAIN_MIRROR_READY 0x6a
#define MIRROR_ENABLED 5
#define MIRROR_ALL_READY 0x9f

#define MAIN_ADC_RANGE 0x71
#define MAIN_ADC_NOISE 0x73

typedef enum Access {
        ACCESS_RESERVED,
        ACCESS_READ_ONLY,
        ACCESS_FLAGS,
        ACCESS_WRITABLE,
        ACCESS_LINK, /* writable, and the link stores it */
} Access;

typedef struct MainRegister {
        Access access;
        uint8_t reset;
        uint8_t writable;
        uint8_t keep_zero;
} MainRegister;

static const MainRegister registers[MAIN_REGISTERS] = {
        [0x00] = { ACCESS_READ_ONLY, 0x11 },
        /* ThmStat follows ThmEn from the start, and so never shows its listed 0, which means cold. */
        [0x01] = { ACCESS_READ_ONLY, 0x06 },
        [0x02 ... 0x05] = { ACCESS_READ_ONLY },
        [0x06] = { ACCESS_READ_ONLY, 0x80 },
        [0x07] = { ACCESS_READ_ONLY },
        [0x08 ... 0x0c] = { ACCESS_FLAGS },
        [0x0d] = { ACCESS_FLAGS, 0x80 },
        [0x0e ... 0x11] = { ACCESS_WRITABLE, 0x00, 0xff },
        [0x12] = { ACCESS_WRITABLE, 0x00, 0xff, 0x04 },
        [0x13] = { ACCESS_WRITABLE, 0x80, 0xe4, 0x60 },
        [0x1a] = { ACCESS_WRITABLE, 0x02, 0xff, 0x04 },
        [0x1b] = { ACCESS_WRITABLE, 0x00, 0xe1 },
        [0x1c] = { ACCESS_READ_ONLY },
        [0x20] = { ACCESS_LINK, 0x00, 0x07 },
        [0x21] = { ACCESS_LINK, 0x40, 0x7f },
        [0x30] = { ACCESS_WRITABLE, 0xc4, 0xdf },
        [0x31] = { ACCESS_LINK, 0x41, 0xc3 },
        [0x32] = { ACCESS_LINK, 0xbf, 0xff },
        [0x33] = { ACCESS_LINK, 0xa5, 0xff },
        [0x34] = { ACCESS_LINK, 0x3f, 0xff },
        [0x35] = { ACCESS_LINK, 0x80, 0xc3 },
        [0x36] = { ACCESS_LINK, 0x20, 0xf1 },
        [0x37 ... 0x38] = { ACCESS_LINK, 0x00, 0xff },
        [0x39 ... 0x3b] = { ACCESS_READ_ONLY },
        [0x3c] = { ACCESS_WRITABLE, 0x00, 0x0f },
        [0x3d] = { ACCESS_WRITABLE, 0x40, 0xff },
        [0x40] = { ACCESS_WRITABLE, 0x0f, 0x0f },
        [0x41] = { ACCESS_WRITABLE, 0x43, 0x7f },
        [0x42] = { ACCESS_WRITABLE, 0x2d, 0x7f },
        [0x43] = { ACCESS_WRITABLE, 0x61, 0xe7 },
        [0x44] = { ACCESS_WRITABLE, 0x8f, 0xff },
        [0x45] = { ACCESS_WRITABLE, 0x3a, 0x7f },
        [0x46] = { ACCESS_WRITABLE, 0x00, 0xff },
        [0x47] = { ACCESS_WRITABLE, 0x52, 0x7f },
        [0x48] = { ACCESS_WRITABLE, 0x94, 0xff },
        [0x49] = { ACCESS_WRITABLE, 0xff, 0xff },
        [0x4a] = { ACCESS_WRITABLE, 0x6b, 0xff },
        [0x4b] = { ACCESS_WRITABLE, 0x24, 0x3f },
        [0x4c] = { ACCESS_WRITABLE, 0x2d, 0x3f },
        [0x4d ... 0x4e] = { ACCESS_WRITABLE, 0x12, 0x3f },
        [0x4f] = { ACCESS_WRITABLE, 0x00, 0xcf },
        [0x50] = { ACCESS_WRITABLE, 0xc0, 0xf4 },
        [0x51] = { ACCESS_WRITABLE, 0x00, 0xe0 },
        [0x58 ... 0x5b] = { ACCESS_LINK, 0x18, 0x1f },
        [0x5c] = { ACCESS_LINK, 0x00, 0x01 },
        [0x5d] = { ACCESS_READ_ONLY },
        [0x60 ... 0x69] = { ACCESS_READ_ONLY },
        [0x6a] = { ACCESS_WRITABLE, 0x20, 0x20 },
        [0x70] = { ACCESS_WRITABLE, 0x21, 0x7f },
        [0x71] = { ACCESS_WRITABLE, 0x09, 0x3f },
        [0x72] = { ACCESS_WRITABLE, 0x00, 0x07 },
        [0x73] = { ACCESS_WRITABLE, 0x00, 0x3f },
        [0x74] = { ACCESS_WRITABLE, 0x00, 0x03 },
        [0x75] = { ACCESS_WRITABLE, 0x77, 0xff },
        [0x76] = { ACCESS_WRITABLE, 0x41, 0x55 },
        [0x77 ... 0x7a] = { ACCESS_READ_ONLY },
};

/* The flag that a change of status raises. Status3 is not listed: but for bit 7, Int1 mirrors it. */
static const struct {
        uint8_t status, mask, flags, bit;
} changes[] = {
        { MAIN_STATUS0, 0x80, MAIN_INT2, 7 }, /* chn_con_sts */
        { MAIN_STATUS0, 0x40, MAIN_INT2, 6 }, /* chn_wty_sts */
        { MAIN_STATUS0, 0x20, MAIN_INT2, 5 }, /* chn_idl_sts */
        { MAIN_STATUS0, 0x08, MAIN_INT3, 7 }, /* lng_xfer */
        { MAIN_STATUS0, 0x07, MAIN_INT0, 0 }, /* ThmStat */
        { MAIN_STATUS1, 0x80, MAIN_INT1, 7 }, /* JeitaIsReg */
        { MAIN_STATUS1, 0x40, MAIN_INT0, 1 }, /* ChgRestaB */
        { MAIN_STATUS1, 0x20, MAIN_INT0, 5 }, /* ChgThrmReg */
        { MAIN_STATUS1, 0x10, MAIN_INT0, 4 }, /* CC1Tmo */
        { MAIN_STATUS1, 0x0f, MAIN_INT0, 3 }, /* ChgStat */
        { MAIN_STATUS2, 0x80, MAIN_INT0, 7 }, /* PLCSumAct */
        { MAIN_STATUS2, 0x7e, MAIN_INT0, 6 }, /* PLCSumCurr */
        { MAIN_STATUS3, 0x80, MAIN_INT0, 2 }, /* SysMinReg */
        { MAIN_STATUS5, 0x40, MAIN_INT3, 6 }, /* BatUVLOB */
        { MAIN_STATUS5, 0x10, MAIN_INT3, 4 }, /* plc_moi_det */
        { MAIN_STATUS6, 0x10, MAIN_INT4, 4 }, /* urt_swc_opn */
        { MAIN_STATUS6, 0x08, MAIN_INT4, 0 }, /* chg_prq_inp */
        { MAIN_STATUS6, 0x07, MAIN_INT4, 1 }, /* swc_off_mod */
};

#define STATUS0_SHORT_TRANSFER 4
#define INT2_SHORT_TRANSFER_ROSE 4
#define INT2_SHORT_TRANSFER_FELL 3

void device_load_defaults(Device *device, unsigned first, unsigned last) {
        for (unsigned reg = first; reg <= last; reg++)
                device->regs[reg] = registers[reg].reset;
}

Device *device_new(Chip *gauge, Cell *cell) {
        Device *device = g_new(Device, 1);

        *device = (Device){ .gauge = gauge, .cell = cell, .moisture.resistance = INFINITY };
        device_load_defaults(device, 0, MAIN_REGISTERS - 1);
        moisture_reset(device);
        link_init(device);
        device_settle(device);
        return device;
}

void device_free(Device *device) {
        if (!device)
                return;

        link_done(device);
        g_free(device);
}

void device_raise(Device *device, unsigned reg, unsigned bit) {
        device->regs[reg] |= (uint8_t) BIT(bit);
}

void device_set_field(Device *device, unsigned reg, unsigned high, unsigned low, unsigned value) {
        unsigned changed = (device->regs[reg] ^ value << low) & (BIT(high + 1) - BIT(low));

        if (changed == 0)
                return;

        device->regs[reg] ^= (uint8_t) changed;

        for (size_t i = 0; i < G_N_ELEMENTS(changes); i++)
                if (changes[i].status == reg && (changes[i].mask & changed))
                        device_raise(device, changes[i].flags, changes[i].bit);
        if (reg == MAIN_STATUS3)
                device->regs[MAIN_INT1] |= (uint8_t) (changed & ~BIT(7));
        if (reg == MAIN_STATUS0 && (changed & BIT(STATUS0_SHORT_TRANSFER)))
                device_raise(device, MAIN_INT2,
                             device_bit(device, reg, STATUS0_SHORT_TRANSFER) ? INT2_SHORT_TRANSFER_ROSE
                                                                             : INT2_SHORT_TRANSFER_FELL);
}

void device_set_bit(Device *device, unsigned reg, unsigned bit, bool on) {
        device_set_field(device, reg, bit, bit, on);
}

void device_violation(Device *device, const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        g_autofree char *text = g_strdup_vprintf(format, arguments);
        va_end(arguments);

        violations_add(device->gauge->violations, DEVICE_ADDRESS_MAIN, "%s", text);
}

bool device_pulls_intb(const Device *device) {
        for (unsigned i = 0; i < INT_REGISTERS; i++)
                if (device->regs[MAIN_INT0 + i] & device->regs[MAIN_INT_MASK0 + i])
                        return device_is_on(device);

        return false;
}

static void write_register(Device *device, unsigned reg, uint8_t value) {
        static const char *const refusals[] = {
                [ACCESS_RESERVED] = "reserved",
                [ACCESS_READ_ONLY] = "read-only",
                [ACCESS_FLAGS] = "Int",
        };
        Access access = reg < MAIN_REGISTERS ? registers[reg].access : ACCESS_RESERVED;

        if (access < ACCESS_WRITABLE) {
                device_violation(device, "write to the %s register %02Xh", refusals[access], reg);
                return;
        }

        const MainRegister *layout = &registers[reg];
        uint8_t before = device->regs[reg];

        value &= layout->writable;
        if (value & layout->keep_zero)
                device_violation(device, "a bit of %02Xh that must stay 0 written 1", reg);
        if (reg == MAIN_ADC_RANGE && value < layout->reset)
                device_violation(device, "AdcRng in 71h lowered");
        if (reg == MAIN_ADC_NOISE && value != layout->reset)
                device_violation(device, "AdcNoiseCtr in 73h changed");

        if (access == ACCESS_LINK) {
                link_write(device, (uint8_t) reg, value);
                return;
        }

        device->regs[reg] = (uint8_t) ((before & ~layout->writable) | value);
        resets_written(device, reg, before);
        linear_charger_written(device, reg, before);
}

static uint8_t read_register(Device *device, unsigned reg) {
        if (reg >= MAIN_REGISTERS)
                return UINT8_MAX;

        uint8_t value = device->regs[reg];

        if (registers[reg].access == ACCESS_FLAGS)
                device->regs[reg] = 0;
        if (reg == MAIN_INT5)
                resets_feed_watchdog(device);
        return value;
}

bool device_transfer(Device *device, const Transfer *transfer) {
        bool to_ram = transfer->address == DEVICE_ADDRESS_RAM;
        unsigned reg = transfer->written[0];

        if (!device_is_on(device)) {
                device_wake(device);
                return false;
        }

        bool gauge_answered = chip_transfer(device->gauge, transfer);
        if (!device_has_address(transfer->address))
                return gauge_answered;

        if (transfer->n_written > 1)
                device->gauge->writes++;
        for (size_t i = 1; i < transfer->n_written; i++, reg++)
                if (to_ram)
                        link_ram_write(device, reg, transfer->written[i]);
                else
                        write_register(device, reg, transfer->written[i]);

        for (size_t i = 0; i < transfer->n_read; i++, reg++)
                transfer->read[i] &= to_ram ? link_ram_read(device, reg) : read_register(device, reg);

        return true;
}

/* In the order of the fields' names, not of the registers' names, and with the high byte first. */
static void mirror_gauge(Device *device) {
        static const unsigned sources[] = { REG_AVG_VCELL, 0x009, REG_TTE, REG_REP_SOC, REG_TTF };
        const Chip *gauge = device->gauge;
        bool ready = device_bit(device, MAIN_MIRROR_READY, MIRROR_ENABLED) && gauge->ready_ns == 0 &&
                     !shutdown_is_unpowered(gauge);

        device->regs[MAIN_MIRROR_READY] &= (uint8_t) ~MIRROR_ALL_READY;
        if (!ready)
                return;

        device->regs[MAIN_MIRROR_READY] |= MIRROR_ALL_READY;
        for (size_t i = 0; i < G_N_ELEMENTS(sources); i++) {
                device->regs[MAIN_MIRROR + 2 * i] = (uint8_t) (gauge->words[sources[i]] >> 8);
                device->regs[MAIN_MIRROR + 2 * i + 1] = (uint8_t) gauge->words[sources[i]];
        }
}

void device_settle(Device *device) {
        link_elapse(device, 0);
        resets_settle(device);
        linear_charger_settle(device);
        moisture_settle(device);
        mirror_gauge(device);
}

int64_t device_next_event_ns(const Device *device) {
        int64_t resets_ns = resets_deadline_ns(device), moisture_ns = moisture_deadline_ns(device);
        int64_t link_ns = link_next_event_ns(device), own_ns = MIN(resets_ns, moisture_ns) - device->now_ns;
        int64_t earliest_ns = MIN(link_ns, own_ns);

        return MAX(earliest_ns, 1);
}

void device_elapse(Device *device, int64_t duration_ns) {
        device->now_ns += duration_ns;
        linear_charger_elapse(device, (double) duration_ns / UNIT);
        link_elapse(device, duration_ns);
}
