#include "simulator/control.h"

#include <sys/socket.h>

#include "simulator/socket.h"

int control_request(const char *path, char **words, char **ret_answer, GError **error) {
        g_autofree char *joined = g_strjoinv(" ", words);
        g_autofree char *request = g_strconcat(g_strdelimit(joined, "\n", ' '), "\n", NULL);
        g_autoptr(GString) answer = g_string_new(NULL);
        char buffer[4096];

        _cleanup_(closep) int fd = socket_connect(path, error);
        if (fd < 0)
                return fd;

        if (send(fd, request, strlen(request), MSG_NOSIGNAL) < 0)
                return error_set(error, -errno, "%s: cannot send the command: %s", path, g_strerror(errno));

        while (!strchr(answer->str, '\n')) {
                ssize_t n = recv(fd, buffer, sizeof(buffer), 0);
                if (n <= 0)
                        return error_set(error, -ECONNRESET, "%s: the simulator went away without an answer",
                                         path);

                g_string_append_len(answer, buffer, n);
        }

        *ret_answer = g_strndup(answer->str, strcspn(answer->str, "\n"));
        return 0;
}
