#include "daemon/supply/logind.h"

#include <fcntl.h>
#include <glob.h>

#include "daemon/log.h"
#include "daemon/supply/root-action.h"

#define LOGIND_NAME "org.freedesktop.login1"
#define LOGIND_PATH "/org/freedesktop/login1"
#define LOGIND_INTERFACE LOGIND_NAME ".Manager"

enum {
        SLOT_OWNER,
        SLOT_SLEEP,
        SLOT_SHUTDOWN,
        SLOT_PROPERTIES,
        SLOT_INHIBIT_SLEEP,
        SLOT_INHIBIT_SHUTDOWN,
        SLOT_LID,
        SLOT_CAN_HIBERNATE,
        SLOT_CAN_HYBRID_SLEEP,
        SLOT_ACTION,
        SLOT_COUNT,
};

struct Logind {
        sd_bus *bus;
        const LogindCallbacks *callbacks;
        void *userdata;
        sd_bus_slot *slots[SLOT_COUNT];

        int sleep_fd, shutdown_fd; /* the inhibitors */
        bool told_of_hook, going_down, lid_present, lid_closed, can_hibernate, can_hybrid_sleep;
        CriticalAction acting;
};

#define CALL(logind, slot, interface, method, callback, ...)                                                \
        ({                                                                                                  \
                (logind)->slots[slot] = sd_bus_slot_unref((logind)->slots[slot]);                           \
                sd_bus_call_method_async((logind)->bus, &(logind)->slots[slot], LOGIND_NAME, LOGIND_PATH,   \
                                         interface, method, callback, logind, __VA_ARGS__);                 \
        })

static void release_inhibitors(Logind *logind) {
        closep(&logind->sleep_fd);
        closep(&logind->shutdown_fd);
        logind->sleep_fd = logind->shutdown_fd = -1;
}

static bool is_denial(const sd_bus_error *error) {
        return sd_bus_error_has_names(error, SD_BUS_ERROR_ACCESS_DENIED,
                                      SD_BUS_ERROR_INTERACTIVE_AUTHORIZATION_REQUIRED);
}

static int on_inhibitor(sd_bus_message *reply, Logind *logind, int *kept) {
        const sd_bus_error *error = sd_bus_message_get_error(reply);
        int fd;

        if (is_denial(error) && !logind->told_of_hook)
                log_info(NULL, "logind does not delay sleep for gauged, as without polkit; the sleep hook "
                               "takes over");

        logind->told_of_hook |= is_denial(error);
        if (error || logind->going_down || sd_bus_message_read(reply, "h", &fd) < 0)
                return 0;

        closep(kept);
        *kept = fcntl(fd, F_DUPFD_CLOEXEC, 3);
        return 0;
}

static int on_sleep_inhibitor(sd_bus_message *reply, void *logind, sd_bus_error *unused) {
        return on_inhibitor(reply, logind, &((Logind *) logind)->sleep_fd);
}

static int on_shutdown_inhibitor(sd_bus_message *reply, void *logind, sd_bus_error *unused) {
        return on_inhibitor(reply, logind, &((Logind *) logind)->shutdown_fd);
}

/* One by one: for both at once, systemd 252 asks polkit about the lid switch. */
static void take_inhibitors(Logind *logind) {
        static const char why[] = "Saving battery history and handing the packs back";

        CALL(logind, SLOT_INHIBIT_SLEEP, LOGIND_INTERFACE, "Inhibit", on_sleep_inhibitor, "ssss", "sleep",
             "gauged", why, "delay");
        CALL(logind, SLOT_INHIBIT_SHUTDOWN, LOGIND_INTERFACE, "Inhibit", on_shutdown_inhibitor, "ssss",
             "shutdown", "gauged", why, "delay");
}

static int on_lid(sd_bus_message *reply, void *userdata, sd_bus_error *unused) {
        Logind *logind = userdata;
        int closed;

        if (sd_bus_message_is_method_error(reply, NULL) || sd_bus_message_read(reply, "v", "b", &closed) < 0)
                return 0;

        logind->lid_closed = closed;
        logind->lid_present |= logind->lid_closed;
        logind->callbacks->changed(logind->userdata);
        return 0;
}

static void ask_for_lid(Logind *logind) {
        CALL(logind, SLOT_LID, "org.freedesktop.DBus.Properties", "Get", on_lid, "ss", LOGIND_INTERFACE,
             "LidClosed");
}

static int on_properties(sd_bus_message *signal, void *logind, sd_bus_error *unused) {
        ask_for_lid(logind);
        return 0;
}

/* Only "na" says that the machine cannot. "no" is mostly about permission, which root has. */
static int on_can(sd_bus_message *reply, Logind *logind, bool *can) {
        const char *answer = "na";

        if (is_denial(sd_bus_message_get_error(reply)))
                answer = "no";
        else if (!sd_bus_message_is_method_error(reply, NULL))
                (void) sd_bus_message_read(reply, "s", &answer);

        *can = !streq(answer, "na") && (!streq(answer, "no") || root_action_is_available());
        logind->callbacks->changed(logind->userdata);
        return 0;
}

static int on_can_hibernate(sd_bus_message *reply, void *logind, sd_bus_error *unused) {
        return on_can(reply, logind, &((Logind *) logind)->can_hibernate);
}

static int on_can_hybrid_sleep(sd_bus_message *reply, void *logind, sd_bus_error *unused) {
        return on_can(reply, logind, &((Logind *) logind)->can_hybrid_sleep);
}

static void ask_for_everything(Logind *logind) {
        take_inhibitors(logind);
        ask_for_lid(logind);
        CALL(logind, SLOT_CAN_HIBERNATE, LOGIND_INTERFACE, "CanHibernate", on_can_hibernate, NULL);
        CALL(logind, SLOT_CAN_HYBRID_SLEEP, LOGIND_INTERFACE, "CanHybridSleep", on_can_hybrid_sleep, NULL);
}

static int on_owner(sd_bus_message *signal, void *logind, sd_bus_error *unused) {
        const char *name, *former, *owner;

        if (sd_bus_message_read(signal, "sss", &name, &former, &owner) >= 0 && *owner)
                ask_for_everything(logind);
        return 0;
}

/* sd-bus does not check a well-known sender, and anybody may send a signal straight to us. */
static bool is_broadcast(sd_bus_message *signal) {
        return !sd_bus_message_get_destination(signal);
}

static int on_prepare(sd_bus_message *signal, void *userdata, sd_bus_error *unused) {
        Logind *logind = userdata;
        int starts;

        if (!is_broadcast(signal) || sd_bus_message_read(signal, "b", &starts) < 0)
                return 0;

        logind->going_down = starts;
        if (starts)
                logind->callbacks->going_down(logind->userdata);
        else {
                ask_for_everything(logind);
                logind->callbacks->resumed(logind->userdata);
        }

        return 0;
}

/* SW_LID is bit 0 of the switches that an input device has. */
static bool has_lid_switch(void) {
        glob_t found;
        bool any = false;

        if (glob("/sys/class/input/input*/capabilities/sw", 0, NULL, &found) != 0)
                return false;

        for (size_t i = 0; i < found.gl_pathc && !any; i++) {
                g_autofree char *mask = NULL;

                any = g_file_get_contents(found.gl_pathv[i], &mask, NULL, NULL) &&
                      (g_ascii_strtoull(mask, NULL, 16) & 1);
        }

        globfree(&found);
        return any;
}

int logind_new(sd_bus *bus, const LogindCallbacks *callbacks, void *userdata, Logind **ret) {
        Logind *logind = g_new(Logind, 1);
        sd_bus_slot **slots = logind->slots;

        *logind = (Logind){
                bus, callbacks, userdata, .sleep_fd = -1, .shutdown_fd = -1, .lid_present = has_lid_switch()
        };

        int r = sd_bus_add_match_async(
                bus, &slots[SLOT_OWNER],
                "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='" LOGIND_NAME
                "'",
                on_owner, NULL, logind);
        if (r >= 0)
                r = sd_bus_match_signal_async(bus, &slots[SLOT_SLEEP], LOGIND_NAME, LOGIND_PATH,
                                              LOGIND_INTERFACE, "PrepareForSleep", on_prepare, NULL, logind);
        if (r >= 0)
                r = sd_bus_match_signal_async(bus, &slots[SLOT_SHUTDOWN], LOGIND_NAME, LOGIND_PATH,
                                              LOGIND_INTERFACE, "PrepareForShutdown", on_prepare, NULL,
                                              logind);
        if (r >= 0)
                r = sd_bus_match_signal_async(bus, &slots[SLOT_PROPERTIES], LOGIND_NAME, LOGIND_PATH,
                                              "org.freedesktop.DBus.Properties", "PropertiesChanged",
                                              on_properties, NULL, logind);
        if (r < 0) {
                logind_free(logind);
                return r;
        }

        ask_for_everything(logind);
        *ret = logind;
        return 0;
}

void logind_free(Logind *logind) {
        for (size_t i = 0; i < SLOT_COUNT; i++)
                sd_bus_slot_unref(logind->slots[i]);

        release_inhibitors(logind);
        g_free(logind);
}

void logind_ready_to_go(Logind *logind) {
        if (logind->going_down)
                release_inhibitors(logind);
}

CriticalAction logind_possible_action(const Logind *logind, CriticalAction wanted) {
        if (wanted == CRITICAL_HYBRID_SLEEP && !logind->can_hybrid_sleep)
                wanted = CRITICAL_HIBERNATE;

        return wanted == CRITICAL_HIBERNATE && !logind->can_hibernate ? CRITICAL_POWER_OFF : wanted;
}

static int on_acted(sd_bus_message *reply, void *userdata, sd_bus_error *unused) {
        const sd_bus_error *error = sd_bus_message_get_error(reply);
        Logind *logind = userdata;

        if (!error)
                return 0;

        /* For a power-off there is nothing further to fall back on, whatever the cause. */
        if ((is_denial(error) || logind->acting == CRITICAL_POWER_OFF) &&
            root_action_request(logind->acting) >= 0)
                log_info(NULL, "logind refuses %s (%s); asked gauged-action.service",
                         critical_action_to_string(logind->acting), error->message ?: error->name);
        else
                logind->callbacks->action_failed(logind->userdata, logind->acting, error);

        return 0;
}

void logind_act(Logind *logind, CriticalAction action) {
        logind->acting = action;
        CALL(logind, SLOT_ACTION, LOGIND_INTERFACE,
             action == CRITICAL_HYBRID_SLEEP ? "HybridSleep"
             : action == CRITICAL_HIBERNATE  ? "Hibernate"
                                             : "PowerOff",
             on_acted, "b", false);
}

void logind_check_lid(Logind *logind) {
        if (logind->lid_present)
                ask_for_lid(logind);
}

bool logind_lid_is_closed(const Logind *logind) {
        return logind->lid_closed;
}

bool logind_lid_is_present(const Logind *logind) {
        return logind->lid_present;
}
