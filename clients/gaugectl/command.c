#include "clients/gaugectl/command.h"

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

int command_open_battery(const char *name, GDBusObjectManager **ret_client, GaugedObject **ret_battery,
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

int command_open_batteries(const char *name, GDBusObjectManager **ret_client, GError **error) {
        g_autoptr(GaugedObject) battery = NULL;

        return name ? command_open_battery(name, ret_client, &battery, error)
                    : client_connect(ret_client, error);
}
