#include "simulator/max20357/case.h"

#define ALL_INPUTS 0xf0

void case_init(Case *master) {
        *master = (Case){
                .charge = -1,
                .gpio_setting = ALL_INPUTS,
                .outside_gpio = -1,
                .mailbox = G_QUEUE_INIT,
                .received = g_string_new(NULL),
                .requests = g_string_new(NULL),
                .bulk = g_byte_array_new(),
                .result = -1,
        };
}

void case_done(Case *master) {
        case_free_line(master);
        g_queue_clear_full(&master->mailbox, g_free);
        g_string_free(master->received, true);
        g_string_free(master->requests, true);
        g_byte_array_unref(master->bulk);
}

static bool spend(unsigned *count) {
        if (*count == 0)
                return false;

        (*count)--;
        return true;
}

static bool refuses_packet(Case *master) {
        if (master->line == LINE_FIFO_OUT && master->bulk->len >= CASE_BULK_MAX)
                return true;
        if (master->refuse_every == 0 || ++master->packets_since_refusal < master->refuse_every)
                return false;

        master->packets_since_refusal = 0;
        return true;
}

Answer case_answer(Case *master, uint8_t command) {
        bool is_data = command == PLC_DOUT_REQ;

        if (master->result >= 0) {
                uint8_t result = (uint8_t) master->result;

                master->result = -1;
                return (Answer){ result, result == RESULT_OK };
        }
        if (spend(&master->lose))
                return (Answer){ RESULT_MST_TMO_ERR, false };
        if (spend(&master->corrupt))
                return (Answer){ RESULT_PLC_DATA_ERR, true };
        if (!spend(&master->refuse) && !(is_data && refuses_packet(master)))
                return (Answer){ RESULT_OK, true };
        if (!is_data)
                return (Answer){ RESULT_NACK_TO_CMD, false };

        return (Answer){ master->line == LINE_FREE ? RESULT_NACK_TO_DATA : RESULT_ERR_N_DOUTR, false };
}

static void separate(GString *list) {
        if (list->len > 0)
                g_string_append(list, "; ");
}

void case_note_request(Case *master, uint8_t command, uint8_t argument) {
        separate(master->requests);
        g_string_append_printf(master->requests, "%02x %02x", 0x80U | command, argument);
}

void case_take_packet(Case *master, const Packet *packet) {
        if (master->line == LINE_FIFO_OUT) {
                g_byte_array_append(master->bulk, packet->bytes, packet->size);
                return;
        }

        separate(master->received);
        for (unsigned i = 0; i < packet->size; i++)
                g_string_append_printf(master->received, "%02x", packet->bytes[i]);
}

static size_t file_left(const Case *master) {
        return master->file ? master->file->len - master->file_sent : 0;
}

bool case_has_packet(const Case *master) {
        return master->line == LINE_FREE ? master->mailbox.length > 0 : file_left(master) > 0;
}

void case_next_packet(Case *master, Packet *ret) {
        if (master->line == LINE_FREE) {
                g_autofree Packet *packet = g_queue_pop_head(&master->mailbox);

                *ret = *packet;
                return;
        }

        ret->size = (unsigned) MIN(file_left(master), PACKET_SIZE_MAX);
        memcpy(ret->bytes, master->file->data + master->file_sent, ret->size);
        master->file_sent += ret->size;
}

unsigned case_count_packets(const Case *master) {
        return master->mailbox.length +
               (unsigned) ((file_left(master) + PACKET_SIZE_MAX - 1) / PACKET_SIZE_MAX);
}

void case_free_line(Case *master) {
        if (master->file)
                g_byte_array_unref(master->file);

        master->file = NULL;
        master->file_sent = 0;
        master->line = LINE_FREE;
}

void case_soft_reset(Case *master) {
        master->gpio_setting = ALL_INPUTS;
}

uint8_t case_gpio_levels(const Case *master) {
        unsigned outputs = ~(unsigned) master->gpio_setting >> 4 & 0x0f;
        /* Left alone, an output has its external pull-up and an input its internal pull-down. */
        unsigned outside = master->outside_gpio >= 0 ? (unsigned) master->outside_gpio : outputs;

        return (uint8_t) (outside & ~(outputs & master->gpio_setting));
}
