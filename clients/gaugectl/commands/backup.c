#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <sys/stat.h>

#include "clients/gaugectl/call.h"
#include "clients/gaugectl/query.h"

/* The copy has this name until it is whole. */
static char partial_path[PATH_MAX];

static void on_signal(int number) {
        (void) unlink(partial_path);
        (void) signal(number, SIG_DFL);
        (void) raise(number);
}

static int refuse(const char *path, int code, GError **error) {
        if (code == EEXIST)
                return error_set(error, -code,
                                 "%s exists, and a backup overwrites nothing; choose another name", path);

        return error_set(error, -code, "Cannot create %s: %s", path, g_strerror(code));
}

static int partial_create(const char *path, GError **error) {
        static const int signals[] = { SIGHUP, SIGINT, SIGQUIT, SIGTERM };
        g_autofree char *directory = g_path_get_dirname(path);

        g_snprintf(partial_path, sizeof(partial_path), "%s/.gauged-backup-XXXXXX", directory);
        for (size_t i = 0; i < G_N_ELEMENTS(signals); i++)
                if (signal(signals[i], on_signal) == SIG_IGN)
                        (void) signal(signals[i], SIG_IGN);

        int fd = g_mkstemp_full(partial_path, O_RDWR | O_CLOEXEC, 0600);
        return fd < 0 ? refuse(path, errno, error) : fd;
}

static int partial_publish(const char *path, GError **error) {
        g_autofree char *directory = g_path_get_dirname(path);

        /* FAT has no links, and NFS no RENAME_NOREPLACE. */
        if (renameat2(AT_FDCWD, partial_path, AT_FDCWD, path, RENAME_NOREPLACE) < 0 &&
            (errno != EINVAL || link(partial_path, path) < 0))
                return refuse(path, errno, error);

        _cleanup_(closep) int fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        if (fd >= 0)
                (void) fsync(fd);

        return 0;
}

static int run(const Invocation *invocation, GError **error) {
        g_autoptr(GDBusObjectManager) client = NULL;
        g_autoptr(GaugedManager) manager = NULL;
        const char *path = invocation->arguments[0];
        struct stat status;
        int r;

        if (!path || !*path)
                return usage_error(error, "Name the file to create, as in 'gaugectl backup gauged.db'");
        if (lstat(path, &status) == 0)
                return refuse(path, EEXIST, error);

        r = client_connect(&client, error);
        if (r < 0)
                return r;

        r = manager_open(client, &manager, error);
        if (r < 0)
                return r;

        _cleanup_(closep) int fd = partial_create(path, error);
        if (fd < 0)
                return fd;

        r = call_with_file(G_DBUS_PROXY(manager), "Backup", g_variant_new("(h)", 0), fd, NULL, error);
        if (r >= 0)
                r = partial_publish(path, error);
        (void) unlink(partial_path);
        if (r < 0)
                return error_prefix(error, r, "No backup was made: ");

        if (invocation->json) {
                g_autoptr(JsonObject) result = json_object_new();

                json_set_text(result, "file", path);
                json_set_number(result, "bytes",
                                fstat(fd, &status) == 0 ? (double) status.st_size : (double) NAN);
                json_print(result);
        }

        return 0;
}

const Command command_backup = {
        .name = "backup",
        .synopsis = "FILE",
        .summary = "Copy the database while the daemon runs",
        .max_arguments = 1,
        .run = run,
};
