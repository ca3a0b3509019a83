#pragma once

/* The MAX20357's end of the power line: docking, PING, commands, the transfer RAM, UART mode and the GPIOs.
 *
 * The link owns registers 20h, 21h, 31h-3Bh and 58h-5Dh, Status4, bits 7:3 of Status0, PLCOk and
 * urt_swc_opn, and the flags that go with them. The device loads their reset values. */

#include "simulator/max20357/case.h"

typedef struct Device Device;

typedef enum Docking {
        DOCKING_DETECTING,
        DOCKING_WAITING, /* the line has power, but no PING has come yet */
        DOCKING_CONNECTED,
        DOCKING_IDLE,
        DOCKING_UART,
} Docking;

typedef struct Link {
        Case master;
        bool docked; /* the contacts touch */
        Docking docking;
        int64_t now_ns;
        int64_t step_ns; /* when the docking moves on, or the next PING or bulk packet is due */
        int64_t last_ping_ns;
        int64_t uart_ns; /* when the UART timeout takes its next step */
        bool dead_case_reported;

        Packet outgoing; /* what the host wrote to the RAM */
        Packet sending;  /* the other RAM of a bulk transfer */
        bool streaming;  /* cont_stream sends the next packet without a trigger */
        Packet incoming;
        bool unread[PACKET_SIZE_MAX];
        uint64_t dropped;

        int outside_gpio; /* the levels that the board puts on the pins, or -1 */
} Link;

void link_init(Device *device);
void link_done(Device *device);

/* Call after the registers have got their reset values, and on entering SEAL or OFF. The connection is made
 * anew. Only a loss of power clears the RAM. */
void link_reset(Device *device, bool power_lost);

/* Lets time pass, also in SEAL and OFF; 0 only brings the link up to date. It may reset or seal the device.
 */
void link_elapse(Device *device, int64_t duration_ns);

/* The time until the link next does something that the host may be waiting for, or INT64_MAX. */
int64_t link_next_event_ns(const Device *device);

/* A host's write to 20h, 21h, 31h-39h or 58h-5Ch. The link stores it, and counts the violations of 35h and
 * 38h. The device counts writes to read-only addresses. */
void link_write(Device *device, uint8_t address, uint8_t value);

/* Any offset will do: past the end, reads give ones and writes are a violation. */
uint8_t link_ram_read(Device *device, unsigned offset);
void link_ram_write(Device *device, unsigned offset, uint8_t value);

/* Whether a live case touches the contacts, which wakes a chip from SEAL and OFF. */
bool link_wakes_device(const Device *device);
/* Whether the contact has voltage, so that a moisture measurement has to wait. */
bool link_line_powered(const Device *device);
bool link_powers_charger(const Device *device);
bool link_holds_watchdog(const Device *device);

static inline bool link_is_idle(const Link *link) {
        return link->docking == DOCKING_IDLE;
}

/* Ends PLC IDLE, as the charger does for a recharge. Does nothing in other states. */
void link_resume(Device *device);

void link_dock(Device *device, bool docked);

/* commands-case.c. 'words' is the whole request, ended by NULL: "dock", "undock", "gpio HEX" or "case ...",
 * which has one or two arguments. */
int link_command(Device *device, char **words, GString *text, GError **error);
/* Answers "get NAME" for line, docked, case-queue and dropped. Returns false for another name. */
bool link_get(const Device *device, const char *name, GString *text);
