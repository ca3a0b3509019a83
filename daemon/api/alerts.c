#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"
#include "daemon/api/request.h"
#include "daemon/battery-limits.h"

static int read_limit(sd_bus_message *call, LimitOverrides *overrides, GString *description,
                      GError **error) {
        const char *name;
        double number;

        int r = sd_bus_message_read(call, "{sd}", &name, &number);
        if (r <= 0)
                return r;

        int limit = word_parse(name, limit_names, error);
        if (limit < 0)
                return limit;

        const Quantity *quantity = &limit_quantities[limit];
        bool off = isnan(number) || (limit == LIMIT_PERCENT_STEP && number == 0);
        if (!off && !(number * (double) UNIT >= (double) quantity->min &&
                      number * (double) UNIT <= (double) quantity->max)) {
                g_autofree char *min = quantity_format(quantity->min, quantity->dimension);
                g_autofree char *max = quantity_format(quantity->max, quantity->dimension);

                return error_set(error, -ERANGE, "%s of %g is out of range; use %s to %s, or NaN for none",
                                 name, number, min, max);
        }

        overrides->given[limit] = true;
        overrides->limits.values[limit] = off ? (Value){} : value_of(llround(number * (double) UNIT));

        g_autofree char *text = quantity_format(overrides->limits.values[limit].nano, quantity->dimension);
        g_string_append_printf(description, " %s=%s", limit_names[limit], off ? "off" : text);
        return 1;
}

static int set_limits(Request *request, Battery *battery, GError **error) {
        g_autoptr(GString) description = g_string_new(NULL);
        LimitOverrides overrides = battery->overrides;

        int r = sd_bus_message_enter_container(request->call, 'a', "{sd}");
        while (r > 0)
                r = read_limit(request->call, &overrides, description, error);
        if (r < 0)
                return r;

        request->change = event_make(EVENT_CHANGE, "limits", "set the limits%s", description->str);
        return battery_override_limits(battery, &overrides, request_finish, request, error);
}

static int reset_limits(Request *request, Battery *battery, GError **error) {
        request->change = event_make(EVENT_CHANGE, "limits", "reset the limits to the configuration");
        return battery_override_limits(battery, &(LimitOverrides){}, request_finish, request, error);
}

DEFINE_REQUEST_METHOD(set_limits, ACTION_CHANGE_SETTINGS)
DEFINE_REQUEST_METHOD(reset_limits, ACTION_CHANGE_SETTINGS)

static const sd_bus_vtable alerts_vtable[] = {
        SD_BUS_VTABLE_START(0),
        PROPERTY("Limits", "a{sd}", limits, offsetof(Battery, orders.limits)),
        PROPERTY("Active", "as", names, STATUS(active_alerts)),
        PROPERTY("Delivery", "s", literal, offsetof(Battery, delivery)),
        PROPERTY("DeliveryProblem", "s", text, offsetof(Battery, delivery_problem)),
        SD_BUS_METHOD_WITH_ARGS("SetLimits", SD_BUS_ARGS("a{sd}", limits), SD_BUS_NO_RESULT,
                                method_set_limits, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("ResetLimits", NULL, NULL, method_reset_limits, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_SIGNAL_WITH_ARGS("Alert",
                                SD_BUS_ARGS("s", name, "s", detail, "s", phase, "d", value, "s", text), 0),
        SD_BUS_VTABLE_END,
};

const Interface alerts_interface = { GAUGED_NAME ".Alerts", alerts_vtable };
