#include "clients/indicator/low-charge.h"

#include "clients/shared/time-text.h"

#define TOPIC "low-charge"

static char *advice_for(GaugedSupply *supply, bool counting_down) {
        /* A warning in spite of a charger means that the load takes more than it gives. */
        const char *advice = g_strcmp0(gauged_supply_get_charger(supply), "online") == 0
                                     ? "The charger does not keep up with the load."
                                     : "Plug in the charger.";
        if (!counting_down)
                return g_strdup(advice);

        int64_t left_usec = MAX(gauged_supply_get_action_time_usec(supply) - g_get_real_time(), 0);
        g_autofree char *left = duration_format(divide_rounded(left_usec, USEC_PER_SEC) * USEC_PER_SEC);
        bool powers_off = g_strcmp0(gauged_supply_get_critical_action(supply), "power-off") == 0;

        return g_strdup_printf("The system will %s in %s. %s", powers_off ? "power off" : "hibernate", left,
                               advice);
}

/* A daemon that has just started says "none" until it has seen a few samples. That is no recovery. */
static bool has_recovered(const LowCharge *told, const Charge *charge) {
        return charge->state == STATE_CHARGING || charge->state == STATE_FULL ||
               charge->state == STATE_IDLE || charge->percentage > told->percentage + 1;
}

void low_charge_update(LowCharge *told, Notifier *notifier, const PanelView *view, GaugedSupply *supply) {
        static const char *const summaries[WARNING_COUNT] = {
                [WARNING_LOW] = "Battery low",
                [WARNING_CRITICAL] = "Battery critically low",
                [WARNING_ACTION] = "Battery empty",
        };
        bool counting_down = view->level == WARNING_ACTION &&
                             gauged_supply_get_action_time_usec(supply) > 0 &&
                             g_strcmp0(gauged_supply_get_critical_action(supply), "none") != 0;

        if (view->level > told->level || (counting_down && !told->counting_down)) {
                g_autofree char *advice = advice_for(supply, counting_down);
                g_autofree char *body = g_strdup_printf("%s. %s", view->headline, advice);

                notifier_show(notifier, TOPIC,
                              view->level == WARNING_LOW ? URGENCY_NORMAL : URGENCY_CRITICAL,
                              view->icon_name, summaries[view->level], body);
                *told = (LowCharge){ view->level, view->charge.percentage, counting_down };
        } else if (view->level < told->level && has_recovered(told, &view->charge)) {
                notifier_withdraw(notifier, TOPIC);
                *told = (LowCharge){ view->level, view->charge.percentage };
        } else if (told->counting_down && !counting_down) {
                notifier_withdraw(notifier, TOPIC);
                told->counting_down = false;
        }
}
