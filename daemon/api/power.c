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

static int submit_confirmed(Request *request, GaugeWork work) {
        const char *confirmation;

        int r = sd_bus_message_read(request->call, "s", &confirmation);
        if (r < 0)
                return r;

        attach_job(request, confirmation);
        return request_save_and_submit(request, work);
}

static int reset(Request *request, Battery *battery, GError **error) {
        request->change = event_make(EVENT_CHANGE, "full-reset", "reset the chip");
        return submit_confirmed(request, power_job_reset);
}

static int shut_down(Request *request, Battery *battery, GError **error) {
        const GPtrArray *batteries = request->manager->batteries;

        for (unsigned i = 0; i < batteries->len; i++) {
                const Battery *other = batteries->pdata[i];

                if (other != battery && streq(other->config->bus, battery->config->bus))
                        return error_set(error, -EOPNOTSUPP,
                                         "Polling '%s' on the same bus would wake this chip; take it out of "
                                         "the configuration first",
                                         other->config->name);
        }

        request->change = event_make(EVENT_CHANGE, "shutdown", "shut the chip down");
        return submit_confirmed(request, power_job_shut_down);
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
        SD_BUS_METHOD("Wake", NULL, NULL, method_wake, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("OverrideFets",
                                SD_BUS_ARGS("b", charge_off, "b", discharge_off, "s", confirmation),
                                SD_BUS_NO_RESULT, method_override_fets, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_VTABLE_END,
};

const Interface power_interface = { GAUGED_NAME ".Power", power_vtable };
