/* Transactions, and what happens when the disk will not have them. */

#include <fcntl.h>
#include <sys/sendfile.h>

#include "daemon/log.h"
#include "daemon/store/store-private.h"

#define RETRY_MIN_USEC USEC_PER_SEC
#define RETRY_MAX_USEC USEC_PER_MINUTE

typedef struct ProblemMail {
        ProblemFunction function;
        void *userdata;
        char *text;
} ProblemMail;

static void deliver_problem(void *data) {
        g_autofree ProblemMail *mail = data;
        g_autofree char *text = mail->text;

        mail->function(mail->userdata, text ?: "");
}

static void set_problem(Store *store, const char *problem) {
        if (g_strcmp0(problem, store->problem) == 0)
                return;

        if (problem)
                log_error(NULL, "Cannot keep history in %s: %s", store->path, problem);
        else
                log_info(NULL, "Keeping history in %s again", store->path);

        g_free(store->problem);
        store->problem = g_strdup(problem);

        ProblemMail mail = { store->problem_function, store->userdata, g_strdup(problem) };
        mailbox_post(store->main_mailbox, deliver_problem, g_memdup2(&mail, sizeof(mail)));
}

static void mark_unwritten(void *battery, void *place, void *unused) {
        ((Place *) place)->is_written = false;
}

static int start_afresh(Store *store, GError **error) {
        if (database_is_sound(store->path))
                return error_set(error, -EIO, "a read from the disk has failed; see the kernel's log");

        store->epoch.id = 0;
        g_hash_table_foreach(store->places, mark_unwritten, NULL);
        return store_salvage(store, error);
}

/* Opened anew next time: a handle from a read-only disk would stay read-only. */
void store_note_failure(Store *store, const GError *error) {
        g_autoptr(GError) failure = NULL;

        g_clear_pointer(&store->db, sqlite3_close);
        if (error->code == EUCLEAN && start_afresh(store, &failure) >= 0) {
                store->retry_due_usec = store->flush_due_usec = 0;
                return;
        }

        set_problem(store, (failure ?: error)->message);

        /* Only our own tries lengthen the wait; a burst of requests does not. */
        if (now_usec() < store->retry_due_usec)
                return;

        store->retry_delay_usec = CLAMP(2 * store->retry_delay_usec, RETRY_MIN_USEC, RETRY_MAX_USEC);
        store->retry_due_usec = now_usec() + store->retry_delay_usec;
}

static int open_for_writing(Store *store, GError **error) {
        if (store->db && !sqlite3_db_readonly(store->db, "main"))
                return 0;

        g_clear_pointer(&store->db, sqlite3_close);

        if (g_mkdir_with_parents(store->directory, 0755) < 0)
                return error_set(error, -EIO, "%s", g_strerror(errno));

        int r = database_open(store->path, &store->db, error);
        if (r != -EUCLEAN)
                return r < 0 ? r : store_finish_salvage(store, error);

        g_clear_error(error);
        return start_afresh(store, error);
}

/* A full or read-only disk still has the history, and the learned parameters that a gauge may need. */
int store_open(Store *store, GError **error) {
        int r = store->db ? 0 : open_for_writing(store, error);
        if (r != -EIO || database_open_read_only(store->path, &store->db) < 0)
                return r;

        g_clear_error(error);
        return 0;
}

static int transact(Store *store, bool with_samples, StoreWork work, void *data, GError **error) {
        int r = open_for_writing(store, error);
        if (r >= 0)
                r = database_execute(store->db, "BEGIN IMMEDIATE", error);
        if (r >= 0)
                r = epoch_write(store, error);
        if (r >= 0)
                r = backlog_write(store, with_samples, error);
        if (r >= 0 && work)
                r = work(store->db, data, error);
        if (r >= 0 && with_samples && !store->quitting)
                r = store_prune(store, error);

        return r < 0 ? r : database_execute(store->db, "COMMIT", error);
}

int store_write(Store *store, bool with_samples, StoreWork work, void *data, GError **error) {
        g_autoptr(GError) failure = NULL;
        const Epoch epoch = store->epoch;

        with_samples |= store->problem != NULL;
        if (with_samples) {
                store->flushed_usec = now_usec();
                store->flush_due_usec = store->flushed_usec + store->settings.flush_interval_usec;
        }

        int r = transact(store, with_samples, work, data, &failure);
        if (r < 0) {
                store->epoch = epoch;
                store_note_failure(store, failure);
                g_propagate_error(error, g_steal_pointer(&failure));
                return r;
        }

        backlog_written(store, with_samples);
        set_problem(store, NULL);
        store->retry_due_usec = store->retry_delay_usec = 0;
        return 0;
}

static int copy_file(const char *path, int out, GError **error) {
        _cleanup_(closep) int in = open(path, O_RDONLY | O_CLOEXEC);
        ssize_t n = in < 0 ? -1 : 1;

        while (n > 0)
                n = sendfile(out, in, NULL, 1 << 20);
        if (n < 0 || fsync(out) < 0)
                return error_set(error, -EIO, "the copy cannot be written: %s", g_strerror(errno));

        return 0;
}

/* By way of a file of our own, since SQLite takes a path and the caller's may be closed to us. */
static int copy_by_way_of(Store *store, const char *directory, int fd, GError **error) {
        g_autofree char *path = g_build_filename(directory, "gauged.db.backup", NULL);

        unlink(path);

        int r = database_query(store->db, NULL, error, "VACUUM INTO ?", "s", path);
        if (r >= 0)
                r = copy_file(path, fd, error);

        unlink(path);
        return r;
}

int store_copy_to(Store *store, void *fd, GError **error) {
        /* A disk that is full is a reason for a backup, not against one. */
        store_write(store, true, NULL, NULL, NULL);

        int r = store_open(store, error);
        if (r >= 0)
                r = copy_by_way_of(store, store->directory, GPOINTER_TO_INT(fd), error);
        if (r != -EIO || !store->db || lseek(GPOINTER_TO_INT(fd), 0, SEEK_END) != 0)
                return r;

        g_autofree char *elsewhere = g_dir_make_tmp("gauged-XXXXXX", NULL);
        if (!elsewhere)
                return r;

        g_clear_error(error);
        r = copy_by_way_of(store, elsewhere, GPOINTER_TO_INT(fd), error);
        rmdir(elsewhere);
        return r;
}
