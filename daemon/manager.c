#include "daemon/manager.h"

#include <stdlib.h>
#include <systemd/sd-daemon.h>

#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"
#include "daemon/api/request.h"
#include "daemon/charge/group.h"
#include "daemon/log.h"
#include "daemon/upower/upower.h"

/* A worker that is stuck in the kernel is left behind, so that the history is still flushed. */
#define STOP_PATIENCE_USEC (8 * USEC_PER_SEC)

void manager_check_ready(Manager *manager) {
        if (manager->ready)
                return;

        for (unsigned i = 0; i < manager->batteries->len; i++)
                if (!((Battery *) manager->batteries->pdata[i])->polled)
                        return;

        int r = sd_bus_request_name(manager->bus, GAUGED_NAME, 0);
        if (r < 0) {
                log_error(NULL, "Cannot own " GAUGED_NAME " on the system bus: %s",
                          r == -EEXIST   ? "another gauged is running"
                          : r == -EACCES ? "the bus does not allow it; install gauged's bus policy, and run "
                                           "as root or as gauged"
                                         : g_strerror(-r));
                sd_event_exit(manager->event, EXIT_FAILURE);
                return;
        }

        upower_reconfigure(manager, &manager->upower);
        manager->ready = true;
        service_update(&manager->service);
        sd_notify(false, "READY=1");
}

Battery *manager_find_battery(Manager *manager, const char *name) {
        for (unsigned i = 0; i < manager->batteries->len; i++) {
                Battery *battery = manager->batteries->pdata[i];

                if (streq(battery->config->name, name))
                        return battery;
        }

        return NULL;
}

static bool any_on_bus(const GPtrArray *batteries, const char *bus) {
        for (unsigned i = 0; i < batteries->len; i++)
                if (streq(((Battery *) batteries->pdata[i])->config->bus, bus))
                        return true;

        return false;
}

void manager_battery_gone(Manager *manager, Battery *battery) {
        const char *bus = battery->config->bus;

        g_ptr_array_remove(manager->leaving, battery);
        if (!any_on_bus(manager->batteries, bus) && !any_on_bus(manager->leaving, bus)) {
                worker_free(g_hash_table_lookup(manager->workers, bus));
                g_hash_table_remove(manager->workers, bus);
        }

        battery_free(battery);
}

static int add_battery(Manager *manager, BatteryConfig *config) {
        Worker *worker = g_hash_table_lookup(manager->workers, config->bus);
        Battery *battery;

        if (!worker) {
                int r = worker_new(&worker);
                if (r < 0)
                        return r;

                g_hash_table_insert(manager->workers, g_strdup(config->bus), worker);
        }

        int r = battery_new(manager, config, worker, &battery);
        if (r < 0)
                return r;

        g_ptr_array_add(manager->batteries, battery);
        return 0;
}

static void remove_battery(Manager *manager, unsigned index) {
        Battery *battery = g_ptr_array_steal_index(manager->batteries, index);

        g_ptr_array_add(manager->leaving, battery);
        battery_stop(battery);
}

static gboolean same_place(const void *a, const void *b) {
        const BatteryConfig *x = a, *y = b;

        return streq(x->name, y->name) && streq(x->bus, y->bus) && x->chip.address == y->chip.address;
}

static gboolean has_config(const void *battery, const void *config) {
        return ((const Battery *) battery)->config == config;
}

void manager_reconfigure(Manager *manager, Config *config) {
        G_GNUC_UNUSED g_autoptr(Config) old = manager->config;
        unsigned found;

        manager->config = config;
        store_configure(manager->store, &config->store);
        groups_detach(manager);

        for (unsigned i = manager->batteries->len; i-- > 0;) {
                Battery *battery = manager->batteries->pdata[i];

                if (g_ptr_array_find_with_equal_func(config->batteries, battery->config, same_place, &found))
                        battery_reconfigure(battery, config->batteries->pdata[found]);
                else
                        remove_battery(manager, i);
        }

        for (unsigned i = 0; i < config->batteries->len; i++) {
                BatteryConfig *battery = config->batteries->pdata[i];

                if (g_ptr_array_find_with_equal_func(manager->batteries, battery, has_config, NULL))
                        continue;

                int r = add_battery(manager, battery);
                if (r < 0)
                        log_error(battery->name, "cannot start: %s", g_strerror(-r));
        }

        chargers_reconfigure(manager);
        groups_reconfigure(manager);
        supply_update(&manager->supply);

        if (manager->ready)
                upower_reconfigure(manager, &manager->upower);
        manager_check_ready(manager);
        service_update(&manager->service);
}

static void decide_again(Manager *manager) {
        for (unsigned i = 0; i < manager->groups->len; i++)
                group_decide(manager->groups->pdata[i]);
        for (unsigned i = 0; i < manager->batteries->len; i++)
                charge_send_orders(manager->batteries->pdata[i]);
}

void manager_charger_changed(Manager *manager, Charger *charger, Presence former) {
        for (unsigned i = 0; i < manager->groups->len; i++)
                group_decide(manager->groups->pdata[i]);

        upower_charger_changed(manager->upower, charger);

        /* The first word of a charger is no plug event. */
        if (former == PRESENCE_UNKNOWN)
                supply_update(&manager->supply);
        else
                supply_start_afresh(&manager->supply);
}

static void on_ready_to_go(void *userdata) {
        Manager *manager = userdata;

        if (manager->stopping)
                return;

        logind_ready_to_go(manager->logind);
}

/* The orders reach each gauge before the checkpoint's job does, so its end says that they are carried out.
 */
void manager_go_down(Manager *manager, CheckpointFunction done, void *userdata) {
        if (!manager->going_down)
                log_info(NULL, "The system sleeps or stops; handed the packs back");

        manager->going_down = true;
        for (unsigned i = 0; i < manager->batteries->len; i++)
                charge_end_manual(manager->batteries->pdata[i], "the system sleeps or stops");

        decide_again(manager);
        checkpoint_start(manager, done, userdata);
}

static void on_going_down(void *manager) {
        manager_go_down(manager, on_ready_to_go, manager);
}

void manager_resume(Manager *manager) {
        for (unsigned i = 0; i < manager->chargers->len; i++)
                charger_check(manager->chargers->pdata[i]);

        manager->going_down = false;
        decide_again(manager);

        /* Nobody saw what the current was meanwhile. */
        for (unsigned i = 0; i < manager->batteries->len; i++) {
                Battery *battery = manager->batteries->pdata[i];

                battery->estimator = (Estimator){};
                recorder_break(&battery->recorder, manager->store);
        }

        store_note_resume(manager->store);

        supply_start_afresh(&manager->supply);
}

static void on_resumed(void *manager) {
        manager_resume(manager);
}

static void on_logind_changed(void *manager) {
        supply_update(&((Manager *) manager)->supply);
}

static void on_action_failed(void *manager, CriticalAction action, const sd_bus_error *error) {
        supply_action_failed(&((Manager *) manager)->supply, action, error);
}

static void on_store_problem(void *userdata, const char *problem) {
        Manager *manager = userdata;

        g_strlcpy(manager->store_problem, problem, sizeof(manager->store_problem));
        sd_bus_emit_properties_changed(manager->bus, GAUGED_PATH, manager_interface.name, "StoreProblem",
                                       NULL);
}

static int on_mail(sd_event_source *source, int fd, uint32_t events, void *userdata) {
        mailbox_dispatch(userdata);
        return 0;
}

static int connect_to_bus(Manager *manager) {
        int r = sd_bus_open_system(&manager->bus);
        if (r < 0) {
                log_error(NULL,
                          "Cannot connect to the system bus: %s; start dbus, or set DBUS_SYSTEM_BUS_ADDRESS",
                          g_strerror(-r));
                return r;
        }

        r = sd_bus_attach_event(manager->bus, manager->event, SD_EVENT_PRIORITY_NORMAL);
        if (r >= 0)
                r = sd_bus_set_exit_on_disconnect(manager->bus, true);
        /* Calls under way are answered after the loop has ended. */
        if (r >= 0)
                r = sd_bus_set_close_on_exit(manager->bus, false);
        if (r >= 0)
                r = sd_bus_add_object_manager(manager->bus, NULL, GAUGED_PATH);
        if (r >= 0)
                r = sd_bus_add_object_vtable(manager->bus, NULL, GAUGED_PATH, manager_interface.name,
                                             manager_interface.vtable, manager);

        return r < 0 ? log_errno(r, "Cannot set up the D-Bus connection") : 0;
}

int manager_new(sd_event *event, Config *config, const char *state_directory, Manager **ret) {
        g_autoptr(Config) owned = config;
        g_autoptr(Manager) manager = g_new(Manager, 1);

        *manager = (Manager){
                .event = sd_event_ref(event),
                .state_directory = state_directory,
                .batteries = g_ptr_array_new(),
                .leaving = g_ptr_array_new(),
                .chargers = g_ptr_array_new(),
                .groups = g_ptr_array_new(),
                .requests = g_ptr_array_new(),
                .workers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
        };

        int r = mailbox_new(&manager->mailbox);
        if (r >= 0)
                r = sd_event_add_io(event, NULL, mailbox_fd(manager->mailbox), EPOLLIN, on_mail,
                                    manager->mailbox);
        if (r < 0)
                return log_errno(r, "Cannot set up the event loop");

        r = service_init(&manager->service, manager);
        if (r < 0)
                return log_errno(r, "Cannot set up the watchdog");

        r = connect_to_bus(manager);
        if (r < 0)
                return r;

        r = store_new(state_directory, manager->mailbox, on_store_problem, manager, &manager->store);
        if (r < 0)
                return log_errno(r, "Cannot start the store");

        static const LogindCallbacks callbacks = { on_going_down, on_resumed, on_logind_changed,
                                                   on_action_failed };
        r = supply_init(&manager->supply, manager);
        if (r >= 0)
                r = logind_new(manager->bus, &callbacks, manager, &manager->logind);
        if (r < 0)
                return log_errno(r, "Cannot watch the system's power");

        manager_reconfigure(manager, g_steal_pointer(&owned));

        *ret = g_steal_pointer(&manager);
        return 0;
}

static bool stop_batteries(Manager *manager) {
        int64_t deadline_usec = now_usec() + STOP_PATIENCE_USEC;

        while (manager->batteries->len > 0)
                remove_battery(manager, 0);

        while (manager->leaving->len > 0 && now_usec() < deadline_usec) {
                mailbox_wait(manager->mailbox, deadline_usec);
                mailbox_dispatch(manager->mailbox);
        }

        return manager->leaving->len == 0;
}

void manager_free(Manager *manager) {
        if (!manager)
                return;

        /* Desktops are told nothing more: the batteries have not gone, only we have. */
        manager->stopping = true;
        g_clear_pointer(&manager->upower, upower_free);
        groups_free(manager);
        chargers_free(manager);
        requests_cancel(manager);
        bool all_gone = stop_batteries(manager);

        g_clear_pointer(&manager->store, store_free);
        if (!all_gone) {
                log_warning(NULL, "A bus still hangs; leaving without it");
                _exit(EXIT_SUCCESS);
        }

        mailbox_free(manager->mailbox);
        g_hash_table_unref(manager->workers);
        g_ptr_array_unref(manager->requests);
        g_clear_pointer(&manager->request_rates, g_hash_table_unref);
        g_clear_pointer(&manager->logind, logind_free);
        supply_done(&manager->supply);
        service_done(&manager->service);
        g_ptr_array_unref(manager->groups);
        g_ptr_array_unref(manager->chargers);
        g_ptr_array_unref(manager->leaving);
        g_ptr_array_unref(manager->batteries);
        config_free(manager->config);
        sd_bus_flush_close_unref(manager->bus);
        sd_event_unref(manager->event);
        g_free(manager);
}
