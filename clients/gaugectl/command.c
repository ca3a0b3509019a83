#include "clients/gaugectl/command.h"

#include <stdio.h>
#include <sys/stat.h>

int command_exit_status;

static void blame_usage(GError **error) {
        if (!error || !*error)
                return;

        (*error)->domain = G_OPTION_ERROR;
        (*error)->code = G_OPTION_ERROR_BAD_VALUE;
}

int option_refused(GError **error, const char *option) {
        blame_usage(error);
        return error_prefix(error, -EINVAL, "%s: ", option);
}

int output_replace(const char *path, const char *text, GError **error) {
        struct stat status;

        if (streq(path, "-")) {
                fputs(text, stdout);
                return 0;
        }

        /* Renaming would put a file in the place of /dev/null or /dev/stdout. */
        if (lstat(path, &status) == 0 && !S_ISREG(status.st_mode))
                return error_set(error, -EINVAL,
                                 "%s is not a regular file; name one, or - for standard output", path);
        if (!g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT, 0666, error))
                return error_prefix(error, -EIO, "Cannot write %s: ", path);

        return 0;
}

static int open_battery(const char *name, GDBusObjectManager **ret_client, GaugedObject **ret_battery,
                        GError **error) {
        g_autoptr(GDBusObjectManager) client = NULL;
        int r;

        r = client_connect(&client, error);
        if (r < 0)
                return r;

        r = client_choose_battery(client, name, ret_battery, error);
        if (r == -ENOTUNIQ)
                blame_usage(error);
        if (r < 0)
                return r;

        *ret_client = g_steal_pointer(&client);
        return 0;
}

int target_open(Target *target, const char *name, const GDBusInterfaceInfo *interface, const char *feature,
                GError **error) {
        int r = open_battery(name, &target->client, &target->battery, error);
        if (r < 0)
                return r;

        target->name = client_battery_name(target->battery);
        target->proxy =
                G_DBUS_PROXY(g_dbus_object_get_interface(G_DBUS_OBJECT(target->battery), interface->name));
        if (!target->proxy && client_is_case(target->battery))
                return error_set(error, -ENODATA, "'%s' is a charging case, and has no %s", target->name,
                                 feature);
        if (!target->proxy)
                return error_set(error, -EOPNOTSUPP, "gauged keeps no %s of '%s'; see its log for the cause",
                                 feature, target->name);

        return 0;
}

int target_open_hardware(Target *target, const char *name, const GDBusInterfaceInfo *interface,
                         const char *feature, GError **error) {
        int r = target_open(target, name, interface, feature, error);
        if (r != -EOPNOTSUPP)
                return r;

        GaugedBattery *battery = gauged_object_peek_battery(target->battery);

        g_clear_error(error);
        if (!gauged_battery_get_present(battery))
                return error_set(error, -ENODEV, "'%s' is not present; 'gaugectl status' says why",
                                 target->name);

        return error_set(error, r, "The %s of '%s' has no %s", gauged_battery_get_chip(battery),
                         target->name, feature);
}

void target_done(Target *target) {
        g_clear_object(&target->proxy);
        g_clear_object(&target->battery);
        g_clear_object(&target->client);
}

int command_open_batteries(const char *name, GDBusObjectManager **ret_client, GError **error) {
        g_autoptr(GaugedObject) battery = NULL;

        return name ? open_battery(name, ret_client, &battery, error) : client_connect(ret_client, error);
}
