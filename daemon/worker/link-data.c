/* Messages and bulk transfers between a client and the case. A packet leaves the chip only once it is safe
 * elsewhere. */

#include <sys/socket.h>

#include "daemon/worker/gauge-private.h"
#include "daemon/worker/link-jobs.h"

#define INBOX_MAX 64

#define LOOK_USEC (2 * USEC_PER_MSEC)
#define IDLE_LOOK_USEC (20 * USEC_PER_MSEC)
#define PROGRESS_USEC (250 * USEC_PER_MSEC)

/* While the line is held the case cannot steer the charge. */
#define STALL_USEC (30 * USEC_PER_SEC)

/* Yields whether there was one. */
static int collect(Gauge *gauge, GError **error) {
        bool line_held;
        Packet packet;

        int r = chip_peek_packet(gauge->chip, &packet, &line_held, error);
        if (r < 0)
                return r;

        gauge->docking.interrupted &= r > 0 || line_held;
        if (gauge->docking.interrupted)
                return error_set(error, -EAGAIN, REST_WAITS);
        if (r == 0 || line_held)
                return 0;
        if (gauge->docking.inbox.length >= INBOX_MAX)
                return error_set(error, -EBUSY, "%d messages from the case wait; receive them first",
                                 INBOX_MAX);

        g_queue_push_tail(&gauge->docking.inbox, g_memdup2(&packet, sizeof(packet)));
        gauge->poll_due_usec = 0;

        r = chip_acknowledge_packet(gauge->chip, error);
        return r < 0 ? r : 1;
}

int link_collect(Gauge *gauge, GError **error) {
        int r = chip_info(gauge->chip)->capabilities & CAPABILITY_LINK ? collect(gauge, error) : 0;

        return MIN(r, 0);
}

/* Sends the packet, or for NULL takes the line. */
static int past_messages(Gauge *gauge, const Packet *packet, GError **error) {
        for (;;) {
                int r = packet ? chip_send_packet(gauge->chip, packet, error)
                               : chip_take_line(gauge->chip, error);
                if (r != -ENOBUFS)
                        return r;

                g_clear_error(error);
                r = collect(gauge, error);
                if (r < 0)
                        return r;
        }
}

int link_job_send(Gauge *gauge, void *data, GError **error) {
        return past_messages(gauge, &((LinkJob *) data)->packet, error);
}

int link_job_receive(Gauge *gauge, void *data, GError **error) {
        GQueue *inbox = &gauge->docking.inbox;
        LinkJob *job = data;

        /* What is in the inbox is older, and worth more than the reason why there is no more. */
        int r = collect(gauge, inbox->length > 0 ? NULL : error);
        if (r < 0 && inbox->length == 0)
                return r;

        g_clear_error(error);
        for (Packet *packet; (packet = g_queue_pop_head(inbox)); g_free(packet))
                g_array_append_val(job->packets, *packet);

        gauge->poll_due_usec = 0;
        return 0;
}

typedef struct Transfer {
        Gauge *gauge;
        int fd;
        int64_t moved_usec, shown_usec;
        bool has_begun;
} Transfer;

static Transfer transfer_begin(Gauge *gauge, int fd, const char *direction) {
        gauge->docking.transfer = direction;
        gauge->docking.transferred = 0;
        gauge->tuner.overrides = true;
        gauge->poll_due_usec = 0;
        return (Transfer){ gauge, fd, now_usec(), now_usec() };
}

static int transfer_end(Transfer *transfer, LinkJob *job, int result, GError **error) {
        Docking *docking = &transfer->gauge->docking;

        job->transferred = docking->transferred;
        docking->transfer = NULL;
        transfer->gauge->poll_due_usec = 0;

        /* The client may have descriptors of its own for our end. */
        shutdown(transfer->fd, SHUT_RDWR);
        return result < 0
                       ? error_prefix(error, result, "After %" G_GINT64_FORMAT " bytes: ", job->transferred)
                       : 0;
}

static void transfer_count(Transfer *transfer, size_t size) {
        transfer->gauge->docking.transferred += (int64_t) size;
        transfer->moved_usec = now_usec();
        if (transfer->moved_usec - transfer->shown_usec < PROGRESS_USEC)
                return;

        transfer->shown_usec = transfer->moved_usec;
        transfer->gauge->poll_due_usec = 0;
}

/* Lets the bus's other work be done. */
static int transfer_wait(Transfer *transfer, int64_t usec, const char *for_whom, GError **error) {
        if (transfer->gauge->docking.cancelled || gauge_wait(transfer->gauge, usec) < 0)
                return error_set(error, -ECANCELED, "The transfer was cancelled");
        if (now_usec() - transfer->moved_usec > STALL_USEC)
                return error_set(error, -ETIMEDOUT, "%s has stalled for 30 s", for_whom);

        return 0;
}

/* Yields whether there was anything. A packet is not held back to be filled. */
static int read_from_client(Transfer *transfer, Packet *ret, GError **error) {
        for (int64_t pause_usec = 0;; pause_usec = LOOK_USEC) {
                int r = transfer_wait(transfer, pause_usec, "The sender", error);
                if (r < 0)
                        return r;

                ssize_t n = recv(transfer->fd, ret->bytes, sizeof(ret->bytes), MSG_DONTWAIT);
                if (n >= 0) {
                        ret->size = (size_t) n;
                        return n > 0;
                }
                if (errno != EAGAIN && errno != EINTR)
                        return error_set(error, -EIO, "Cannot read what is to be sent: %s",
                                         g_strerror(errno));
        }
}

static int write_to_client(Transfer *transfer, const Packet *packet, GError **error) {
        for (size_t done = 0; done < packet->size;) {
                ssize_t n = send(transfer->fd, packet->bytes + done, packet->size - done,
                                 MSG_DONTWAIT | MSG_NOSIGNAL);
                if (n < 0 && errno != EAGAIN && errno != EINTR)
                        return error_set(error, -EIO, "Cannot pass on what was received: %s",
                                         g_strerror(errno));

                int r = n < 0 ? transfer_wait(transfer, LOOK_USEC, "The receiver", error) : 0;
                if (r < 0)
                        return r;

                done += (size_t) MAX(n, 0);
        }

        return 0;
}

static int send_all(Transfer *transfer, GError **error) {
        Packet packet = {};

        int r = read_from_client(transfer, &packet, error);
        if (r <= 0)
                return r;

        for (r = past_messages(transfer->gauge, NULL, error); r >= 0;) {
                r = past_messages(transfer->gauge, &packet, error);
                if (r < 0)
                        break;

                transfer_count(transfer, packet.size);
                r = read_from_client(transfer, &packet, error);
                if (r == 0)
                        break;
        }

        return r;
}

int link_job_send_stream(Gauge *gauge, void *data, GError **error) {
        LinkJob *job = data;
        Transfer transfer = transfer_begin(gauge, job->fd, "send");

        int r = send_all(&transfer, error);

        gauge->finishing = true;
        int freed = chip_free_line(gauge->chip, r < 0 ? NULL : error);
        gauge->finishing = false;

        return transfer_end(&transfer, job, r < 0 ? r : freed, error);
}

static bool client_is_gone(int fd) {
        return send(fd, "", 0, MSG_DONTWAIT | MSG_NOSIGNAL) < 0 && errno == EPIPE;
}

static int wait_for_case(Transfer *transfer, int64_t until_usec, GError **error) {
        if (now_usec() >= until_usec)
                return error_set(error, -ETIMEDOUT, "The case has sent nothing");
        if (client_is_gone(transfer->fd))
                return error_set(error, -ECANCELED, "The receiver has gone");

        transfer->moved_usec = now_usec();
        return transfer_wait(transfer, IDLE_LOOK_USEC, "The case", error);
}

/* A short transfer may be over between two looks, so any packet counts, whether or not the line is held. */
static int receive_all(Transfer *transfer, int64_t begin_by_usec, GError **error) {
        Chip *chip = transfer->gauge->chip;

        for (;;) {
                bool line_held = false;
                Packet packet;

                int r = chip_peek_packet(chip, &packet, &line_held, error);
                if (r < 0 || (r == 0 && transfer->has_begun && !line_held))
                        return r;

                transfer->has_begun |= r > 0 || line_held;
                if (!transfer->has_begun)
                        r = wait_for_case(transfer, begin_by_usec, error);
                else if (r == 0)
                        r = chip_pause(chip, LOOK_USEC, error);
                else if ((r = write_to_client(transfer, &packet, error)) >= 0) {
                        transfer_count(transfer, packet.size);
                        r = chip_acknowledge_packet(chip, error);
                }

                if (r >= 0)
                        r = transfer_wait(transfer, 0, "The case", error);
                if (r < 0)
                        return r;
        }
}

int link_job_receive_stream(Gauge *gauge, void *data, GError **error) {
        LinkJob *job = data;
        Transfer transfer = transfer_begin(gauge, job->fd, "receive");

        int r = collect(gauge, error);
        bool is_rest = gauge->docking.interrupted;
        if (is_rest)
                g_clear_error(error);
        if (r >= 0 || is_rest)
                r = chip_expect_bulk(gauge->chip, error);
        if (r >= 0)
                r = receive_all(&transfer, now_usec() + job->seconds * USEC_PER_SEC, error);

        int ended = chip_end_bulk(gauge->chip, r < 0 ? NULL : error);
        r = r < 0 ? r : ended;
        gauge->docking.interrupted = r < 0 && (is_rest || transfer.has_begun);
        if (r >= 0 && is_rest)
                r = error_set(error, -EIO, "This was only the rest of a transfer that had been interrupted");

        return transfer_end(&transfer, job, r, error);
}
