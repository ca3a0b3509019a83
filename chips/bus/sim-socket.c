#include "chips/bus/sim-socket.h"

#include <sys/socket.h>
#include <sys/un.h>

#define TIMEOUT_SEC 3
#define ANSWER_SIZE_MAX 2048

int sim_socket_connect(const char *path, GError **error) {
        struct sockaddr_un address = { .sun_family = AF_UNIX };
        const struct timeval timeout = { .tv_sec = TIMEOUT_SEC };

        if (g_strlcpy(address.sun_path, path, sizeof(address.sun_path)) >= sizeof(address.sun_path))
                return error_set(error, -ENAMETOOLONG, "%s is too long for a socket; use a shorter path",
                                 path);

        _cleanup_(closep) int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
        if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout)) < 0 ||
            setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout)) < 0 ||
            connect(fd, (struct sockaddr *) &address, sizeof(address)) < 0) {
                int code = errno;

                return error_set(error, -code, "Cannot reach the simulator at %s: %s; start gauged-sim",
                                 path, g_strerror(code));
        }

        return take_fd(&fd);
}

static int converse(int fd, const char *request, char answer[static ANSWER_SIZE_MAX]) {
        g_autofree char *line = g_strconcat(request, "\n", NULL);
        size_t used = 0;

        if (TEMP_FAILURE_RETRY(send(fd, line, strlen(line), MSG_NOSIGNAL)) != (ssize_t) strlen(line))
                return -ECONNRESET;

        do {
                ssize_t n = TEMP_FAILURE_RETRY(recv(fd, answer + used, ANSWER_SIZE_MAX - used, 0));
                if (n <= 0)
                        return n < 0 && errno == EAGAIN ? -ETIMEDOUT : -ECONNRESET;

                used += n;
        } while (answer[used - 1] != '\n' && used < ANSWER_SIZE_MAX);

        if (answer[used - 1] != '\n')
                return -EPROTO;

        answer[used - 1] = '\0';
        return 0;
}

static int answer_errno(const char *answer) {
        if (g_str_has_prefix(answer, "error ENXIO"))
                return -ENXIO;
        if (g_str_has_prefix(answer, "error ETIMEDOUT"))
                return -ETIMEDOUT;
        if (g_str_has_prefix(answer, "error EREMOTEIO"))
                return -EREMOTEIO;

        return g_str_has_prefix(answer, "error EIO") ? -EIO : -EPROTO;
}

int sim_socket_call(int fd, const char *request, char **ret_answer) {
        char answer[ANSWER_SIZE_MAX];

        int r = converse(fd, request, answer);
        if (r < 0) {
                shutdown(fd, SHUT_RDWR);
                return r;
        }

        if (!g_str_has_prefix(answer, "ok"))
                return answer_errno(answer);

        if (ret_answer)
                *ret_answer = g_strdup(g_strstrip(answer + strlen("ok")));
        return 0;
}
