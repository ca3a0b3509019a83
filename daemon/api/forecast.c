#include <math.h>

#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"
#include "daemon/api/request.h"
#include "daemon/worker/plain-jobs.h"

/* Beyond any chip's range, and within that of a Value. */
#define NUMBER_MAX 1e7

static int append_forecast(sd_bus_message *reply, const void *data) {
        const EstimateJob *job = data;

        return sd_bus_message_append(reply, "dddd", value_to_double(value_of(job->load_na), UNIT),
                                     value_to_double(job->forecast.time_to_empty_s, UNIT),
                                     value_to_double(job->forecast.percentage, UNIT),
                                     value_to_double(job->forecast.charge_ah, MILLI));
}

static int estimate(Request *request, Battery *battery, GError **error) {
        EstimateJob *job = request_attach(request, g_new0(EstimateJob, 1), g_free, append_forecast);
        double volts = value_to_double(battery->status.reading.voltage_v, UNIT), load;
        const char *unit;

        int r = sd_bus_message_read(request->call, "ds", &load, &unit);
        if (r < 0)
                return r;

        bool is_power = streq(unit, "W");
        if (!(load > 0 && load <= NUMBER_MAX) || !(is_power || streq(unit, "A")))
                return error_set(error, -EINVAL, "Give a load above zero, in A or W");
        if (is_power && !(volts >= 1))
                return error_set(error, -ENODATA, "The battery's voltage is unknown; give the load in A");

        job->load_na = llround((is_power ? load / volts : load) * (double) UNIT);
        return request_submit(request, battery, job_estimate);
}

static int set_temperature(Request *request, Battery *battery, GError **error) {
        Value *value = request_attach(request, g_new0(Value, 1), g_free, NULL);
        double celsius;

        int r = sd_bus_message_read(request->call, "d", &celsius);
        if (r < 0)
                return r;

        if (!isnan(celsius))
                *value = value_of(llround(CLAMP(celsius, -NUMBER_MAX, NUMBER_MAX) * (double) UNIT));

        return request_submit(request, battery, job_set_temperature);
}

DEFINE_REQUEST_METHOD(estimate, ACTION_NONE)
DEFINE_REQUEST_METHOD(set_temperature, ACTION_CHANGE_SETTINGS)

static const sd_bus_vtable forecast_vtable[] = {
        SD_BUS_VTABLE_START(0),
        PROPERTY("PeakPowerWatts", "d", value, STATUS(reading.dynamic_power.peak_w)),
        PROPERTY("SustainedPowerWatts", "d", value, STATUS(reading.dynamic_power.sustained_w)),
        PROPERTY("PeakCurrentAmps", "d", value, STATUS(reading.dynamic_power.peak_a)),
        PROPERTY("SustainedCurrentAmps", "d", value, STATUS(reading.dynamic_power.sustained_a)),
        PROPERTY("DynamicPowerProblem", "s", literal, STATUS(reading.dynamic_power.problem)),
        SD_BUS_METHOD_WITH_ARGS("Estimate", SD_BUS_ARGS("d", load, "s", unit),
                                SD_BUS_RESULT("d", amps, "d", time_to_empty, "d", percentage, "d", charge),
                                method_estimate, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("SetTemperature", SD_BUS_ARGS("d", temperature), SD_BUS_NO_RESULT,
                                method_set_temperature, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_VTABLE_END,
};

const Interface forecast_interface = { GAUGED_NAME ".Forecast", forecast_vtable };
