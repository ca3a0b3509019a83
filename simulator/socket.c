#include "simulator/socket.h"

#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

static int socket_open(const char *path, int flags, struct sockaddr_un *ret_address, GError **error) {
        struct sockaddr_un address = { .sun_family = AF_UNIX };

        if (!*path ||
            g_strlcpy(address.sun_path, path, sizeof(address.sun_path)) >= sizeof(address.sun_path))
                return error_set(error, -EINVAL, "'%s' cannot name a socket; give a path of 1 to %zu bytes",
                                 path, sizeof(address.sun_path) - 1);

        int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | flags, 0);
        if (fd < 0)
                return error_set(error, -errno, "cannot make a socket: %s", g_strerror(errno));

        *ret_address = address;
        return fd;
}

int socket_connect(const char *path, GError **error) {
        struct sockaddr_un address;

        _cleanup_(closep) int fd = socket_open(path, 0, &address, error);
        if (fd < 0)
                return fd;

        if (connect(fd, (struct sockaddr *) &address, sizeof(address)) < 0)
                return error_set(error, -errno, "%s: cannot connect: %s; check that gauged-sim runs there",
                                 path, g_strerror(errno));

        return take_fd(&fd);
}

static void socket_remove_stale(const char *path) {
        struct stat st;

        if (lstat(path, &st) < 0 || !S_ISSOCK(st.st_mode))
                return;

        _cleanup_(closep) int fd = socket_connect(path, NULL);
        if (fd == -ECONNREFUSED)
                (void) unlink(path);
}

int socket_listen(const char *path, GError **error) {
        struct sockaddr_un address;

        _cleanup_(closep) int fd = socket_open(path, SOCK_NONBLOCK, &address, error);
        if (fd < 0)
                return fd;

        socket_remove_stale(path);

        if (bind(fd, (struct sockaddr *) &address, sizeof(address)) < 0 || listen(fd, SOMAXCONN) < 0)
                return error_set(error, -errno, "%s: cannot listen there: %s; choose another path", path,
                                 g_strerror(errno));

        return take_fd(&fd);
}
