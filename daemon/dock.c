#include "daemon/api/battery-object.h"
#include "daemon/log.h"
#include "daemon/manager.h"
#include "daemon/upower/upower.h"

#define FEEDS_PER_TIMEOUT 4

/* From here through the bus's thread to the chip, so that either of them hanging starves it. */
static void feed(void *userdata) {
        Battery *battery = userdata;
        const LinkSettings *settings = &battery->config->chip.link;

        if (settings->watchdog == RESET_NONE)
                return;

        gauge_feed_watchdog(battery->gauge);
        timer_start(&battery->dock.feed,
                    (settings->watchdog_usec ?: WATCHDOG_DEFAULT_USEC) / FEEDS_PER_TIMEOUT);
}

static void remove_case(Battery *battery) {
        g_autofree Battery *case_battery = g_steal_pointer(&battery->dock.case_battery);

        if (!case_battery)
                return;

        upower_battery_removed(battery->manager->upower, case_battery);
        g_clear_pointer(&case_battery->object, battery_object_free);
        battery_config_unref(case_battery->config);
}

static void add_case(Battery *battery) {
        Battery *case_battery = battery->dock.case_battery = g_new0(Battery, 1);

        case_battery->manager = battery->manager;
        case_battery->config = battery_config_ref(battery->config->case_config);
        case_battery->status.read_only = true;

        int r = battery_object_new(case_battery, &case_battery->object);
        if (r < 0) {
                log_errno(r, "Cannot publish a case");
                remove_case(battery);
        }
}

void dock_update(Battery *battery) {
        const LinkReading *link = &battery->status.reading.link;

        if (!battery->dock.case_battery && link->state && battery->config->case_config)
                add_case(battery);

        Battery *case_battery = battery->dock.case_battery;
        if (!case_battery)
                return;

        BatteryStatus *status = &case_battery->status;
        *status = (BatteryStatus){
                .present = link->connected,
                .stale = battery->status.stale,
                .read_only = true,
                .trusted = link->case_percentage.known,
                .time = link->connected ? battery->status.time : (Timestamp){},
                .reading.percentage = link->case_percentage,
        };
        g_strlcpy(status->problem,
                  link->case_is_flat ? "The case's battery is flat; charge the case"
                  : !link->connected ? "There is no link to the case"
                  : !status->trusted ? "The case does not know its charge yet"
                                     : "",
                  sizeof(status->problem));

        battery_object_update(case_battery->object);
        upower_case_changed(battery->manager->upower, case_battery);
}

void dock_reconfigure(Battery *battery) {
        if (!battery->config->case_config)
                remove_case(battery);

        feed(battery);
}

int dock_init(Battery *battery) {
        return timer_init(&battery->dock.feed, battery->manager->event, feed, battery);
}

void dock_done(Battery *battery) {
        remove_case(battery);
        timer_done(&battery->dock.feed);
}
