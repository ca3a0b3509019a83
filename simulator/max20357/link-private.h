#pragma once

/* What the parts of the link share. */

#include "simulator/max20357/device.h"

#define LINK_NEVER INT64_MAX

enum {
        LINK_UART_CTR1 = 0x21,
        LINK_CONFIG3 = 0x34,
        LINK_CONFIG4 = 0x35,
        LINK_CONFIG5 = 0x36,
        LINK_ARG = 0x37,
        LINK_CMD = 0x38,
        LINK_RX = 0x39,
        LINK_MASTER_SOC = 0x3a,
        LINK_MASTER_READY = 0x3b,
        LINK_GPIO1 = 0x58,
        LINK_GPIO_LEVELS = 0x5c,
        LINK_MASTER_GPIO = 0x5d,
};

/* Bit numbers, a register to an enum. */
enum {
        CHN_CON = 7,
        CHN_WTY = 6,
        CHN_IDL = 5,
        SRT_XFER = 4,
        LNG_XFER = 3
};
enum {
        PLC_FSM_ENA = 7,
        RAM_IS_FULL = 6,
        FIFO_MASTER = 5,
        FIFO_SLAVE = 4,
        PNG_TIMEOUT = 2,
        PLC_RES_REQ = 1,
        CONT_STREAM = 0
};
enum {
        NO_FIFO_SLAVE = 7,
        NO_SEAL_MDE = 6,
        NO_UART_MDE = 5,
        NO_IDLE_MDE = 4,
        SWP_PLC_RAM = 0
};
enum {
        TMO_TMR_ENA = 6,
        I2C_URT_MOD = 5,
        I2C_URT_ENA = 4,
        I2C_URT_ABR = 3
};
enum {
        PLC_RUN_TRG = 7
};

/* link.c */
void link_enter(Device *device, Docking docking);
void link_set_line(Device *device, Line line);
/* Makes the registers and the next step agree with a change from outside. */
void link_settle(Device *device);

/* transfer.c */
bool transfer_is_due(const Device *device);
/* One turn on the line: a PING's command, or a step of a bulk transfer. */
void transfer_run(Device *device);
void transfer_abort(Device *device);
void transfer_write_command(Device *device, uint8_t value);
void transfer_acknowledge(Device *device);

/* uart.c */
void uart_enter(Device *device);
void uart_enter_case(Device *device);
void uart_write_control(Device *device, uint8_t value);
void uart_time_out(Device *device);
