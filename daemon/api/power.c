#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"
#include "daemon/api/request.h"
#include "daemon/manager.h"
#include "daemon/quiet.h"
#include "daemon/worker/power-jobs.h"

static PowerJob *attach_job(Request *request, const char *confirmation) {
        return request_attach(request, final_act_new(sizeof(PowerJob), confirmation, false), final_act_free,
                              NULL);
}

static int set_hibernation(Request *request, Battery *battery, GError **error) {
        int allowed;

        int r = sd_bus_message_read(request->call, "b", &allowed);
        if (r < 0)
                return r;

        attach_job(request, "")->hibernate = allowed;
        request->change =
                event_make(EVENT_CHANGE, "hibernation", "%s hibernation", allowed ? "allowed" : "forbade");
        return request_submit(request, battery, power_job_hibernation);
}

static int restart(Request *request, Battery *battery, GError **error) {
        request->change = event_make(EVENT_CHANGE, "restart", "restarted the gauge");
        return request_save_and_submit(request, power_job_restart);
}

static int quick_start(Request *request, Battery *battery, GError **error) {
        request->change = event_make(EVENT_CHANGE, "quick-start", "had the charge estimated afresh");
        return request_submit(request, battery, power_job_quick_start);
}

static int read_confirmation(Request *request, PowerJob **ret) {
        const char *confirmation;

        int r = sd_bus_message_read(request->call, "s", &confirmation);
        if (r >= 0)
                *ret = attach_job(request, confirmation);

        return r;
}

static int reset(Request *request, Battery *battery, GError **error) {
        PowerJob *job;

        int r = read_confirmation(request, &job);
        if (r < 0)
                return r;

        request->change = event_make(EVENT_CHANGE, "full-reset", "reset the chip");
        return request_save_and_submit(request, power_job_reset);
}

static int check_has_link(const Battery *battery, GError **error) {
        return battery->status.capabilities & CAPABILITY_LINK
                       ? 0
                       : error_set(error, -EOPNOTSUPP, "Only a MAX20357 can do that; use reset or shutdown");
}

static int reset_device(Request *request, Battery *battery, GError **error) {
        static const char *const kinds[] = { "soft", "hard", "both", NULL };
        const char *kind;
        PowerJob *job;

        int r = sd_bus_message_read(request->call, "s", &kind);
        if (r >= 0)
                r = read_confirmation(request, &job);
        if (r >= 0)
                r = check_has_link(battery, error);
        if (r >= 0)
                r = word_parse(kind, kinds, error);
        if (r < 0)
                return r;

        job->reset_kind = RESET_SOFT + r;
        request->change = event_make(EVENT_CHANGE, "device-reset", "reset the device (%s)", kinds[r]);
        return request_save_and_submit(request, power_job_reset_device);
}

static int power_down(Request *request, Battery *battery, bool switch_off, GError **error) {
        const GPtrArray *batteries = request->manager->batteries;
        PowerJob *job;

        for (unsigned i = 0; i < batteries->len; i++) {
                const Battery *other = batteries->pdata[i];

                if (other != battery && streq(other->config->bus, battery->config->bus))
                        return error_set(error, -EOPNOTSUPP,
                                         "Polling '%s' on the same bus would wake this chip; take it out of "
                                         "the configuration first",
                                         other->config->name);
        }

        int r = read_confirmation(request, &job);
        if (r < 0)
                return r;

        job->switch_off = switch_off;
        request->change = event_make(EVENT_CHANGE, "shutdown",
                                     switch_off ? "switched the device off" : "shut the chip down");
        return request_save_and_submit(request, power_job_shut_down);
}

static int shut_down(Request *request, Battery *battery, GError **error) {
        return power_down(request, battery, false, error);
}

static int switch_off(Request *request, Battery *battery, GError **error) {
        int r = check_has_link(battery, error);

        return r < 0 ? r : power_down(request, battery, true, error);
}

static int wake(Request *request, Battery *battery, GError **error) {
        request_attach(request, quiet_note_new(request->manager->state_directory, battery->config, false),
                       g_free, NULL);
        request->change = event_make(EVENT_CHANGE, "wake", "had the chip looked for again");

        gauge_wake(battery->gauge);
        return request_store(request, state_file_write);
}

static int override_fets(Request *request, Battery *battery, GError **error) {
        int charge_off, discharge_off;
        const char *confirmation;

        int r = sd_bus_message_read(request->call, "bbs", &charge_off, &discharge_off, &confirmation);
        if (r < 0)
                return r;

        PowerJob *job = attach_job(request, confirmation);

        job->charge_off = charge_off;
        job->discharge_off = discharge_off;
        request->change =
                event_make(EVENT_CHANGE, "fets", "set the charge FET to %s and the discharge FET to %s",
                           charge_off ? "off" : "auto", discharge_off ? "off" : "auto");
        return discharge_off ? request_save_and_submit(request, power_job_fets)
                             : request_submit(request, battery, power_job_fets);
}

static int method_override_fets(sd_bus_message *call, void *battery, sd_bus_error *error) {
        int charge_off, discharge_off;

        int r = sd_bus_message_read(call, "bb", &charge_off, &discharge_off);
        if (r >= 0)
                r = sd_bus_message_rewind(call, true);

        return r < 0 ? r
                     : request_start(call, battery,
                                     discharge_off ? ACTION_IRREVERSIBLE : ACTION_CONTROL_CHARGING,
                                     override_fets, error);
}

DEFINE_REQUEST_METHOD(set_hibernation, ACTION_CHANGE_SETTINGS)
DEFINE_REQUEST_METHOD(restart, ACTION_CHANGE_SETTINGS)
DEFINE_REQUEST_METHOD(quick_start, ACTION_CHANGE_SETTINGS)
DEFINE_REQUEST_METHOD(reset, ACTION_IRREVERSIBLE)
DEFINE_REQUEST_METHOD(shut_down, ACTION_IRREVERSIBLE)
DEFINE_REQUEST_METHOD(reset_device, ACTION_IRREVERSIBLE)
DEFINE_REQUEST_METHOD(switch_off, ACTION_IRREVERSIBLE)
DEFINE_REQUEST_METHOD(wake, ACTION_CHANGE_SETTINGS)

static const sd_bus_vtable power_vtable[] = {
        SD_BUS_VTABLE_START(0),
        SD_BUS_METHOD_WITH_ARGS("SetHibernation", SD_BUS_ARGS("b", allowed), SD_BUS_NO_RESULT,
                                method_set_hibernation, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("Restart", NULL, NULL, method_restart, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("QuickStart", NULL, NULL, method_quick_start, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("Reset", SD_BUS_ARGS("s", confirmation), SD_BUS_NO_RESULT, method_reset,
                                SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("ShutDown", SD_BUS_ARGS("s", confirmation), SD_BUS_NO_RESULT,
                                method_shut_down, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("ResetDevice", SD_BUS_ARGS("s", kind, "s", confirmation), SD_BUS_NO_RESULT,
                                method_reset_device, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("SwitchOff", SD_BUS_ARGS("s", confirmation), SD_BUS_NO_RESULT,
                                method_switch_off, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("Wake", NULL, NULL, method_wake, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("OverrideFets",
                                SD_BUS_ARGS("b", charge_off, "b", discharge_off, "s", confirmation),
                                SD_BUS_NO_RESULT, method_override_fets, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_VTABLE_END,
};

const Interface power_interface = { GAUGED_NAME ".Power", power_vtable };
