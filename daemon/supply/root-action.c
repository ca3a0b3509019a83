#include "daemon/supply/root-action.h"

#include <fcntl.h>

bool root_action_is_available(void) {
        return g_getenv("RUNTIME_DIRECTORY");
}

int root_action_request(CriticalAction action) {
        if (!root_action_is_available())
                return -EOPNOTSUPP;

        g_autofree char *path =
                g_build_filename(g_getenv("RUNTIME_DIRECTORY"), critical_action_to_string(action), NULL);

        _cleanup_(closep) int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
        return fd < 0 ? -errno : 0;
}
