/* What crosses the line: the device's commands, and packets in both directions by way of the RAM. */

#include "simulator/max20357/link-private.h"

/* As long as the first reading of an m5 gauge takes. */
#define CASE_GAUGE_RESTART_NS (710 * MILLI)

enum {
        PLC_NEW_DAT = 2,
        PLC_CMD_DNE = 1,
        PLC_CMD_ERR = 0
};

uint8_t link_ram_read(Device *device, unsigned offset) {
        Link *link = &device->link;

        if (offset >= PACKET_SIZE_MAX)
                return 0xff;
        if (device_bit(device, LINK_CONFIG5, SWP_PLC_RAM))
                return link->outgoing.bytes[offset];

        link->unread[offset] = false;
        return link->incoming.bytes[offset];
}

void link_ram_write(Device *device, unsigned offset, uint8_t value) {
        if (offset < PACKET_SIZE_MAX)
                device->link.outgoing.bytes[offset] = value;
        else
                device_violation(device, "write past the end of the RAM, at %02x", offset);
}

void transfer_acknowledge(Device *device) {
        Link *link = &device->link;

        if (!device_bit(device, LINK_CONFIG4, RAM_IS_FULL))
                return;

        if (memchr(link->unread, true, link->incoming.size)) {
                link->dropped++;
                device_violation(device, "RAM_is_full cleared with the packet unread");
        }
        device_set_bit(device, LINK_CONFIG4, RAM_IS_FULL, false);
}

static void swap_rams(Link *link) {
        Packet loaded = link->outgoing;

        link->outgoing = link->sending;
        link->sending = loaded;
}

static bool is_triggered(const Device *device) {
        return device_bit(device, LINK_CMD, PLC_RUN_TRG);
}

static uint8_t command_code(const Device *device) {
        return (uint8_t) device_field(device, LINK_CMD, 6, 0);
}

void transfer_write_command(Device *device, uint8_t value) {
        device_set_field(device, LINK_CMD, 6, 0, value & 0x7fU);
        if (!(value & BIT(PLC_RUN_TRG)))
                return;

        if (is_triggered(device))
                device_violation(device, "PLC command %02x triggered while another waits", value);
        device_set_bit(device, LINK_CMD, PLC_RUN_TRG, true);
        if (command_code(device) != PLC_DOUT_REQ)
                return;

        if (device_bit(device, LINK_CONFIG5, SWP_PLC_RAM))
                device_violation(device, "DOUT_REQ triggered with swp_plc_ram set");
        if (device->link.master.line == LINE_FIFO_OUT)
                swap_rams(&device->link);
}

static bool command_waits(const Device *device) {
        return is_triggered(device) || device->link.streaming;
}

static void finish_command(Device *device, uint8_t result) {
        device->link.streaming = false;
        device_set_bit(device, LINK_CMD, PLC_RUN_TRG, false);
        device->regs[MAIN_STATUS4] = result;
        device_raise(device, MAIN_INT2, result == RESULT_OK ? PLC_CMD_DNE : PLC_CMD_ERR);
}

void transfer_abort(Device *device) {
        if (command_waits(device))
                finish_command(device, RESULT_NOPLC_ON_CMD);
}

static void packet_crossed(Device *device) {
        Case *master = &device->link.master;

        if (master->line == LINE_FREE) {
                device_set_bit(device, MAIN_STATUS0, LNG_XFER, true);
                device_set_bit(device, MAIN_STATUS0, LNG_XFER, false);
        }
        if (master->undock_after > 0 && --master->undock_after == 0)
                link_dock(device, false);
}

static void send_packet(Device *device, unsigned size, bool acknowledged) {
        Link *link = &device->link;
        bool is_bulk = link->master.line == LINE_FIFO_OUT;
        Packet *packet = is_bulk ? &link->sending : &link->outgoing;

        packet->size = size;
        case_take_packet(&link->master, packet);

        link->streaming = is_bulk && acknowledged && device_bit(device, LINK_CONFIG4, CONT_STREAM);
        if (link->streaming)
                swap_rams(link);
        packet_crossed(device);
}

static void receive_packet(Device *device) {
        Link *link = &device->link;

        case_next_packet(&link->master, &link->incoming);
        memset(link->unread, true, sizeof link->unread);
        device->regs[LINK_RX] = (uint8_t) (link->incoming.size - 1);
        device_set_bit(device, LINK_CONFIG4, RAM_IS_FULL, true);
        device_raise(device, MAIN_INT2, PLC_NEW_DAT);
        packet_crossed(device);
}

static void obey_system_request(Device *device, uint8_t argument) {
        Link *link = &device->link;

        switch (argument) {
        case SYST_SOFT_RESET:
                case_soft_reset(&link->master);
                link_enter(device, DOCKING_DETECTING);
                break;
        case SYST_GAUGE_RESET:
                link->master.gauge_ready_ns = link->now_ns + CASE_GAUGE_RESTART_NS;
                break;
        case SYST_IDLE:
                link_enter(device, DOCKING_IDLE);
                break;
        default:
                link_set_line(device, argument == SYST_FIFO ? LINE_FIFO_OUT : LINE_FREE);
        }
}

static bool is_well_formed(uint8_t command, uint8_t argument) {
        switch (command) {
        case PLC_SYST_REQ:
                return argument == SYST_SOFT_RESET ||
                       (argument >= SYST_GAUGE_RESET && argument <= SYST_IDLE);
        case PLC_SET_GPIO:
                return true;
        case PLC_DOUT_REQ:
                return argument < PACKET_SIZE_MAX;
        case PLC_UART_REQ:
                /* The switches of one channel. */
                return (argument & ~0x03) == 0 || (argument & ~0x0c) == 0;
        default:
                return false;
        }
}

static void send_command(Device *device) {
        Case *master = &device->link.master;
        uint8_t command = command_code(device), argument = device->regs[LINK_ARG];
        bool is_data = command == PLC_DOUT_REQ, frees = command == PLC_SYST_REQ && argument == SYST_FREE;

        if (!is_well_formed(command, argument)) {
                finish_command(device, RESULT_BAD_CMD_TX);
                return;
        }

        if (!is_data)
                case_note_request(master, command, argument);
        if (master->line != LINE_FREE && !is_data && !frees) {
                finish_command(device, RESULT_NACK_TO_CMD);
                return;
        }

        Answer answer = case_answer(master, command);
        finish_command(device, answer.result);
        if (!answer.obeyed)
                return;

        if (is_data)
                send_packet(device, argument + 1U, answer.result == RESULT_OK);
        else if (command == PLC_SET_GPIO)
                master->gpio_setting = argument;
        else if (command == PLC_UART_REQ)
                uart_enter_case(device);
        else
                obey_system_request(device, argument);
}

static bool can_receive(const Device *device) {
        return case_has_packet(&device->link.master) && !device_bit(device, LINK_CONFIG4, RAM_IS_FULL);
}

bool transfer_is_due(const Device *device) {
        if (device->link.master.line == LINE_FIFO_IN)
                return !device_bit(device, LINK_CONFIG4, RAM_IS_FULL);

        return command_waits(device) || can_receive(device);
}

/* A PING carries one command, and the device may only answer a LISTEN with its own: the case goes first. */
void transfer_run(Device *device) {
        if (can_receive(device))
                receive_packet(device);
        else if (device->link.master.line == LINE_FIFO_IN)
                link_set_line(device, LINE_FREE);
        else
                send_command(device);
}
