#include "clients/indicator/faults.h"

#include "clients/shared/panel-view.h"

/* A daemon that has restarted needs a second look before it lists a fault again. */
#define FORGET_USEC (10 * USEC_PER_SEC)

typedef struct Fault {
        char *battery, *alert; /* the alert as in Active */
        int64_t unlisted_since_usec;
} Fault;

static void fault_free(void *data) {
        Fault *fault = data;

        g_free(fault->battery);
        g_free(fault->alert);
        g_free(fault);
}

static char *topic_of(const char *battery, const char *alert) {
        return g_strconcat(alert, " of ", battery, NULL);
}

static void fault_start(Faults *faults, const char *battery, const char *alert, const char *text) {
        g_autofree char *topic = topic_of(battery, alert);

        if (!alert_is_fault(alert) || g_hash_table_contains(faults->told, topic))
                return;

        g_autofree char *body = g_strdup_printf("%s: %s", battery, text);
        if (streq(alert, "removed"))
                notifier_show(faults->notifier, topic, URGENCY_NORMAL, "battery-missing", "Battery removed",
                              body);
        else
                notifier_show(faults->notifier, topic, URGENCY_CRITICAL, "dialog-warning", "Battery fault",
                              body);

        Fault *fault = g_new(Fault, 1);
        *fault = (Fault){ g_strdup(battery), g_strdup(alert) };
        g_hash_table_insert(faults->told, g_steal_pointer(&topic), fault);
}

static void fault_end(Faults *faults, const char *battery, const char *alert) {
        g_autofree char *topic = topic_of(battery, alert);

        notifier_withdraw(faults->notifier, topic);
        g_hash_table_remove(faults->told, topic);
}

static void on_signal(GDBusObjectManager *client, GaugedObject *object, GDBusProxy *proxy,
                      const char *sender, const char *signal, GVariant *arguments, Faults *faults) {
        const char *name, *detail, *phase, *text;

        if (!GAUGED_IS_ALERTS(proxy) || !streq(signal, "Alert") || !gauged_object_peek_battery(object) ||
            !g_variant_is_of_type(arguments, G_VARIANT_TYPE("(sssds)")))
                return;

        g_variant_get(arguments, "(&s&s&sd&s)", &name, &detail, &phase, NULL, &text);
        g_autofree char *alert = g_strconcat(name, *detail ? ":" : "", detail, NULL);

        if (streq(name, "inserted"))
                fault_end(faults, client_battery_name(object), "removed");
        else if (streq(phase, "end"))
                fault_end(faults, client_battery_name(object), alert);
        else
                fault_start(faults, client_battery_name(object), alert, text);
}

static GStrv active_alerts(GaugedObject *object) {
        GaugedAlerts *alerts = gauged_object_peek_alerts(object);

        return (alerts ? gauged_alerts_dup_active(alerts) : NULL) ?: g_new0(char *, 1);
}

static void on_object_added(Faults *faults, GaugedObject *object) {
        if (!gauged_object_peek_battery(object))
                return;

        g_auto(GStrv) active = active_alerts(object);
        for (char **alert = active; *alert; alert++) {
                g_autofree char *text = g_strconcat(*alert, " is active", NULL);

                fault_start(faults, client_battery_name(object), *alert, text);
        }
}

void faults_open(Faults *faults, GDBusObjectManager *client, Notifier *notifier) {
        g_autoptr(GPtrArray) batteries = client_list_batteries(client, NULL);

        *faults = (Faults){
                .client = client,
                .notifier = notifier,
                .told = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, fault_free),
        };
        g_signal_connect(client, "interface-proxy-signal", G_CALLBACK(on_signal), faults);
        g_signal_connect_swapped(client, "object-added", G_CALLBACK(on_object_added), faults);

        for (unsigned i = 0; i < batteries->len; i++)
                on_object_added(faults, batteries->pdata[i]);
}

static bool fault_is_listed(const Faults *faults, const Fault *fault) {
        g_autoptr(GPtrArray) batteries = client_list_batteries(faults->client, fault->battery);

        if (batteries->len == 0)
                return false;
        if (streq(fault->alert, "removed"))
                return !gauged_battery_get_present(gauged_object_peek_battery(batteries->pdata[0]));

        g_auto(GStrv) active = active_alerts(batteries->pdata[0]);
        return g_strv_contains((const char *const *) active, fault->alert);
}

static gboolean withdraw_if_over(void *topic, void *data, void *userdata) {
        int64_t now_usec = g_get_monotonic_time();
        Faults *faults = userdata;
        Fault *fault = data;

        if (!client_daemon_is_running(faults->client) || fault_is_listed(faults, fault)) {
                fault->unlisted_since_usec = 0;
                return FALSE;
        }

        fault->unlisted_since_usec = fault->unlisted_since_usec ?: now_usec;
        if (now_usec - fault->unlisted_since_usec < FORGET_USEC)
                return FALSE;

        notifier_withdraw(faults->notifier, topic);
        return TRUE;
}

void faults_update(Faults *faults) {
        g_hash_table_foreach_remove(faults->told, withdraw_if_over, faults);
}

void faults_done(Faults *faults) {
        if (faults->client)
                g_signal_handlers_disconnect_by_data(faults->client, faults);

        g_clear_pointer(&faults->told, g_hash_table_unref);
}
