/* Bulk transfers. The daemon gets a socket, and a thread here copies between that and the file. */

#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "clients/gaugectl/call.h"
#include "clients/gaugectl/commands/link.h"
#include "clients/gaugectl/json.h"

/* Small, so that what was copied is close to what has crossed the link. */
#define CHUNK_SIZE 1024
#define PROGRESS_USEC (100 * USEC_PER_MSEC)

static char *arg_wait;

typedef struct Pump {
        int file, socket;
        bool sends;
        int64_t total; /* 0 if that is not known */
        int failure;   /* an errno, of the file */
        GDBusProxy *proxy;
} Pump;

static bool write_all(const Pump *pump, const uint8_t *bytes, size_t size) {
        for (ssize_t n; size > 0; bytes += n, size -= (size_t) n) {
                n = TEMP_FAILURE_RETRY(pump->sends ? send(pump->socket, bytes, size, MSG_NOSIGNAL)
                                                   : write(pump->file, bytes, size));
                if (n < 0)
                        return false;
        }

        return true;
}

/* A sender's input may stay silent for good, so it also looks out for the end of the transfer. */
static ssize_t read_some(const Pump *pump, uint8_t bytes[static CHUNK_SIZE]) {
        struct pollfd ends[] = { { .fd = pump->file, .events = POLLIN }, { .fd = pump->socket } };

        if (pump->sends && (TEMP_FAILURE_RETRY(poll(ends, 2, -1)) < 0 || ends[1].revents))
                return 0;

        return TEMP_FAILURE_RETRY(read(pump->sends ? pump->file : pump->socket, bytes, CHUNK_SIZE));
}

static void show_progress(const Pump *pump, int64_t copied) {
        fprintf(stderr, "\r%" G_GINT64_FORMAT " bytes", copied);
        if (pump->total > 0)
                fprintf(stderr, " (%d%%)", (int) MIN(100 * copied / pump->total, 100));
}

static void *copy(void *data) {
        int64_t copied = 0, shown_usec = 0;
        uint8_t bytes[CHUNK_SIZE];
        Pump *pump = data;
        ssize_t n;

        while ((n = read_some(pump, bytes)) > 0 && write_all(pump, bytes, (size_t) n)) {
                copied += n;
                if (g_get_monotonic_time() - shown_usec > PROGRESS_USEC && isatty(STDERR_FILENO)) {
                        shown_usec = g_get_monotonic_time();
                        show_progress(pump, copied);
                }
        }

        if (pump->sends ? n < 0 : n > 0)
                pump->failure = errno;
        if (shown_usec > 0)
                fputs("\r\033[K", stderr);

        shutdown(pump->socket, pump->sends ? SHUT_WR : SHUT_RDWR);
        return NULL;
}

static int transfer(Pump *pump, uint32_t seconds, const char *path, uint64_t *ret_size, GError **error) {
        g_autoptr(GVariant) reply = NULL;
        int ends[2];

        if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
                return error_set(error, -errno, "Cannot make a socket: %s", g_strerror(errno));

        _cleanup_(closep) int ours = ends[0], theirs = ends[1];
        (void) setsockopt(ours, SOL_SOCKET, SO_SNDBUF, &(int){ CHUNK_SIZE }, sizeof(int));
        pump->socket = ours;

        GThread *thread = g_thread_new("pump", copy, pump);
        int r = call_with_file(pump->proxy, pump->sends ? "SendStream" : "ReceiveStream",
                               pump->sends ? g_variant_new("(h)", 0) : g_variant_new("(hu)", 0, seconds),
                               theirs, &reply, error);

        shutdown(theirs, SHUT_RDWR);
        g_thread_join(thread);

        if (pump->failure) {
                g_clear_error(error);
                return error_set(error, -pump->failure, "Cannot %s %s: %s; the transfer is incomplete",
                                 pump->sends ? "read" : "write", path, g_strerror(pump->failure));
        }
        if (r >= 0)
                g_variant_get(reply, "(t)", ret_size);

        return r;
}

static int open_file(const char *path, bool sends, GError **error) {
        int fd = streq(path, "-") ? fcntl(sends ? STDIN_FILENO : STDOUT_FILENO, F_DUPFD_CLOEXEC, 3)
                 : sends          ? open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY)
                                  : open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
        int code = errno;

        return fd >= 0 ? fd
                       : error_set(error, -code, "Cannot open %s: %s%s", path, g_strerror(code),
                                   code == EEXIST ? "; remove it, or name another file" : "");
}

static int run(const Invocation *invocation, bool sends, GError **error) {
        const char *path = invocation->arguments[0];
        _cleanup_(target_done) Target target = {};
        uint32_t seconds = 60;
        struct stat status = {};
        uint64_t size = 0;

        if (!path)
                return usage_error(error, "Name the file, or - for standard %s", sends ? "input" : "output");

        bool is_stdout = !sends && streq(path, "-");
        if (is_stdout && (invocation->json || isatty(STDOUT_FILENO)))
                return usage_error(error, "The data goes to standard output; redirect that, without --json");

        int r = link_parse_seconds("--wait", arg_wait, &seconds, error);
        if (r >= 0)
                r = link_open(&target, invocation->arguments[1], error);
        if (r < 0)
                return r;

        _cleanup_(closep) int file = open_file(path, sends, error);
        if (file < 0)
                return file;

        Pump pump = { file, -1, sends, sends && fstat(file, &status) == 0 ? status.st_size : 0,
                      .proxy = target.proxy };
        r = transfer(&pump, seconds, path, &size, error);

        /* What did arrive is kept, since the case will not send it again. */
        if (r < 0 && !sends && !is_stdout && fstat(file, &status) == 0 && status.st_size == 0)
                unlink(path);
        if (r < 0 || is_stdout)
                return r;

        if (invocation->json)
                printf("{\"bytes\":%" G_GUINT64_FORMAT "}\n", size);
        else
                printf("%s %" G_GUINT64_FORMAT " bytes.\n", sends ? "Sent" : "Received", size);
        return 0;
}

static int run_send(const Invocation *invocation, GError **error) {
        return run(invocation, true, error);
}

static int run_receive(const Invocation *invocation, GError **error) {
        return run(invocation, false, error);
}

static const GOptionEntry receive_options[] = {
        OPTION_TEXT("wait", &arg_wait, "DURATION", "How long the case may take to begin (default: 1min)"),
        {},
};

const Command command_link_send_file = {
        "send-file", "FILE|- [NAME]", "Send the case a file or a stream", 2, NULL, run_send,
};

const Command command_link_receive_file = {
        "receive-file",  "FILE|- [NAME]", "Wait for the case's next bulk transfer", 2,
        receive_options, run_receive,
};
