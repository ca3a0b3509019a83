/* UART mode. No serial data is simulated, so the line always counts as idle. */

#include "simulator/max20357/link-private.h"

#define SWITCHES_OPEN_NS (500 * MILLI)
#define EXIT_DELAY_NS (600 * MILLI)
#define CASE_TIMEOUT_NS (750 * MILLI)

enum {
        URT_SWC_OPN = 4
};
enum {
        URT_TMO_FLT = 7,
        URT_MODFAIL = 6,
        URT_MODDONE = 5
};

static void restart_timeout(Device *device) {
        Link *link = &device->link;

        link->uart_ns = device_bit(device, LINK_UART_CTR1, TMO_TMR_ENA) ? link->now_ns + SWITCHES_OPEN_NS
                                                                        : LINK_NEVER;
}

void uart_enter(Device *device) {
        if (device->link.master.line != LINE_FREE) {
                device_raise(device, MAIN_INT4, URT_MODFAIL);
                return;
        }

        link_enter(device, DOCKING_UART);
        restart_timeout(device);
        device_raise(device, MAIN_INT4, URT_MODDONE);
}

void uart_enter_case(Device *device) {
        device->link.master.uart_until_ns = device->link.now_ns + CASE_TIMEOUT_NS;
        link_enter(device, DOCKING_DETECTING);
}

static void uart_leave(Device *device) {
        device->link.uart_ns = LINK_NEVER;
        device_set_bit(device, MAIN_STATUS6, URT_SWC_OPN, false);
        link_enter(device, DOCKING_DETECTING);
        device_raise(device, MAIN_INT4, URT_MODDONE);
}

static bool asks_for_uart(uint8_t control) {
        return control & BIT(I2C_URT_MOD) && control & BIT(I2C_URT_ENA) && !(control & BIT(I2C_URT_ABR));
}

void uart_write_control(Device *device, uint8_t value) {
        uint8_t old = device->regs[LINK_UART_CTR1];

        device->regs[LINK_UART_CTR1] = value & 0x7f;
        if (device->link.docking != DOCKING_UART) {
                if (asks_for_uart(value) && !asks_for_uart(old))
                        uart_enter(device);
                return;
        }

        /* Once the timeout has opened the switches, the exit takes its course. */
        if (device_bit(device, MAIN_STATUS6, URT_SWC_OPN))
                return;

        if (value & BIT(I2C_URT_ABR) || ((old | value) & BIT(I2C_URT_MOD) && !(value & BIT(I2C_URT_ENA))))
                uart_leave(device);
        else if ((old ^ value) & BIT(TMO_TMR_ENA))
                restart_timeout(device);
}

void uart_time_out(Device *device) {
        if (device_bit(device, MAIN_STATUS6, URT_SWC_OPN)) {
                device_raise(device, MAIN_INT4, URT_TMO_FLT);
                uart_leave(device);
                return;
        }

        device_set_bit(device, MAIN_STATUS6, URT_SWC_OPN, true);
        device->link.uart_ns += EXIT_DELAY_NS;
}
