#include "daemon/charge/file-writer.h"

#include <stdatomic.h>

#include "daemon/clock.h"
#include "daemon/leftovers.h"
#include "daemon/log.h"
#include "daemon/mailbox.h"
#include "daemon/thread.h"

#define RETRY_USEC (5 * USEC_PER_SEC)
#define NOTHING (-1)

struct FileWriter {
        char *path, *subject;
        pthread_t thread;
        Mailbox *mailbox;
        atomic_int wanted; /* only the latest counts */
        atomic_bool quitting;
};

static void *run(void *userdata) {
        FileWriter *writer = userdata;
        g_autofree char *original = NULL;
        int written = NOTHING, r = 0;

        pthread_setname_np(pthread_self(), "gauged-sysfs");

        while (!writer->quitting) {
                mailbox_wait(writer->mailbox, r < 0 ? now_usec() + RETRY_USEC : INT64_MAX);
                mailbox_dispatch(writer->mailbox);

                int wanted = writer->wanted, former = r;
                if (wanted == written || writer->quitting)
                        continue;

                if (written == NOTHING && !original)
                        original = leftovers_keep_original(writer->path);

                g_autofree char *text = g_strdup_printf("%d\n", wanted);
                r = write_in_place(writer->path, text);
                if (r >= 0)
                        written = wanted;
                else if (r != former)
                        log_warning(writer->subject,
                                    "cannot write %s: %s; check the path, and that the unit may write it",
                                    writer->path, g_strerror(-r));
        }

        if (written != NOTHING && original)
                leftovers_restore_file(writer->path, original);
        return NULL;
}

static void wake(void *unused) {
}

static void release(FileWriter *writer) {
        mailbox_free(writer->mailbox);
        g_free(writer->path);
        g_free(writer->subject);
        g_free(writer);
}

static void stop(FileWriter *writer) {
        writer->quitting = true;
        mailbox_post(writer->mailbox, wake, NULL);

        if (thread_join_briefly(writer->thread))
                release(writer);
}

void file_writer_follow(FileWriter **writer, const char *path, const char *subject) {
        if (g_strcmp0(*writer ? (*writer)->path : NULL, path) == 0)
                return;

        g_clear_pointer(writer, stop);
        if (!path)
                return;

        FileWriter *w = g_new0(FileWriter, 1);
        w->path = g_strdup(path);
        w->subject = g_strdup(subject);
        w->wanted = NOTHING;

        int r = mailbox_new(&w->mailbox);
        if (r >= 0)
                r = -pthread_create(&w->thread, NULL, run, w);
        if (r < 0) {
                log_errno(r, "Cannot start a thread");
                release(w);
                return;
        }

        *writer = w;
}

void file_writer_set(FileWriter *writer, int64_t nano) {
        int micro = (int) CLAMP(nano / MICRO, 0, INT_MAX);

        if (writer && atomic_exchange(&writer->wanted, micro) != micro)
                mailbox_post(writer->mailbox, wake, NULL);
}
