/* Packets to and from the case (MAX20357 datasheet, "Mailbox Data Transfer" and "Bulk Data Transfer"). */

#include "chips/max20357/main-block.h"

#define COMMAND_SEND 0x05
#define REQUEST_TAKE_LINE 0x04

#define READS_MAX 6
#define REFUSALS_MAX 50
#define FREE_TRIES 5
#define REFUSAL_PAUSE_USEC (20 * USEC_PER_MSEC)

int chip_pause(Chip *chip, int64_t usec, GError **error) {
        return chip_step(chip_wait(chip, usec), "wait for the case", error);
}

/* The register before the flags: a packet that is there has then been announced. */
static int fetch_line(Chip *chip, GError **error) {
        int r = main_fetch(chip, MAIN_PLC_CONFIG4, MAIN_PLC_RX);
        if (r >= 0)
                r = main_fetch_status(chip);

        chip->main->acknowledgement_lost &= r < 0 || main_bit(chip, MAIN_PLC_CONFIG4, PLC_CONFIG4_RAM_FULL);
        return chip_step(r, "read the link's state", error);
}

static int check_unbroken(Chip *chip, GError **error) {
        if (!main_bit(chip, MAIN_STATUS0, STATUS0_CONNECTED))
                return error_set(error, -ENOLINK, "The device has left its case; dock it and start again");
        if (chip->main->link_broke)
                return error_set(error, -ENOLINK, "The link broke, by undocking or a reset; start again");

        return 0;
}

static int read_ram(Chip *chip, Packet *ret) {
        Packet last = {}, packet = { bits(chip->main->bytes[MAIN_PLC_RX], 6, 0) + 1 };

        for (unsigned i = 0; i < READS_MAX; i++, last = packet) {
                int r = main_read(chip, RAM_ADDRESS, 0, packet.bytes, packet.size);
                if (r < 0)
                        return r;

                if (i > 0 && memcmp(last.bytes, packet.bytes, packet.size) == 0) {
                        *ret = packet;
                        return 1;
                }
        }

        return -EBADMSG;
}

int chip_acknowledge_packet(Chip *chip, GError **error) {
        int r = main_write_link_control(chip, PLC_CONFIG4_RAM_FULL);

        chip->main->acknowledgement_lost = r < 0;
        return chip_step(r, "acknowledge a packet", error);
}

int chip_peek_packet(Chip *chip, Packet *ret, bool *ret_line_held, GError **error) {
        int r = main_check(chip, error);
        if (r >= 0)
                r = fetch_line(chip, error);

        if (r >= 0 && chip->main->acknowledgement_lost) {
                r = chip_acknowledge_packet(chip, error);
                if (r >= 0)
                        r = fetch_line(chip, error);
        }
        if (r < 0)
                return r;

        *ret_line_held = main_bit(chip, MAIN_PLC_CONFIG4, PLC_CONFIG4_LINE_THEIRS);
        if (main_bit(chip, MAIN_PLC_CONFIG4, PLC_CONFIG4_RAM_FULL))
                return chip_step(read_ram(chip, ret), "read a packet", error);

        return chip->main->expects_bulk ? check_unbroken(chip, error) : 0;
}

static int check_may_send(Chip *chip, GError **error) {
        int r = fetch_line(chip, error);
        if (r >= 0)
                r = chip->main->in_bulk ? check_unbroken(chip, error) : link_check_docked(chip, error);
        if (r < 0)
                return r;

        if (chip->main->in_bulk && !main_bit(chip, MAIN_PLC_CONFIG4, PLC_CONFIG4_LINE_OURS))
                return error_set(error, -ENOLINK, "The line was taken away, as by a reset; start again");
        if (main_bit(chip, MAIN_PLC_CONFIG4, PLC_CONFIG4_LINE_THEIRS))
                return error_set(error, -ENOLINK, CASE_HOLDS_LINE);
        if (main_bit(chip, MAIN_PLC_CONFIG4, PLC_CONFIG4_RAM_FULL))
                return error_set(error, -ENOBUFS, "A message from the case is in the way; receive it first");

        return 0;
}

/* Only a refusal is tried again: after any other failure the case may have the packet already. */
static int insist(Chip *chip, uint8_t command, uint8_t argument, const Packet *packet, GError **error) {
        for (unsigned tries = 1;; tries++) {
                int r = check_may_send(chip, error);
                if (r >= 0 && packet)
                        r = chip_step(main_write_ram(chip, packet), "load a packet", error);
                if (r < 0)
                        return r;

                r = link_command(chip, command, argument, error);
                if (r != -EAGAIN || tries == REFUSALS_MAX)
                        return r;

                g_clear_error(error);
                r = chip_pause(chip, REFUSAL_PAUSE_USEC, error);
                if (r < 0)
                        return r;
        }
}

int chip_send_packet(Chip *chip, const Packet *packet, GError **error) {
        g_assert(packet->size >= 1 && packet->size <= PACKET_SIZE_MAX);

        int r = main_check(chip, error);
        return r < 0 ? r : insist(chip, COMMAND_SEND, (uint8_t) (packet->size - 1), packet, error);
}

int chip_take_line(Chip *chip, GError **error) {
        int r = main_check(chip, error);
        if (r < 0)
                return r;

        chip->main->wants_line = true;
        r = insist(chip, LINK_SYSTEM_REQUEST, REQUEST_TAKE_LINE, NULL, error);
        if (r < 0)
                return r;

        chip->main->in_bulk = true;
        chip->main->link_broke = false;
        return 0;
}

int chip_free_line(Chip *chip, GError **error) {
        if (main_check(chip, NULL) < 0)
                return 0;

        MainBlock *block = chip->main;
        bool is_free = false;

        block->in_bulk = false;
        for (unsigned tries = 0; tries <= FREE_TRIES && !is_free; tries++) {
                if (tries > 0)
                        link_command(chip, LINK_SYSTEM_REQUEST, REQUEST_FREE_LINE, NULL);

                /* A request for the line may still wait for its PING. */
                link_wait_for_turn(chip);
                is_free = fetch_line(chip, NULL) >= 0 &&
                          !main_bit(chip, MAIN_PLC_CONFIG4, PLC_CONFIG4_LINE_OURS);
        }

        block->wants_line = false;
        return is_free ? 0
                       : error_set(error, -EIO,
                                   "The case does not free the line; undock the device for a moment");
}

/* A request that undocking held up cannot be withdrawn, and takes the line at the next docking. */
int link_free_stray_line(Chip *chip) {
        if (chip->main->wants_line || !main_bit(chip, MAIN_PLC_CONFIG4, PLC_CONFIG4_LINE_OURS) ||
            main_bit(chip, MAIN_PLC_CMD, PLC_CMD_RUN))
                return 0;

        int r = main_write_verified(chip, MAIN_PLC_ARG, 0xff, REQUEST_FREE_LINE);
        return r < 0 ? r : main_write_once(chip, MAIN_PLC_CMD, PLC_CMD_RUN | LINK_SYSTEM_REQUEST);
}

int chip_expect_bulk(Chip *chip, GError **error) {
        int r = link_check_docked(chip, error);
        if (r < 0)
                return r;

        chip->main->expects_bulk = true;
        r = main_sync(chip);
        chip->main->link_broke = false;
        return chip_step(r, "allow a bulk transfer", error);
}

/* A reset also ends the case's hold on the line, and only the settings tell the two apart. */
int chip_end_bulk(Chip *chip, GError **error) {
        if (!chip->main || !chip->main->expects_bulk)
                return 0;

        chip->main->expects_bulk = false;

        int r = max20357_fetch(chip);
        if (r >= 0)
                r = main_sync(chip);

        return r < 0 ? chip_step(r, "end the bulk transfer", error) : check_unbroken(chip, error);
}
