#include "clients/shared/panel-view.h"

#include "clients/shared/battery-view.h"
#include "clients/shared/time-text.h"
#include "common/quantity.h"

static const char *const level_names[WARNING_COUNT + 1] = { "none", "low", "critical", "action" };

static const Charge unknown_charge = { STATE_UNKNOWN, (double) NAN, (double) NAN, (double) NAN };

const char *warning_level_to_string(WarningLevel level) {
        return level_names[level];
}

bool alert_is_fault(const char *alert) {
        /* A charger that holds back is doing its job, and a limit on the charge is a reminder. */
        static const char *const harmless[] = { "charger", "charge-", "percent-step", "inserted" };

        for (size_t i = 0; i < G_N_ELEMENTS(harmless); i++)
                if (g_str_has_prefix(alert, harmless[i]))
                        return false;

        return true;
}

char *panel_escape(const char *text) {
        GString *out = g_string_new(text);

        g_string_replace(out, "&", "&amp;", 0);
        g_string_replace(out, "<", "&lt;", 0);
        g_string_replace(out, ">", "&gt;", 0);
        return g_string_free(out, FALSE);
}

/* By name, because the generated getters give 0 while the daemon is away. */
static double supply_number(GaugedSupply *supply, const char *property) {
        g_autoptr(GVariant) number = g_dbus_proxy_get_cached_property(G_DBUS_PROXY(supply), property);

        return number ? g_variant_get_double(number) : (double) NAN;
}

static Charge charge_of_supply(GaugedSupply *supply) {
        Charge charge = {
                .percentage = supply_number(supply, "Percentage"),
                .time_to_empty_s = supply_number(supply, "TimeToEmptySeconds"),
                .time_to_full_s = supply_number(supply, "TimeToFullSeconds"),
        };

        for (State state = 0; state < STATE_COUNT; state++)
                if (g_strcmp0(gauged_supply_get_state(supply), state_to_string(state)) == 0)
                        charge.state = state;

        return charge;
}

static Charge charge_of_battery(const BatteryView *battery) {
        return (Charge){
                .state = battery->reading.state,
                .percentage = value_to_double(battery->reading.percentage, UNIT),
                .time_to_empty_s = value_to_double(battery->reading.time_to_empty_s, UNIT),
                .time_to_full_s = value_to_double(battery->reading.time_to_full_s, UNIT),
        };
}

/* UPower's names, which themes have, less "-symbolic": a tray that does not recolour draws those black. */
static const char *icon_name_of(const Charge *charge, WarningLevel level) {
        bool charging = charge->state == STATE_CHARGING;

        if (isnan(charge->percentage))
                return "battery-missing";
        if (charge->state == STATE_FULL)
                return "battery-full-charged";
        if (charge->state == STATE_EMPTY)
                return "battery-empty";
        if (level != WARNING_NONE || charge->percentage < 10)
                return charging ? "battery-caution-charging" : "battery-caution";
        if (charge->percentage < 30)
                return charging ? "battery-low-charging" : "battery-low";
        if (charge->percentage < 60)
                return charging ? "battery-good-charging" : "battery-good";

        return charging ? "battery-full-charging" : "battery-full";
}

static void append_charge(GString *out, const Charge *charge) {
        if (isnan(charge->percentage))
                g_string_append(out, "charge unknown");
        else
                g_string_append_printf(out, "%ld %%", lround(charge->percentage));

        if (charge->state != STATE_UNKNOWN)
                g_string_append_printf(out, ", %s",
                                       charge->state == STATE_IDLE ? "not charging"
                                                                   : state_to_string(charge->state));
}

static void append_time(GString *out, double seconds, const char *words) {
        if (!isfinite(seconds))
                return;

        /* In whole minutes: an estimate is no better, and the panel redraws less. */
        g_autofree char *text = duration_format(MAX(llround(seconds / 60), 1) * USEC_PER_MINUTE);
        g_string_append_printf(out, ", %s %s", text, words);
}

static char *headline_of(const Charge *charge) {
        GString *out = g_string_new("Battery ");

        append_charge(out, charge);
        append_time(out, charge->time_to_empty_s, "left");
        append_time(out, charge->time_to_full_s, "until full");
        return g_string_free(out, FALSE);
}

/* Without a time: packs take turns, so that of one says little. */
static void append_battery(GString *out, const BatteryView *battery) {
        Charge charge = charge_of_battery(battery);

        g_string_append_printf(out, "%s%s: ", out->len > 0 ? "\n" : "", battery->name);
        if (!battery->present) {
                g_string_append(out, "not present");
                return;
        }

        append_charge(out, &charge);
        if (battery->stale)
                g_string_append(out, ", stale");
        if (!battery->trusted)
                g_string_append(out, ", uncertain");
        for (char **alert = battery->alerts; alert && *alert; alert++)
                g_string_append_printf(out, ", %s", *alert);
}

PanelView *panel_view_new(const PanelSource *source, const char *name) {
        g_autoptr(GPtrArray) batteries = battery_views_from_client(source->client, name);
        int level = word_parse(gauged_supply_get_warning_level(source->supply) ?: "", level_names, NULL);
        GString *details = g_string_new(NULL);
        PanelView *view = g_new(PanelView, 1);

        *view = (PanelView){ .charge = unknown_charge, .level = (WarningLevel) MAX(level, 0) };
        if (batteries->len > 0)
                view->charge =
                        name ? charge_of_battery(batteries->pdata[0]) : charge_of_supply(source->supply);
        else if (!client_daemon_is_running(source->client))
                g_string_append(details, "gauged is not running");
        else if (name)
                g_string_append_printf(details, "gauged has no battery '%s'", name);
        else
                g_string_append(details, "gauged has no batteries");

        for (unsigned i = 0; i < batteries->len; i++) {
                const BatteryView *battery = batteries->pdata[i];

                append_battery(details, battery);
                for (char **alert = battery->alerts; alert && *alert; alert++)
                        view->has_fault |= alert_is_fault(*alert);
        }

        view->icon_name = icon_name_of(&view->charge, view->level);
        view->headline = headline_of(&view->charge);
        view->details = g_string_free(details, FALSE);
        return view;
}

void panel_view_free(PanelView *view) {
        if (!view)
                return;

        g_free(view->headline);
        g_free(view->details);
        g_free(view);
}
