#include "daemon/log.h"
#include "daemon/worker/gauge-private.h"

#define HEARTBEAT_USEC (500 * USEC_PER_MSEC)

/* A missed beat is made up for well before the chip's 1.4 s are over. */
#define RETRY_USEC (100 * USEC_PER_MSEC)

static bool any_order(const ControlOrders *orders) {
        return orders->parallel || orders->switch_off_charge || orders->watchdog ||
               orders->current_a.known || orders->voltage_v.known;
}

static void apply(Gauge *gauge, const ControlOrders *orders) {
        Controller *controller = &gauge->controller;

        controller->engaged |= any_order(orders);
        if (!controller->engaged)
                return;

        int r = chip_control_apply(gauge->chip, orders, now_usec());
        if (r == -EPERM && !controller->complained)
                log_warning(gauge->config->name,
                            "the chip does not take the settings for charge control; it may be locked");

        controller->complained |= r == -EPERM;
        controller->engaged = any_order(orders) || r != 0 || chip_control_state(gauge->chip).manual;
}

/* An order to charge is good only for a moment: a main loop that has stopped deciding must not keep it
 * alive. */
static ChargeOrders orders_in_force(const Controller *controller) {
        ChargeOrders orders = controller->orders;

        if (orders.heartbeat && now_usec() >= orders.valid_until_usec)
                orders.heartbeat = orders.chip.block_discharge = false;

        return orders;
}

static void beat(Gauge *gauge, bool wanted) {
        Controller *controller = &gauge->controller;
        bool was_beating = controller->beating;

        if (wanted ? was_beating && now_usec() < controller->beat_due_usec : !was_beating)
                return;

        int64_t began_usec = now_usec();
        int r = chip_heartbeat(gauge->chip, wanted);

        controller->beating = wanted;
        controller->beat_due_usec = began_usec + (r < 0 ? RETRY_USEC : HEARTBEAT_USEC);
        if (wanted != was_beating)
                gauge->poll_due_usec = 0;
}

int64_t control_serve(Gauge *gauge) {
        Controller *controller = &gauge->controller;

        if (!gauge->chip || gauge->chip_lost || gauge->finishing || gauge->stopping) {
                controller->beating = false;
                return INT64_MAX;
        }

        /* What a crash left is undone first, and a reset is dealt with. Letting go needs neither. */
        ChargeOrders orders = orders_in_force(controller);
        if (any_order(&orders.chip) && (!gauge->keeper.put_back || !keeper_is_settled(&gauge->keeper))) {
                controller->beating = false;
                return INT64_MAX;
        }

        /* Charging stops before a block is lifted, and a block is set before charging starts. */
        if (!orders.heartbeat && controller->beating) {
                beat(gauge, false);
                controller->is_due = true;
        }

        if (controller->is_due) {
                controller->is_due = false;
                apply(gauge, &orders.chip);
        }

        ControlState state = orders.heartbeat ? chip_control_state(gauge->chip) : (ControlState){};
        beat(gauge, state.parallel && state.discharge_blocked == orders.chip.block_discharge);

        return controller->beating ? MIN(controller->beat_due_usec, orders.valid_until_usec) : INT64_MAX;
}

void control_finish(Gauge *gauge) {
        Controller *controller = &gauge->controller;
        g_autoptr(GError) error = NULL;

        if ((controller->engaged || gauge->tuner.overrides) && chip_put_back(gauge->chip, &error) < 0)
                log_warning(gauge->config->name, "%s; run 'gauged --restore' when it answers again",
                            error->message);

        controller->engaged = controller->beating = false;
}
