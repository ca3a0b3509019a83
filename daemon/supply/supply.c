#include "daemon/supply/supply.h"

#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"
#include "daemon/log.h"
#include "daemon/manager.h"
#include "daemon/upower/upower.h"

#define CONFIRM_USEC (600 * USEC_PER_MSEC)
#define CRITICAL_POLL_USEC (5 * USEC_PER_SEC)

/* If the machine still runs this long after the action, it is tried again. */
#define ACTION_RETRY_USEC (30 * USEC_PER_SEC)

/* logind only queues a sleep. One that fails later looks like a resume, and would be tried for ever. */
#define SLEEPS_MAX 2

static Presence any_charger(const Manager *manager) {
        bool any_offline = false, any_unknown = false;

        for (unsigned i = 0; i < manager->chargers->len; i++) {
                Presence presence = ((Charger *) manager->chargers->pdata[i])->presence;

                if (presence == PRESENCE_ONLINE)
                        return presence;

                any_offline |= presence == PRESENCE_OFFLINE;
                any_unknown |= presence == PRESENCE_UNKNOWN;
        }

        return any_offline && !any_unknown ? PRESENCE_OFFLINE : PRESENCE_UNKNOWN;
}

/* Yields whether each of them has been polled since the last time that this was so. */
static bool combine(Supply *supply, Estimate *ret) {
        const GPtrArray *batteries = supply->manager->batteries;
        g_autofree Estimate *estimates = g_new0(Estimate, batteries->len + 1);
        bool all_fresh = true, any_fresh = false;

        for (unsigned i = 0; i < batteries->len; i++) {
                const Battery *battery = batteries->pdata[i];

                if (!battery->config->powers_system)
                        continue;

                estimates[i] = battery->estimate;
                any_fresh |= battery->is_fresh;
                all_fresh &= battery->is_fresh || (battery->polled && !battery->status.present);
        }

        for (unsigned i = 0; i < batteries->len && all_fresh; i++)
                ((Battery *) batteries->pdata[i])->is_fresh = false;

        *ret = estimates_combine(estimates, batteries->len);
        return all_fresh && (any_fresh || !ret->present);
}

/* Events belong to batteries, so each of those concerned gets it. */
static void record(Supply *supply, Event event) {
        const GPtrArray *batteries = supply->manager->batteries;

        for (unsigned i = 0; i < batteries->len; i++) {
                Battery *battery = batteries->pdata[i];

                if (battery->config->powers_system && battery->status.present)
                        battery_record_event(battery, &event);
        }
}

static void poll_all(void *userdata) {
        const GPtrArray *batteries = ((Supply *) userdata)->manager->batteries;

        for (unsigned i = 0; i < batteries->len; i++)
                gauge_poll_now(((Battery *) batteries->pdata[i])->gauge, 0);
}

static void start_grace(Supply *supply, int64_t usec) {
        supply->grace_is_over = false;
        supply->status.action_realtime_usec = clock_usec(CLOCK_REALTIME) + usec;
        timer_start(&supply->grace, usec);
}

/* The action waits for one more sample, so that it never rests on an old one. */
static void on_grace_over(void *userdata) {
        ((Supply *) userdata)->grace_is_over = true;
        poll_all(userdata);
}

/* Asked again after each wait: a charger or a reload may have called the action off. */
static bool action_is_wanted(const Supply *supply) {
        return supply->warning.level == LEVEL_ACTION && supply->status.action != CRITICAL_NONE;
}

static void on_saved(void *userdata) {
        Manager *manager = userdata;
        Supply *supply = &manager->supply;

        if (manager->stopping)
                return;

        supply->acting = false;
        if (action_is_wanted(supply))
                logind_act(manager->logind,
                           supply->n_actions++ < SLEEPS_MAX ? supply->status.action : CRITICAL_POWER_OFF);
}

static void act(Supply *supply) {
        record(supply, event_make(EVENT_POWER, "critical-action", "the battery is empty; asking for %s",
                                  supply->status.action_name));
        start_grace(supply, ACTION_RETRY_USEC);
        supply->acting = true;
        checkpoint_start(supply->manager, on_saved, supply->manager);
}

void supply_action_failed(Supply *supply, CriticalAction action, const sd_bus_error *error) {
        log_error(NULL, "logind refuses %s: %s", critical_action_to_string(action),
                  error->message ?: error->name);

        if (action != CRITICAL_POWER_OFF && action_is_wanted(supply))
                logind_act(supply->manager->logind,
                           logind_possible_action(supply->manager->logind, action - 1));
}

static void change_level(Supply *supply) {
        const DesktopConfig *config = &supply->manager->config->desktop;
        SupplyStatus *status = &supply->status;
        Event event = event_make(EVENT_POWER, "warning-level", "the warning level is now %s%s",
                                 level_to_string(supply->warning.level),
                                 supply->warning.level == LEVEL_ACTION && status->estimate.below_floor
                                         ? ", by the voltage"
                                         : "");

        event.detail = level_to_string(supply->warning.level);
        event.value = status->estimate.percentage;
        record(supply, event);

        status->level = supply->warning.level;
        status->action_realtime_usec = 0;
        supply->grace_is_over = false;
        timer_stop(&supply->grace);
        if (status->level == LEVEL_ACTION && status->action != CRITICAL_NONE)
                start_grace(supply, config->action_delay_usec);
}

void supply_update(Supply *supply) {
        Manager *manager = supply->manager;
        const DesktopConfig *config = &manager->config->desktop;
        SupplyStatus *status = &supply->status;
        const SupplyStatus before = *status;

        if (manager->stopping)
                return;

        bool is_new_sample = combine(supply, &status->estimate);
        status->charger = any_charger(manager);
        status->action = logind_possible_action(manager->logind, config->critical_action);
        status->action_name = critical_action_to_string(status->action);

        if (is_new_sample)
                supply->warning = warning_next(supply->warning, config->level_percentages, &status->estimate,
                                               status->charger, now_usec());
        if (is_new_sample)
                logind_check_lid(manager->logind);
        if (supply->warning.level < LEVEL_CRITICAL)
                supply->n_actions = 0;
        if (supply->warning.level != status->level ||
            (status->level == LEVEL_ACTION &&
             (before.action == CRITICAL_NONE) != (status->action == CRITICAL_NONE)))
                change_level(supply);

        /* The average lags behind a charger that was plugged in a moment ago. */
        if (is_new_sample && supply->grace_is_over && !supply->acting &&
            status->estimate.latest_power_nw <= 0)
                act(supply);

        if (is_new_sample &&
            (supply->warning.n_worse > 0 || supply->grace_is_over || status->level >= LEVEL_CRITICAL))
                timer_start(&supply->look_again, supply->warning.n_worse > 0 || supply->grace_is_over
                                                         ? CONFIRM_USEC
                                                         : CRITICAL_POLL_USEC);

        status->charger_name = presence_to_string(status->charger);
        status->level_name = level_to_string(status->level);
        properties_emit_changes(manager->bus, GAUGED_PATH, supply_interface.name, supply_interface.vtable,
                                &before, status);
        upower_supply_changed(manager->upower);
}

void supply_start_afresh(Supply *supply) {
        const GPtrArray *batteries = supply->manager->batteries;

        for (unsigned i = 0; i < batteries->len; i++) {
                Battery *battery = batteries->pdata[i];

                estimator_interrupt(&battery->estimator, clock_usec(CLOCK_BOOTTIME));
                battery->is_fresh = false;
        }

        supply->warning = (Warning){ MIN(supply->warning.level, LEVEL_CRITICAL) };
        supply_update(supply);

        /* Now, and again when the chips have measured what is new. */
        poll_all(supply);
        timer_start(&supply->look_again, CONFIRM_USEC);
}

int supply_init(Supply *supply, Manager *manager) {
        *supply = (Supply){ .manager = manager, .status.action = CRITICAL_NONE };

        int r = timer_init(&supply->look_again, manager->event, poll_all, supply);
        if (r >= 0)
                r = timer_init(&supply->grace, manager->event, on_grace_over, supply);
        if (r < 0)
                return r;

        return sd_bus_add_object_vtable(manager->bus, &supply->slot, GAUGED_PATH, supply_interface.name,
                                        supply_interface.vtable, &supply->status);
}

void supply_done(Supply *supply) {
        timer_done(&supply->look_again);
        timer_done(&supply->grace);
        sd_bus_slot_unref(supply->slot);
}
