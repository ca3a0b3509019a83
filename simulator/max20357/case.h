#pragma once

/* The charging case: a MAX20355 and its firmware, as far as the other end of the line can tell. */

#include "common/macro.h"

#define PACKET_SIZE_MAX 128

#define CASE_BULK_MAX (64U << 20)

/* The values of PLC_CMD. */
enum {
        PLC_SYST_REQ = 0x00,
        PLC_SET_GPIO = 0x03,
        PLC_DOUT_REQ = 0x05,
        PLC_UART_REQ = 0x06,
};

/* The arguments of a slave's SYST_REQ. */
enum {
        SYST_SOFT_RESET = 1,
        SYST_GAUGE_RESET = 3,
        SYST_FIFO = 4,
        SYST_FREE = 5,
        SYST_IDLE = 6,
};

/* The values of Status4. */
enum {
        RESULT_OK = 0x00,
        RESULT_NACK_TO_CMD = 0x10,
        RESULT_NACK_TO_DATA = 0x11,
        RESULT_NOPLC_ON_CMD = 0x12,
        RESULT_ERR_N_DOUTR = 0x15,
        RESULT_MST_TMO_ERR = 0x18,
        RESULT_BAD_CMD_TX = 0x1b,
        RESULT_PLC_DATA_ERR = 0x1d,
};

typedef struct Packet {
        uint8_t bytes[PACKET_SIZE_MAX];
        unsigned size;
} Packet;

/* From the device's side. */
typedef enum Line {
        LINE_FREE,
        LINE_FIFO_OUT,
        LINE_FIFO_IN,
} Line;

typedef struct Case {
        int charge; /* in percent, or -1 while its gauge is not ready */
        int64_t gauge_ready_ns;
        bool flat;
        bool resting; /* it has sealed the device, and keeps the line dead so as not to wake it */
        Line line;
        int64_t uart_until_ns; /* it sends no PING before then */
        uint8_t gpio_setting;
        int outside_gpio; /* or -1 */

        GQueue mailbox;   /* of Packet, to be sent */
        GByteArray *file; /* to be sent in FIFO mode, or NULL */
        size_t file_sent;

        GString *received, *requests;
        GByteArray *bulk;

        /* Faults to come. */
        unsigned refuse, lose, corrupt, refuse_every, packets_since_refusal, undock_after;
        int result; /* or -1 */
} Case;

typedef struct Answer {
        uint8_t result; /* what the device makes of it */
        bool obeyed;    /* an answer can be damaged after the case has acted */
} Answer;

void case_init(Case *master);
void case_done(Case *master);

/* Decides how a well-formed command of the device ends, and spends the fault that is due. */
Answer case_answer(Case *master, uint8_t command);
void case_note_request(Case *master, uint8_t command, uint8_t argument);
void case_take_packet(Case *master, const Packet *packet);

bool case_has_packet(const Case *master);
void case_next_packet(Case *master, Packet *ret);
unsigned case_count_packets(const Case *master);

/* What is left of a file is given up. */
void case_free_line(Case *master);

void case_soft_reset(Case *master);
uint8_t case_gpio_levels(const Case *master);
