#include "daemon/mailbox.h"

#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>

#include "daemon/clock.h"

typedef struct Mail {
        MailFunction function;
        void *data;
        struct Mail *next;
} Mail;

struct Mailbox {
        int fd;
        pthread_mutex_t mutex; /* not GMutex, which ThreadSanitizer cannot see into */
        Mail *first, *last;
};

int mailbox_new(Mailbox **ret) {
        int fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
        if (fd < 0)
                return -errno;

        *ret = g_new(Mailbox, 1);
        **ret = (Mailbox){ .fd = fd, .mutex = PTHREAD_MUTEX_INITIALIZER };
        return 0;
}

void mailbox_free(Mailbox *mailbox) {
        if (!mailbox)
                return;

        while (mailbox->first)
                mailbox_dispatch(mailbox);

        close(mailbox->fd);
        g_free(mailbox);
}

void mailbox_post(Mailbox *mailbox, MailFunction function, void *data) {
        Mail *mail = g_new(Mail, 1);

        *mail = (Mail){ function, data };

        pthread_mutex_lock(&mailbox->mutex);
        if (mailbox->first)
                mailbox->last->next = mail;
        else {
                mailbox->first = mail;
                eventfd_write(mailbox->fd, 1);
        }
        mailbox->last = mail;
        pthread_mutex_unlock(&mailbox->mutex);
}

int mailbox_fd(const Mailbox *mailbox) {
        return mailbox->fd;
}

void mailbox_dispatch(Mailbox *mailbox) {
        eventfd_t count;

        pthread_mutex_lock(&mailbox->mutex);
        Mail *next = g_steal_pointer(&mailbox->first);
        if (next)
                eventfd_read(mailbox->fd, &count);
        pthread_mutex_unlock(&mailbox->mutex);

        while (next) {
                g_autofree Mail *mail = next;

                next = mail->next;
                mail->function(mail->data);
        }
}

void mailbox_wait(Mailbox *mailbox, int64_t until_usec) {
        struct pollfd descriptor = { .fd = mailbox->fd, .events = POLLIN };
        int64_t now = now_usec(), left = CLAMP(until_usec - now, 0, USEC_PER_DAY);
        struct timespec timeout = { left / USEC_PER_SEC, left % USEC_PER_SEC * NSEC_PER_USEC };

        ppoll(&descriptor, 1, &timeout, NULL);
}
