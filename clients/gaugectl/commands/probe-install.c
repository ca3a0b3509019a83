#include "clients/gaugectl/commands/probe-install.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>

#include "common/macro.h"
#include "common/paths.h"

static int write_new(const char *text, GError **error) {
        g_autofree char *directory = g_path_get_dirname(GAUGED_CONFIG_FILE);

        /* The daemon's own user must be able to read it. */
        umask(022);
        (void) mkdir(directory, 0755);

        _cleanup_(closep) int fd = open(GAUGED_CONFIG_FILE, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
        int code = errno;
        if (fd < 0)
                return error_set(error, -code, "Cannot create " GAUGED_CONFIG_FILE ": %s; %s",
                                 g_strerror(code),
                                 code == EEXIST ? "add to it what --emit-config prints" : "use sudo");

        errno = ENOSPC;
        if (write(fd, text, strlen(text)) == (ssize_t) strlen(text) && fsync(fd) == 0)
                return 0;

        code = errno;
        unlink(GAUGED_CONFIG_FILE);
        return error_set(error, -code, "Cannot write " GAUGED_CONFIG_FILE ": %s", g_strerror(code));
}

int probe_install(const char *text, GError **error) {
        const char *const argv[] = { "systemctl", "reload-or-restart", "gauged.service", NULL };
        int status = 0;

        int r = write_new(text, error);
        if (r < 0)
                return r;

        if (!g_spawn_sync(NULL, (char **) argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, NULL, &status,
                          NULL) ||
            status != 0)
                return error_set(error, -EIO,
                                 "Wrote " GAUGED_CONFIG_FILE ", but systemctl could not start gauged; see "
                                 "'gaugectl doctor'");

        puts("Wrote " GAUGED_CONFIG_FILE ", and gauged runs with it. Its comments say what to fill in;\n"
             "then run 'systemctl reload gauged'.");
        return 0;
}
