#include <glib-unix.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

#include "clients/indicator/faults.h"
#include "clients/indicator/item.h"
#include "clients/indicator/low-charge.h"

#define EXIT_USAGE 2
#define INDICATOR_NAME "org.gauged.Indicator"

/* RequestName's flag and answer, from the D-Bus specification. */
#define DO_NOT_QUEUE 4U
#define PRIMARY_OWNER 1U

typedef struct Indicator {
        GDBusConnection *session;
        PanelSource source;
        Item item;
        Notifier notifier;
        Faults faults;
        LowCharge low_charge;
        bool stopped;
} Indicator;

static void indicator_done(Indicator *indicator) {
        faults_done(&indicator->faults);
        notifier_done(&indicator->notifier);
        item_done(&indicator->item);
        panel_source_done(&indicator->source);
        g_clear_object(&indicator->session);
}

static gboolean on_stop_signal(void *stopped) {
        *(bool *) stopped = true;
        return G_SOURCE_CONTINUE;
}

/* Returns 0 if another indicator serves this session. */
static int claim_session(Indicator *indicator, GError **error) {
        uint32_t answer;

        indicator->session = g_bus_get_sync(G_BUS_TYPE_SESSION, NULL, error);
        if (!indicator->session)
                return error_prefix(error, -ENOTCONN,
                                    "Cannot reach the session bus; start this from a desktop session: ");

        g_dbus_connection_set_exit_on_close(indicator->session, FALSE);

        g_autoptr(GVariant) reply = g_dbus_connection_call_sync(
                indicator->session, "org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus",
                "RequestName", g_variant_new("(su)", INDICATOR_NAME, DO_NOT_QUEUE), G_VARIANT_TYPE("(u)"),
                G_DBUS_CALL_FLAGS_NONE, -1, NULL, error);
        if (!reply)
                return client_call_failed(error, "Cannot own " INDICATOR_NAME);

        g_variant_get(reply, "(u)", &answer);
        return answer == PRIMARY_OWNER;
}

static void indicator_update(Indicator *indicator, bool notify) {
        Item *item = &indicator->item;

        if (indicator->source.changed) {
                indicator->source.changed = false;
                item_show(item, panel_view_new(&indicator->source, NULL));

                if (notify) {
                        low_charge_update(&indicator->low_charge, &indicator->notifier, item->view,
                                          indicator->source.supply);
                        faults_update(&indicator->faults);
                }
        }

        /* A touch screen shows no tooltips. */
        if (item->clicked) {
                item->clicked = false;
                notifier_show(&indicator->notifier, "status", URGENCY_LOW, item->view->icon_name,
                              item->view->headline, item->view->details);
        }
}

static int run(bool notify, bool symbolic, GError **error) {
        _cleanup_(indicator_done) Indicator indicator = {};
        int r;

        g_unix_signal_add(SIGINT, on_stop_signal, &indicator.stopped);
        g_unix_signal_add(SIGTERM, on_stop_signal, &indicator.stopped);

        r = claim_session(&indicator, error);
        if (r == 0)
                g_printerr("gauged-indicator: Already running in this session\n");
        if (r <= 0)
                return r;

        r = panel_source_open(&indicator.source, error);
        if (r < 0)
                return r;

        r = item_open(&indicator.item, indicator.session, symbolic, error);
        if (r < 0)
                return r;

        notifier_open(&indicator.notifier, indicator.session);
        if (notify)
                faults_open(&indicator.faults, indicator.source.client, &indicator.notifier);

        /* The session's bus goes at logout. */
        while (!indicator.stopped && !g_dbus_connection_is_closed(indicator.session)) {
                if (g_dbus_connection_is_closed(
                            g_dbus_proxy_get_connection(G_DBUS_PROXY(indicator.source.supply))))
                        return error_set(error, -ECONNRESET,
                                         "The system bus has gone; start again when it is back");

                indicator_update(&indicator, notify);
                g_main_context_iteration(NULL, TRUE);
        }

        return 0;
}

int main(int argc, char **argv) {
        gboolean notify = TRUE, symbolic = FALSE, version = FALSE;
        const GOptionEntry options[] = {
                { "no-notifications", 0, G_OPTION_FLAG_REVERSE, G_OPTION_ARG_NONE, &notify,
                  "Do not notify of low charge and faults", NULL },
                { "symbolic", 0, 0, G_OPTION_ARG_NONE, &symbolic, "Use the theme's monochrome icons", NULL },
                { "version", 0, 0, G_OPTION_ARG_NONE, &version, "Show the version", NULL },
                {},
        };
        g_autoptr(GOptionContext) context = g_option_context_new(NULL);
        g_autoptr(GError) error = NULL;

        (void) setlocale(LC_CTYPE, "");
        g_option_context_set_summary(context, "Show gauged's batteries in the panel's tray");
        g_option_context_add_main_entries(context, options, NULL);

        if (!g_option_context_parse(context, &argc, &argv, &error) || argc > 1) {
                g_printerr("gauged-indicator: %s\nSee 'gauged-indicator --help'.\n",
                           error ? error->message : "There are only options, no arguments");
                return EXIT_USAGE;
        }
        if (version)
                return puts("gauged-indicator " GAUGED_VERSION) < 0 || fflush(stdout) != 0;

        if (run(notify, symbolic, &error) >= 0)
                return EXIT_SUCCESS;

        g_printerr("gauged-indicator: %s\n", error->message);
        return EXIT_FAILURE;
}
