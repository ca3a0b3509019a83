#include "daemon/supply/file-watch.h"

#include <fcntl.h>
#include <linux/netlink.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <sys/socket.h>

#include "common/quantity.h"
#include "daemon/clock.h"
#include "daemon/thread.h"

#define URGENT_MS 250
#define POLL_MS 2000
/* Beside uevents, for a driver that forgets to send one. */
#define SAFETY_MS 30000
#define READ_PATIENCE_MS 500

struct FileWatch {
        char *path;
        bool is_kernels;
        pthread_t thread;
        int changed_fd, wake_fd;

        atomic_int presence;
        atomic_bool urgent, quitting;
        atomic_uint reading_since_ms; /* 0 while no read is under way */
};

static unsigned now_ms(void) {
        return (unsigned) (now_usec() / USEC_PER_MSEC) | 1;
}

/* An empty file is one that is being rewritten. */
static Presence read_presence(const char *path, Presence former) {
        _cleanup_(closep) int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
        char buffer[64] = "";
        bool online;

        if (fd < 0 || read(fd, buffer, sizeof(buffer) - 1) < 0)
                return PRESENCE_UNKNOWN;

        const char *text = g_strstrip(buffer);
        if (!*text)
                return former;
        /* 2 is a programmable supply. */
        if (streq(text, "2") || strcaseeq(text, "online"))
                return PRESENCE_ONLINE;
        if (strcaseeq(text, "offline"))
                return PRESENCE_OFFLINE;
        if (boolean_parse(text, &online, NULL) < 0)
                return PRESENCE_UNKNOWN;

        return online ? PRESENCE_ONLINE : PRESENCE_OFFLINE;
}

/* The power-supply class announces changes as uevents, and in no other way. */
static int open_uevents(void) {
        struct sockaddr_nl address = { .nl_family = AF_NETLINK, .nl_groups = 1 };
        _cleanup_(closep) int fd =
                socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_KOBJECT_UEVENT);

        return fd < 0 || bind(fd, (struct sockaddr *) &address, sizeof(address)) < 0 ? -1 : take_fd(&fd);
}

static int open_notifier(const FileWatch *watch) {
        if (watch->is_kernels)
                return strstr(watch->path, "/power_supply/") ? open_uevents() : -1;

        return inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
}

/* Yields how long to sleep. The directory is watched anew each time, since it may have been replaced. */
static int prepare_to_sleep(const FileWatch *watch, int notifier) {
        g_autofree char *directory = g_path_get_dirname(watch->path);
        bool notifies =
                notifier >= 0 &&
                (watch->is_kernels ||
                 (!g_file_test(watch->path, G_FILE_TEST_IS_SYMLINK) &&
                  inotify_add_watch(notifier, directory, IN_MODIFY | IN_MOVE | IN_CREATE | IN_DELETE) >= 0));

        return !notifies ? POLL_MS : watch->is_kernels ? SAFETY_MS : -1;
}

static void *run(void *userdata) {
        FileWatch *watch = userdata;
        _cleanup_(closep) int notifier = open_notifier(watch);
        struct pollfd descriptors[] = { { .fd = watch->wake_fd, .events = POLLIN },
                                        { .fd = notifier, .events = POLLIN } };
        char drain[4096];

        pthread_setname_np(pthread_self(), "gauged-charger");

        while (!watch->quitting) {
                int timeout_ms = prepare_to_sleep(watch, notifier);
                unsigned began_ms = now_ms();
                watch->reading_since_ms = began_ms;
                Presence presence = read_presence(watch->path, watch->presence);

                watch->reading_since_ms = 0;
                if (atomic_exchange(&watch->presence, (int) presence) != (int) presence ||
                    now_ms() - began_ms > READ_PATIENCE_MS)
                        eventfd_write(watch->changed_fd, 1);

                if (watch->urgent && presence == PRESENCE_ONLINE && timeout_ms >= 0)
                        timeout_ms = URGENT_MS;

                poll(descriptors, G_N_ELEMENTS(descriptors), timeout_ms);
                for (size_t i = 0; i < G_N_ELEMENTS(descriptors); i++)
                        while (descriptors[i].revents && read(descriptors[i].fd, drain, sizeof(drain)) > 0)
                                ;
        }

        return NULL;
}

static void release(FileWatch *watch) {
        closep(&watch->changed_fd);
        closep(&watch->wake_fd);
        g_free(watch->path);
        g_free(watch);
}

int file_watch_new(const char *path, FileWatch **ret) {
        FileWatch *watch = g_new0(FileWatch, 1);

        watch->path = g_strdup(path);
        watch->is_kernels = g_str_has_prefix(path, "/sys/") || g_str_has_prefix(path, "/proc/");
        watch->changed_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
        watch->wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);

        int r = watch->changed_fd < 0 || watch->wake_fd < 0
                        ? -errno
                        : -pthread_create(&watch->thread, NULL, run, watch);
        if (r < 0) {
                release(watch);
                return r;
        }

        *ret = watch;
        return 0;
}

void file_watch_free(FileWatch *watch) {
        watch->quitting = true;
        eventfd_write(watch->wake_fd, 1);

        if (thread_join_briefly(watch->thread))
                release(watch);
}

int file_watch_fd(const FileWatch *watch) {
        return watch->changed_fd;
}

Presence file_watch_read(FileWatch *watch) {
        unsigned since_ms = watch->reading_since_ms;
        eventfd_t count;

        eventfd_read(watch->changed_fd, &count);
        return since_ms != 0 && now_ms() - since_ms > READ_PATIENCE_MS ? PRESENCE_UNKNOWN
                                                                       : (Presence) watch->presence;
}

void file_watch_set_urgent(FileWatch *watch, bool urgent) {
        if (atomic_exchange(&watch->urgent, urgent) != urgent)
                eventfd_write(watch->wake_fd, 1);
}
