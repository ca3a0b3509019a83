#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <systemd/sd-daemon.h>

#include "common/paths.h"
#include "common/text-file.h"
#include "daemon/leftovers.h"
#include "daemon/log.h"
#include "daemon/manager.h"
#include "daemon/restore.h"

#define EXIT_USAGE 2

static char *arg_config, *arg_state_directory;
static gboolean arg_check_config, arg_restore, arg_version;

static const char *config_path(void) {
        return arg_config ?: GAUGED_CONFIG_FILE;
}

static int parse_arguments(int argc, char **argv) {
        static const GOptionEntry entries[] = {
                { "config", 0, 0, G_OPTION_ARG_FILENAME, (void *) &arg_config,
                  "Default: " GAUGED_CONFIG_FILE, "FILE" },
                { "state-dir", 0, 0, G_OPTION_ARG_FILENAME, (void *) &arg_state_directory,
                  "Default: " GAUGED_STATE_DIRECTORY, "DIR" },
                { "check-config", 0, 0, G_OPTION_ARG_NONE, &arg_check_config,
                  "Check the configuration and exit" },
                { "restore", 0, 0, G_OPTION_ARG_NONE, &arg_restore,
                  "Undo what a crash left changed on the chips, and exit" },
                { "version", 0, 0, G_OPTION_ARG_NONE, &arg_version, "Show the version" },
                {},
        };
        g_autoptr(GOptionContext) context = g_option_context_new(NULL);
        g_autoptr(GError) error = NULL;

        g_option_context_set_summary(context, "Publish ModelGauge m5 fuel gauges as batteries on D-Bus.");
        g_option_context_add_main_entries(context, entries, NULL);

        if (!g_option_context_parse(context, &argc, &argv, &error))
                log_error(NULL, "%s; see 'gauged --help'", error->message);
        else if (argc > 1)
                log_error(NULL, "Unexpected argument '%s'; see 'gauged --help'", argv[1]);
        else
                return 0;

        return -EINVAL;
}

typedef enum Purpose {
        FOR_RUNNING,
        FOR_CHECKING,
        FOR_RESTORING,
} Purpose;

static int read_config(Purpose purpose, Config **ret, GError **error) {
        g_auto(GStrv) lines = purpose == FOR_RESTORING ? leftovers_config() : NULL;
        int r = 0;

        /* Just installed, the daemon has no file yet. One that is asked for by name must exist. */
        if (!lines && !arg_config && !g_file_test(config_path(), G_FILE_TEST_EXISTS))
                lines = g_new0(char *, 1);
        if (!lines)
                r = text_file_read_lines(config_path(), TEXT_FILE_SIZE_MAX, &lines, error);

        g_auto(GStrv) to_cut_up = g_strdupv(lines);
        if (r >= 0)
                r = config_parse(config_path(), to_cut_up, ret, error);
        if (r >= 0 && purpose == FOR_RUNNING)
                leftovers_keep_config(lines);

        return r;
}

static int load_config(Purpose purpose, Config **ret) {
        g_autoptr(GError) error = NULL;

        if (read_config(purpose, ret, &error) < 0) {
                log_error(NULL, "%s", error->message);
                return -EINVAL;
        }
        if (purpose == FOR_RESTORING)
                return 0;

        for (unsigned i = 0; i < (*ret)->warnings->len; i++)
                log_warning(NULL, "%s", (const char *) (*ret)->warnings->pdata[i]);

        if ((*ret)->batteries->len == 0)
                log_warning(NULL,
                            "No battery is configured; run 'gaugectl probe --bus /dev/i2c-N --install', or "
                            "put what --emit-config prints into %s",
                            config_path());
        return 0;
}

static int on_hangup(sd_event_source *source, const struct signalfd_siginfo *info, void *userdata) {
        Manager *manager = userdata;
        Config *config;

        sd_notifyf(false, "RELOADING=1\nMONOTONIC_USEC=%" G_GINT64_FORMAT, now_usec());

        if (load_config(FOR_RUNNING, &config) < 0)
                log_warning(NULL, "Keeping the old settings");
        else {
                manager_reconfigure(manager, config);
                log_info(NULL, "Reloaded %s", config_path());
        }

        if (manager->ready)
                sd_notify(false, "READY=1");
        return 0;
}

/* Before any thread starts, so that all inherit the mask. */
static void block_signals(void) {
        sigset_t signals;

        sigemptyset(&signals);
        sigaddset(&signals, SIGTERM);
        sigaddset(&signals, SIGINT);
        sigaddset(&signals, SIGHUP);
        sigaddset(&signals, SIGPIPE);
        sigprocmask(SIG_BLOCK, &signals, NULL);
}

/* Each of these would hold on to memory for speed, which a daemon that idles has no use for. */
static void prefer_little_memory(void) {
#ifdef __GLIBC__
        mallopt(M_ARENA_MAX, 1);
        mallopt(M_MMAP_THRESHOLD, 64 * 1024);
#endif
        sqlite3_config(SQLITE_CONFIG_PAGECACHE, NULL, 0, 0);
        sqlite3_config(SQLITE_CONFIG_LOOKASIDE, 0, 0);
}

static int run(void) {
        _cleanup_(sd_event_unrefp) sd_event *event = NULL;
        g_autoptr(Manager) manager = NULL;
        g_autoptr(Config) config = NULL;

        block_signals();
        prefer_little_memory();

        int r = load_config(FOR_RUNNING, &config);
        if (r < 0)
                return r;

        r = sd_event_default(&event);
        if (r < 0)
                return log_errno(r, "Cannot make an event loop");

        r = manager_new(event, g_steal_pointer(&config), arg_state_directory ?: GAUGED_STATE_DIRECTORY,
                        &manager);
        if (r < 0)
                return r;

        r = sd_event_add_signal(event, NULL, SIGTERM, NULL, NULL);
        if (r >= 0)
                r = sd_event_add_signal(event, NULL, SIGINT, NULL, NULL);
        if (r >= 0)
                r = sd_event_add_signal(event, NULL, SIGHUP, on_hangup, manager);
        if (r >= 0)
                r = sd_event_loop(event);
        if (r < 0)
                return log_errno(r, "Cannot run the event loop");

        sd_notify(false, "STOPPING=1");
        return r;
}

static int check_config(void) {
        g_autoptr(Config) config = NULL;

        int r = load_config(FOR_CHECKING, &config);
        if (r < 0)
                return r;

        printf("The configuration is valid, with %u %s.\n", config->batteries->len,
               config->batteries->len == 1 ? "battery" : "batteries");
        return 0;
}

static int restore(void) {
        g_autoptr(Config) config = NULL;

        int r = load_config(FOR_RESTORING, &config);
        return r < 0 ? r : restore_chips(config, arg_state_directory ?: GAUGED_STATE_DIRECTORY);
}

int main(int argc, char **argv) {
        log_open();

        if (parse_arguments(argc, argv) < 0)
                return EXIT_USAGE;

        if (arg_version) {
                puts("gauged " GAUGED_VERSION);
                return EXIT_SUCCESS;
        }

        return (arg_check_config ? check_config()
                : arg_restore    ? restore()
                                 : run()) == 0
                       ? EXIT_SUCCESS
                       : EXIT_FAILURE;
}
