#include <stdio.h>

#include "clients/gaugectl/battery-json.h"
#include "clients/gaugectl/battery-text.h"
#include "clients/gaugectl/command.h"
#include "clients/gaugectl/group-view.h"

static int run(const Invocation *invocation, GError **error) {
        g_autoptr(GDBusObjectManager) client = NULL;
        const char *name = invocation->arguments[0];

        int r = command_open_batteries(name, &client, error);
        if (r < 0)
                return r;

        g_autoptr(GPtrArray) views = battery_views_from_client(client, name);
        g_autoptr(GPtrArray) groups = groups_of_battery(client, name);
        if (invocation->json) {
                g_autoptr(JsonObject) status = status_to_json(views, groups);

                json_print(status);
                return 0;
        }

        if (views->len == 0)
                puts("No batteries are configured. 'gaugectl probe --bus BUS --emit-config' prints the "
                     "lines for "
                     "gauged.conf.");

        for (unsigned i = 0; i < views->len; i++) {
                const BatteryView *view = views->pdata[i];

                if (i > 0)
                        putchar('\n');
                battery_print(view, view->name);
        }

        for (unsigned i = 0; i < groups->len; i++) {
                g_autofree char *text = group_format(groups->pdata[i]);

                printf("\n%s\n", text);
        }

        return 0;
}

const Command command_status = {
        .name = "status",
        .synopsis = "[NAME]",
        .summary = "Show the batteries as they are now",
        .max_arguments = 1,
        .run = run,
};
