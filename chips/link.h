#pragma once

/* A chip that is charged from a case and talks to it over the same contact: CAPABILITY_LINK. The functions
 * that take an error may wait, and refuse other chips. */

#include "chips/consent.h"

#define PACKET_SIZE_MAX 128

typedef struct Packet {
        size_t size;
        uint8_t bytes[PACKET_SIZE_MAX];
} Packet;

/* What happened since the last look, and would not show in a reading. */
typedef struct LinkNews {
        bool was_reset;   /* or had its settings changed; they are back */
        bool wet_changed; /* perhaps back and forth */
        bool uart_ended;
} LinkNews;

/* After each poll: writes the settings that the chip has lost, and brings the reading up to date. It does
 * not wait. */
int chip_link_serve(Chip *chip, int64_t now_usec, Reading *reading, LinkNews *ret, GError **error);

/* Nothing else feeds it. ControlOrders arm it. */
int chip_feed_watchdog(Chip *chip);

/* The charger. A timer's fault never ends by itself. */
int chip_clear_charger_fault(Chip *chip, GError **error);
int chip_test_presence(Chip *chip, bool *ret_present, GError **error);

/* "idle", "resume", "free", "reset" or "reset-gauge". */
int chip_command_case(Chip *chip, const char *command, GError **error);

/* Pins count from 1. */
int chip_set_pin(Chip *chip, unsigned pin, const char *mode, GError **error);
int chip_set_case_pins(Chip *chip, const char *const *modes, GError **error);

/* The chip leaves by itself after 0.5 s of silence; chip_link_serve() makes it leave at 'until_usec'. */
int chip_enter_uart(Chip *chip, unsigned channel, const char *direction, int64_t until_usec, GError **error);
int chip_leave_uart(Chip *chip, GError **error);

/* A packet stays in the chip, which refuses the next, until it is acknowledged. This yields whether there is
 * one; 'ret_line_held' says whether the case holds the line for a bulk transfer. */
int chip_peek_packet(Chip *chip, Packet *ret, bool *ret_line_held, GError **error);
int chip_acknowledge_packet(Chip *chip, GError **error);

/* Tries again while the case refuses. -ENOBUFS if an unread packet is in the way. */
int chip_send_packet(Chip *chip, const Packet *packet, GError **error);

/* A bulk transfer to the case. Free the line whatever happened, also if taking it failed. */
int chip_take_line(Chip *chip, GError **error);
int chip_free_line(Chip *chip, GError **error);

/* One from the case, which is not refused between these two. The second fails if the link broke. */
int chip_expect_bulk(Chip *chip, GError **error);
int chip_end_bulk(Chip *chip, GError **error);

/* Lets some of the chip's time pass. */
int chip_pause(Chip *chip, int64_t usec, GError **error);

typedef struct Moisture {
        const char *verdict; /* "dry", "wet", "short" or "unstable" */
        Value resistance_ohm;
} Moisture;

int chip_measure_moisture(Chip *chip, Moisture *ret, GError **error);

int chip_reset_device(Chip *chip, ResetKind kind, Consent *consent, GError **error);
int chip_switch_off(Chip *chip, Consent *consent, GError **error);
