#include "simulator/max20357/link-private.h"

#define DETECTION_PERIOD_NS (240 * MILLI)
#define DEAD_CASE_PULSES 3
#define POWER_UP_NS (100 * MILLI)
#define PING_TIMEOUT_NS (268500 * MICRO)

/* The datasheet gives neither. */
#define PING_PERIOD_NS (20 * MILLI)
#define BULK_STEP_NS MILLI

enum {
        PLC_OK = 1,
        PLC_MOI_DET = 4,
        DEAD_FOUND = 3,
        PLC_CON_STS = 6,
        MST_FG_READY = 7
};
enum {
        GPIO_COMP_ENA = 4,
        GPIO_PLC_CTR = 3,
        GPIO_EN_RES = 2,
        GPIO_EN_PUP = 1,
        GPIO_DOUT = 0
};

void link_init(Device *device) {
        device->link = (Link){ .step_ns = LINK_NEVER, .uart_ns = LINK_NEVER, .outside_gpio = -1 };
        case_init(&device->link.master);
}

void link_done(Device *device) {
        case_done(&device->link.master);
}

bool link_wakes_device(const Device *device) {
        const Link *link = &device->link;

        return link->docked && !link->master.flat && !link->master.resting;
}

bool link_line_powered(const Device *device) {
        return device->link.docking == DOCKING_WAITING || device->link.docking == DOCKING_CONNECTED;
}

bool link_powers_charger(const Device *device) {
        return device->link.docking == DOCKING_CONNECTED;
}

bool link_holds_watchdog(const Device *device) {
        return device->link.docking == DOCKING_UART;
}

static bool is_enabled(const Device *device) {
        return device_is_on(device) && device_bit(device, LINK_CONFIG4, PLC_FSM_ENA);
}

static bool is_pinged(const Link *link) {
        return link->docking == DOCKING_CONNECTED && link->master.line == LINE_FREE;
}

void link_set_line(Device *device, Line line) {
        Link *link = &device->link;

        if (line == LINE_FREE)
                case_free_line(&link->master);

        link->master.line = line;
        link->streaming = false;
        link->step_ns = LINK_NEVER;
        device_set_bit(device, LINK_CONFIG4, FIFO_MASTER, line == LINE_FIFO_OUT);
        device_set_bit(device, LINK_CONFIG4, FIFO_SLAVE, line == LINE_FIFO_IN);
        device_set_bit(device, MAIN_STATUS0, LNG_XFER, line != LINE_FREE);
}

void link_enter(Device *device, Docking docking) {
        Link *link = &device->link;

        if (link->docking == DOCKING_CONNECTED)
                transfer_abort(device);

        link->docking = docking;
        link_set_line(device, LINE_FREE);

        /* The connection outlasts PLC IDLE and the way back from it. */
        if (docking == DOCKING_DETECTING || docking == DOCKING_UART)
                device_set_bit(device, MAIN_STATUS0, CHN_CON, false);
        else if (docking == DOCKING_CONNECTED || device_bit(device, LINK_CONFIG3, PLC_CON_STS))
                device_set_bit(device, MAIN_STATUS0, CHN_CON, true);

        device_set_bit(device, MAIN_STATUS0, CHN_WTY, docking == DOCKING_WAITING);
        device_set_bit(device, MAIN_STATUS0, CHN_IDL, docking == DOCKING_IDLE);
        device_set_bit(device, MAIN_STATUS3, PLC_OK, link_line_powered(device));
        if (docking != DOCKING_WAITING)
                device_set_bit(device, LINK_CONFIG4, PLC_RES_REQ, false);
}

/* How long the present state lasts from its beginning. */
static int64_t step_duration(const Device *device) {
        const Link *link = &device->link;

        switch (link->docking) {
        case DOCKING_DETECTING:
                if (!link->docked || !is_enabled(device) || link->master.resting)
                        return LINK_NEVER;
                if (link->master.flat)
                        return link->dead_case_reported ? LINK_NEVER
                                                        : DEAD_CASE_PULSES * DETECTION_PERIOD_NS;
                if (device_bit(device, MAIN_STATUS5, PLC_MOI_DET))
                        return LINK_NEVER;
                return MAX(link->master.uart_until_ns - link->now_ns, 0) + DETECTION_PERIOD_NS;
        case DOCKING_WAITING:
                return POWER_UP_NS;
        case DOCKING_CONNECTED:
                if (is_pinged(link))
                        return PING_PERIOD_NS;
                return transfer_is_due(device) ? BULK_STEP_NS : LINK_NEVER;
        default:
                return LINK_NEVER;
        }
}

static bool gpio_level(const Device *device, unsigned pin) {
        unsigned reg = LINK_GPIO1 + pin;
        bool is_local = !device_bit(device, reg, GPIO_PLC_CTR);
        bool is_output = is_local && !device_bit(device, reg, GPIO_EN_RES);

        if (!device_bit(device, reg, GPIO_COMP_ENA) || (is_output && device_bit(device, reg, GPIO_DOUT)))
                return false;
        if (device->link.outside_gpio >= 0)
                return (unsigned) device->link.outside_gpio & BIT(pin);

        return is_output || (is_local && device_bit(device, reg, GPIO_EN_PUP));
}

void link_settle(Device *device) {
        Link *link = &device->link;

        if (link->docking != DOCKING_DETECTING && link->docking != DOCKING_UART &&
            !(link_wakes_device(device) && is_enabled(device)))
                link_enter(device, DOCKING_DETECTING);

        int64_t duration_ns = step_duration(device);
        if (duration_ns == LINK_NEVER)
                link->step_ns = LINK_NEVER;
        else if (link->step_ns == LINK_NEVER)
                link->step_ns = link->now_ns + duration_ns;

        device_set_bit(device, LINK_CONFIG4, PNG_TIMEOUT,
                       link->last_ping_ns > 0 && link->now_ns - link->last_ping_ns > PING_TIMEOUT_NS);
        for (unsigned pin = 0; pin < 4; pin++)
                device_set_bit(device, LINK_GPIO_LEVELS, 4 + pin, gpio_level(device, pin));
}

static void ping(Device *device) {
        Link *link = &device->link;
        const Case *master = &link->master;
        bool ready = master->charge >= 0 && link->now_ns >= master->gauge_ready_ns;

        link->last_ping_ns = link->now_ns;
        device_set_bit(device, MAIN_STATUS0, SRT_XFER, true);
        device_set_bit(device, MAIN_STATUS0, SRT_XFER, false);

        device_set_bit(device, LINK_MASTER_READY, MST_FG_READY, ready);
        if (ready)
                device->regs[LINK_MASTER_SOC] = (uint8_t) master->charge;
        device->regs[LINK_MASTER_GPIO] = case_gpio_levels(master);
}

static void step(Device *device) {
        Link *link = &device->link;

        link->step_ns = LINK_NEVER;
        if (link->docking == DOCKING_DETECTING) {
                link->dead_case_reported = link->master.flat;
                if (link->master.flat)
                        device_raise(device, MAIN_INT4, DEAD_FOUND);
                else
                        link_enter(device, DOCKING_WAITING);
                return;
        }

        if (link->docking == DOCKING_WAITING)
                link_enter(device, DOCKING_CONNECTED);
        if (is_pinged(link))
                ping(device);
        if (transfer_is_due(device))
                transfer_run(device);
}

static bool pings_are_empty(const Device *device) {
        return is_pinged(&device->link) && !transfer_is_due(device);
}

void link_elapse(Device *device, int64_t duration_ns) {
        Link *link = &device->link;
        int64_t end_ns = link->now_ns + duration_ns;

        link_settle(device);
        while (MIN(link->step_ns, link->uart_ns) <= end_ns) {
                /* Of a run of empty PINGs, the last does all that they would. */
                if (pings_are_empty(device))
                        link->step_ns += (end_ns - link->step_ns) / PING_PERIOD_NS * PING_PERIOD_NS;

                link->now_ns = MIN(link->step_ns, link->uart_ns);
                if (link->now_ns == link->uart_ns)
                        uart_time_out(device);
                else
                        step(device);
                link_settle(device);
        }

        link->now_ns = end_ns;
        link_settle(device);
}

int64_t link_next_event_ns(const Device *device) {
        const Link *link = &device->link;
        bool pings_interrupt = device_field(device, MAIN_INT_MASK0 + 2, 4, 3) != 0;
        int64_t next_ns = MIN(link->step_ns, link->uart_ns);

        if (next_ns == LINK_NEVER || (pings_are_empty(device) && !pings_interrupt))
                return INT64_MAX;

        return next_ns - link->now_ns;
}

void link_reset(Device *device, bool power_lost) {
        Link *link = &device->link;

        if (power_lost)
                link->outgoing = link->sending = link->incoming = (Packet){};

        /* Not by way of link_enter(): a reset reports no lost command. */
        link->docking = DOCKING_DETECTING;
        link->uart_ns = LINK_NEVER;
        link->last_ping_ns = 0;
        link->dead_case_reported = false;
        link_enter(device, DOCKING_DETECTING);
        link_settle(device);
}

void link_resume(Device *device) {
        if (!link_is_idle(&device->link))
                return;

        link_enter(device, DOCKING_WAITING);
        link_settle(device);
}

void link_dock(Device *device, bool docked) {
        Link *link = &device->link;

        if (docked == link->docked)
                return;

        link->docked = docked;
        link->dead_case_reported = link->master.resting = false;
        link_settle(device);
}

static void write_config4(Device *device, uint8_t value) {
        if (!(value & BIT(PLC_FSM_ENA)))
                device_violation(device, "plc_fsm_ena written 0");

        device_set_bit(device, LINK_CONFIG4, PLC_FSM_ENA, value & BIT(PLC_FSM_ENA));
        device_set_bit(device, LINK_CONFIG4, CONT_STREAM, value & BIT(CONT_STREAM));
        if (!(value & BIT(CONT_STREAM)))
                device->link.streaming = false;
        if (value & BIT(RAM_IS_FULL))
                transfer_acknowledge(device);
        if (value & BIT(PLC_RES_REQ) && link_is_idle(&device->link)) {
                device_set_bit(device, LINK_CONFIG4, PLC_RES_REQ, true);
                link_resume(device);
        }
}

static uint8_t writable_bits(uint8_t address) {
        switch (address) {
        case 0x20:
                return 0x07;
        case 0x31:
                return 0xc3;
        case LINK_CONFIG5:
                return 0xf1;
        case LINK_RX:
                return 0x00;
        case LINK_GPIO_LEVELS:
                return 0x01;
        default:
                return address >= LINK_GPIO1 ? 0x1f : 0xff;
        }
}

void link_write(Device *device, uint8_t address, uint8_t value) {
        uint8_t mask = writable_bits(address);

        if (address == LINK_UART_CTR1)
                uart_write_control(device, value);
        else if (address == LINK_CONFIG4)
                write_config4(device, value);
        else if (address == LINK_CMD)
                transfer_write_command(device, value);
        else
                device->regs[address] = (uint8_t) ((device->regs[address] & ~mask) | (value & mask));

        link_settle(device);
}
