#pragma once

/* How the threads talk: any may post a function, and the mailbox's own thread runs them in order. */

#include "common/macro.h"

typedef struct Mailbox Mailbox;
typedef void (*MailFunction)(void *data);

/* How work that was handed to another thread comes back. 'error' is set if 'result' is negative. */
typedef void (*DoneFunction)(void *data, int result, const GError *error);

int mailbox_new(Mailbox **ret);

/* Runs what is left first, since the functions own their data. */
void mailbox_free(Mailbox *mailbox);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Mailbox, mailbox_free)

void mailbox_post(Mailbox *mailbox, MailFunction function, void *data);

/* Readable while there is mail. */
int mailbox_fd(const Mailbox *mailbox);
void mailbox_dispatch(Mailbox *mailbox);

/* For a thread without an event loop: sleeps until there is mail, or until then by now_usec(). */
void mailbox_wait(Mailbox *mailbox, int64_t until_usec);
