#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"
#include "daemon/api/request.h"
#include "daemon/worker/link-jobs.h"
#include "daemon/worker/plain-jobs.h"

#define CHARGE(member) offsetof(Battery, charge.member)

/* NaN is unknown. What is beyond any cell becomes a value that every check refuses. */
static Value value_from(double number) {
        return isnan(number) ? (Value){} : value_of(llround(CLAMP(number, -1e6, 1e6) * (double) UNIT));
}

static int finish_after_poll(Request *request, Battery *battery) {
        if (battery->status.present && !battery->status.stale && !battery->status.details.link.transfer)
                return request_submit(request, battery, job_poll);

        request_finish(request, 0, NULL);
        return 0;
}

static int set_manual(Request *request, Battery *battery, GError **error) {
        double amps, volts;
        uint32_t seconds;

        int r = sd_bus_message_read(request->call, "ddu", &amps, &volts, &seconds);
        if (r >= 0)
                r = charge_set_manual(battery, value_from(amps), value_from(volts), seconds * USEC_PER_SEC,
                                      error);
        if (r < 0)
                return r;

        g_autofree char *current =
                isnan(amps) ? NULL : quantity_format(value_from(amps).nano, DIMENSION_CURRENT);
        g_autofree char *voltage =
                isnan(volts) ? NULL : quantity_format(value_from(volts).nano, DIMENSION_VOLTAGE);

        request->change = event_make(EVENT_CHANGE, "manual", "limited charging to %s%s%s", current ?: "",
                                     current && voltage ? " and " : "", voltage ?: "");
        return finish_after_poll(request, battery);
}

static int clear_manual(Request *request, Battery *battery, GError **error) {
        charge_end_manual(battery, NULL);
        request->change = event_make(EVENT_CHANGE, "manual", "ended manual charging");
        return finish_after_poll(request, battery);
}

static int change_limit(Request *request, Battery *battery, ChargeLimit limit, GError **error) {
        g_autofree char *stop = quantity_format(limit.stop_percent.nano, DIMENSION_PERCENT);
        g_autofree char *resume = quantity_format(limit.resume_percent.nano, DIMENSION_PERCENT);

        request->change =
                limit.full_once ? event_make(EVENT_CHANGE, "charge-limit", "asked for one full charge")
                : limit.enabled ? event_make(EVENT_CHANGE, "charge-limit",
                                             "set charging to stop at %s and resume at %s", stop, resume)
                                : event_make(EVENT_CHANGE, "charge-limit", "switched the charge limit off");
        return charge_set_limit(battery, &limit, request_finish, request, error);
}

static int set_limit(Request *request, Battery *battery, GError **error) {
        double stop, resume;

        int r = sd_bus_message_read(request->call, "dd", &stop, &resume);
        if (r < 0)
                return r;

        return change_limit(request, battery, charge_limit_make(value_from(stop), value_from(resume)),
                            error);
}

int enable_charge_limit(Request *request, Battery *battery, GError **error) {
        ChargeLimit limit = battery->charge.limit;
        int enabled;

        int r = sd_bus_message_read(request->call, "b", &enabled);
        if (r < 0)
                return r;

        limit.enabled = enabled;
        limit.full_once = false;
        return change_limit(request, battery, limit, error);
}

static int charge_full_once(Request *request, Battery *battery, GError **error) {
        ChargeLimit limit = battery->charge.limit;

        if (!limit.enabled)
                return error_set(error, -EINVAL,
                                 "There is no charge limit, so the battery charges to full anyway");

        limit.full_once = true;
        return change_limit(request, battery, limit, error);
}

static int clear_fault(Request *request, Battery *battery, GError **error) {
        request->change = event_make(EVENT_CHANGE, "charger", "cleared the charger's fault");
        return request_submit(request, battery, link_job_clear_fault);
}

static int append_presence(sd_bus_message *reply, const void *data) {
        return sd_bus_message_append(reply, "b", (int) ((const LinkJob *) data)->present);
}

static int test_presence(Request *request, Battery *battery, GError **error) {
        request_attach(request, link_job_new(), link_job_free, append_presence);
        return request_submit(request, battery, link_job_test_presence);
}

DEFINE_REQUEST_METHOD(clear_fault, ACTION_CONTROL_CHARGING)
DEFINE_REQUEST_METHOD(test_presence, ACTION_CONTROL_CHARGING)
DEFINE_REQUEST_METHOD(set_manual, ACTION_CONTROL_CHARGING)
DEFINE_REQUEST_METHOD(clear_manual, ACTION_CONTROL_CHARGING)
DEFINE_REQUEST_METHOD(set_limit, ACTION_CONTROL_CHARGING)
DEFINE_REQUEST_METHOD(enable_charge_limit, ACTION_CONTROL_CHARGING)
DEFINE_REQUEST_METHOD(charge_full_once, ACTION_CONTROL_CHARGING)

static const sd_bus_vtable charger_vtable[] = {
        SD_BUS_VTABLE_START(0),
        PROPERTY("State", "s", literal, STATUS(reading.charger.state)),
        PROPERTY("Zone", "s", literal, STATUS(reading.charger.zone)),
        PROPERTY("Fault", "s", literal, STATUS(reading.charger.fault)),
        PROPERTY("Restraints", "as", names, STATUS(reading.charger.restraints)),
        PROPERTY("Settings", "a{sd}", map, STATUS(reading.charger.settings)),
        PROPERTY("Step", "d", value, STATUS(reading.charger.step)),
        PROPERTY("TargetCurrentAmps", "d", value, STATUS(reading.charger.target_current_a)),
        PROPERTY("TargetVoltageVolts", "d", value, STATUS(reading.charger.target_voltage_v)),
        PROPERTY("ManualCurrentAmps", "d", value, CHARGE(manual_current_a)),
        PROPERTY("ManualVoltageVolts", "d", value, CHARGE(manual_voltage_v)),
        PROPERTY("LimitProblem", "s", literal, CHARGE(limit_problem)),
        PROPERTY("LimitEnabled", "b", bool, CHARGE(limit.enabled)),
        PROPERTY("LimitStopPercent", "d", value, CHARGE(limit.stop_percent)),
        PROPERTY("LimitResumePercent", "d", value, CHARGE(limit.resume_percent)),
        PROPERTY("FullOnce", "b", bool, CHARGE(limit.full_once)),
        PROPERTY("PendingCharge", "b", bool, CHARGE(holding)),
        SD_BUS_METHOD_WITH_ARGS("SetManual", SD_BUS_ARGS("d", amps, "d", volts, "u", seconds),
                                SD_BUS_NO_RESULT, method_set_manual, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("ClearManual", NULL, NULL, method_clear_manual, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("SetLimit", SD_BUS_ARGS("d", stop_percent, "d", resume_percent),
                                SD_BUS_NO_RESULT, method_set_limit, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("EnableLimit", SD_BUS_ARGS("b", enabled), SD_BUS_NO_RESULT,
                                method_enable_charge_limit, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("ChargeFullOnce", NULL, NULL, method_charge_full_once, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("ClearFault", NULL, NULL, method_clear_fault, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("TestPresence", SD_BUS_NO_ARGS, SD_BUS_RESULT("b", present),
                                method_test_presence, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_VTABLE_END,
};

const Interface charger_interface = { GAUGED_NAME ".Charger", charger_vtable, CAPABILITY_CHARGER };
