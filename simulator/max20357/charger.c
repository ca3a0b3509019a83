#include <math.h>

#include "simulator/max20357/device.h"
#include "simulator/max20357/jeita.h"

enum {
        INPUT_LIMIT = 0x32,
        SYS_MIN = 0x3d,
        CHG_THERMAL_LIMIT = 0x40,
        CHG_CUR_CC1 = 0x41,
        CHG_CUR_CC2 = 0x42,
        CHG_CNTL0 = 0x43,
        CHG_CNTL1 = 0x44,
        CHG_CNTL2 = 0x45,
        CHG_TMR = 0x46,
        CHG_CFG0 = 0x47,
        CHG_CTR1 = 0x50,
        CHG_CTR2 = 0x51,
};

/* Each names a register and a bit. */
#define WAKES_LINK MAIN_SYSTEM_CONFIG0, 7
#define RESETS_AT_BOOT MAIN_SYSTEM_CONFIG0, 3
#define LDO_ENABLED MAIN_SYSTEM_CONFIG0, 2
#define SYS_MIN_FORCED SYS_MIN, 4
#define AUTO_STOP CHG_CNTL0, 6
#define AUTO_RESTART CHG_CNTL0, 5
#define CC1_ROOM_ONLY CHG_CNTL0, 2
#define CC1_UNTIMED CHG_CNTL0, 1
#define CC1_ENABLED CHG_CNTL0, 0
#define RECHARGE_MONITORED CHG_CTR1, 7
#define TRACKS CHG_CTR1, 6
#define MERGES_STATUS CHG_CTR1, 5
#define SKIPS_MAINTAIN CHG_CTR1, 4
#define PULLS_DOWN CHG_CTR2, 6
#define FORCES_PRECHARGE CHG_CTR2, 5
#define RESTARTING MAIN_STATUS1, 6

#define CNTL0_ENABLED 7
#define CONFIG0_DOUBLED 4

#define LDO_CURRENT_MAX 0.2
#define BAT_UVLO 2.55
#define PRECHARGE_HYSTERESIS 0.12
#define THERMAL_MARGIN 3
#define TRACKING_STEPS 64
#define TRACKING_END 0.2

/* A resistive cell can make the chip hop between two phases without end. */
#define TRANSITIONS_MAX 8

/* What flows in one phase. */
typedef struct Flow {
        Derating derating;
        double nominal;     /* the current as programmed */
        double target;      /* the regulation voltage */
        double holding;     /* the charger's current that would keep BAT at the target */
        double current;     /* the charger's */
        double net;         /* the cell's */
        double voltage;     /* of BAT */
        bool holds_voltage; /* rather than a current */
        bool at_input_limit, folds_back;
} Flow;

static bool is_enabled(const Device *device) {
        return device_bit(device, CHG_CNTL0, CNTL0_ENABLED);
}

static bool is_charging(Phase phase) {
        return (phase >= PHASE_PRECHARGE && phase <= PHASE_MAINTAIN) || phase == PHASE_TRACKING;
}

static double current_factor(const Device *device) {
        return device_bit(device, MAIN_SYSTEM_CONFIG0, CONFIG0_DOUBLED) ? 2 : 1;
}

static double fast_current(const Device *device, unsigned reg) {
        unsigned code = device_field(device, reg, 6, 0), milliamperes = 5 + code;

        if (code >= 0x50)
                milliamperes = MIN(170 + 10 * (code - 0x50), 200);
        else if (code >= 0x3d)
                milliamperes = 70 + 5 * (code - 0x3d);

        return milliamperes * 1e-3 * current_factor(device);
}

static double done_current(const Device *device) {
        return 0.025 * BIT(device_field(device, CHG_CNTL2, 1, 0)) * fast_current(device, CHG_CUR_CC2);
}

static double nominal_current(const Device *device, Phase phase) {
        static const double precharge_shares[] = { 0.05, 0.1, 0.2, 0.3 };
        double fast = fast_current(device, phase == PHASE_CC1 ? CHG_CUR_CC1 : CHG_CUR_CC2);

        if (phase == PHASE_PRECHARGE)
                return fast * precharge_shares[device_field(device, CHG_CNTL2, 3, 2)];
        if (phase == PHASE_MAINTAIN)
                return done_current(device);

        return is_charging(phase) ? fast : 0;
}

static double precharge_voltage(const Device *device) {
        return 2.7 + 0.1 * device_field(device, CHG_CNTL2, 6, 4);
}

static double step_voltage(const Device *device) {
        return 3.8 + 0.05 * device_field(device, CHG_CFG0, 3, 0);
}

static double sys_min_voltage(const Device *device) {
        return 3 + 0.1 * device_field(device, SYS_MIN, 3, 0);
}

/* How far the die, which is as warm as the cell, is under its limit. */
static double thermal_headroom(const Device *device) {
        return 40 + 5 * device_field(device, CHG_THERMAL_LIMIT, 3, 0) - device->cell->terminals.temperature;
}

static bool has_input(const Device *device) {
        return device_is_on(device) && link_powers_charger(device);
}

static bool ldo_feeds_system(const Device *device) {
        double drop = 0.025 + 0.0125 * device_field(device, SYS_MIN, 7, 5);
        bool bypassed = device_bit(device, SYS_MIN_FORCED) && !device->cell->removed &&
                        cell_open_circuit_voltage(device->cell) - drop > sys_min_voltage(device);

        return device_bit(device, LDO_ENABLED) && !bypassed;
}

static Flow find_flow(const Device *device, Phase phase) {
        const Cell *cell = device->cell;
        double open_circuit = cell_open_circuit_voltage(cell), resistance = cell_resistance(cell);
        double load = device_powers_system(device) ? fmax(-cell->demand, 0) : 0, input = 0;
        Flow flow = {
                .derating = jeita_derating(device, phase == PHASE_CC1),
                .nominal = nominal_current(device, phase),
        };

        if (has_input(device) && device_powers_system(device) && !device->charger.overheated)
                input = (device_field(device, INPUT_LIMIT, 5, 0) + 1) * 3.125e-3 * current_factor(device);

        double fed = ldo_feeds_system(device) ? fmin(load, fmin(input, LDO_CURRENT_MAX)) : 0;
        double cooling = fmax(fmin(thermal_headroom(device) / THERMAL_MARGIN, 1), 0);
        bool derated = phase != PHASE_PRECHARGE && phase != PHASE_MAINTAIN;
        double allowed =
                fmin(flow.nominal * (derated ? flow.derating.current_share : 1) * cooling, input - fed);

        flow.target =
                fmin(4.05 + 0.01 * device_field(device, CHG_CNTL1, 5, 0), 4.6) - flow.derating.voltage_drop;
        flow.holding = cell->removed ? 0 : fmax((flow.target - open_circuit) / resistance + load - fed, 0);
        flow.holds_voltage = flow.holding < allowed;
        flow.current = fmin(flow.holding, allowed);
        if (phase == PHASE_TRACKING)
                flow.current -= fmod(flow.current, flow.nominal / TRACKING_STEPS);

        flow.at_input_limit = input > 0 && flow.current >= input - fed;
        flow.folds_back = is_charging(phase) && cooling < 1;
        flow.net = flow.current - (load - fed);

        if (!cell->removed)
                flow.voltage = open_circuit + flow.net * resistance;
        else if (allowed > 0)
                flow.voltage = flow.target;
        else
                flow.voltage = device_bit(device, PULLS_DOWN) ? 0 : device->charger.node_voltage;
        return flow;
}

static bool is_under_recharge(const Device *device, const Flow *flow) {
        return flow->voltage < flow->target - 0.05 * (1 + device_field(device, CHG_CNTL1, 7, 6));
}

static bool restarts_by_itself(const Device *device) {
        return is_enabled(device) && device_bit(device, AUTO_RESTART) &&
               device_bit(device, RECHARGE_MONITORED);
}

static Phase boot(Device *device) {
        device->charger.cycle = (ChargeCycle){};
        if (!device_bit(device, RESETS_AT_BOOT))
                return PHASE_PRECHARGE;

        /* ChgEn is among them. */
        device_load_defaults(device, CHG_THERMAL_LIMIT, CHG_CTR2);
        return PHASE_IDLE;
}

static bool has_expired(const Device *device, double seconds, unsigned low, double shortest_minutes) {
        return seconds >= 60 * shortest_minutes * BIT(device_field(device, CHG_TMR, low + 1, low));
}

static bool allows_cc1(const Device *device) {
        return device_bit(device, CC1_ENABLED) && !device->charger.cycle.step_done &&
               !(device_bit(device, CC1_ROOM_ONLY) && jeita_derating(device, true).outside_room);
}

/* Under this current the charge is complete. Tracking cannot go as low as IChgDone may be. */
static double end_current(const Device *device) {
        return device_bit(device, TRACKS) ? TRACKING_END * fast_current(device, CHG_CUR_CC2)
                                          : done_current(device);
}

static Phase after_precharge(Device *device, const Flow *flow) {
        ChargeCycle *cycle = &device->charger.cycle;

        if (has_expired(device, cycle->precharge_seconds, 4, 30))
                return PHASE_PRECHARGE_FAULT;
        if (device_bit(device, FORCES_PRECHARGE)) {
                cycle->forced = true;
                return PHASE_PRECHARGE;
        }
        if (cycle->forced)
                return boot(device);
        if (flow->voltage < precharge_voltage(device))
                return PHASE_PRECHARGE;

        cycle->precharge_seconds = cycle->cc1_seconds = 0;
        return allows_cc1(device) ? PHASE_CC1 : PHASE_CC2;
}

static Phase after_cc1(Device *device, const Flow *flow) {
        ChargeCycle *cycle = &device->charger.cycle;

        if (!device_bit(device, CC1_UNTIMED) && has_expired(device, cycle->cc1_seconds, 2, 30))
                cycle->step_done = cycle->cc1_timed_out = true;
        if (flow->voltage < precharge_voltage(device) - PRECHARGE_HYSTERESIS)
                cycle->step_done = true;

        bool stays = allows_cc1(device) && flow->voltage < step_voltage(device) && !flow->holds_voltage;
        return stays ? PHASE_CC1 : PHASE_CC2;
}

static Phase after_cc2(const Device *device, const Flow *flow) {
        double hysteresis = fmin(0.1 * (1 + device_field(device, CHG_CFG0, 6, 4)), 0.6);

        if (flow->holds_voltage)
                return device_bit(device, TRACKS) ? PHASE_TRACKING : PHASE_CV;
        if (flow->voltage < precharge_voltage(device) - PRECHARGE_HYSTERESIS)
                return PHASE_PRECHARGE;

        return allows_cc1(device) && flow->voltage < step_voltage(device) - hysteresis ? PHASE_CC1
                                                                                       : PHASE_CC2;
}

static Phase after_maintain(const Device *device, const Flow *flow) {
        unsigned code = device_field(device, CHG_TMR, 7, 6);

        if (flow->derating.outside_room ||
            (device_bit(device, SKIPS_MAINTAIN) && flow->derating.voltage_drop > 0))
                return PHASE_DONE;
        if (device_bit(device, AUTO_STOP) &&
            (code == 0 || has_expired(device, device->charger.cycle.maintain_seconds, 6, 7.5)))
                return PHASE_DONE;

        return flow->holding > end_current(device) ? PHASE_CV : PHASE_MAINTAIN;
}

static Phase after_charging(Device *device, const Flow *flow) {
        LinearCharger *charger = &device->charger;
        Phase phase = charger->phase;

        if (has_expired(device, charger->cycle.safety_seconds, 0, 75))
                return PHASE_SAFETY_FAULT;
        if (phase == PHASE_MAINTAIN && !device_bit(device, FORCES_PRECHARGE))
                return after_maintain(device, flow);
        if (flow->derating.forbidden) {
                charger->suspended_phase = phase;
                return PHASE_SUSPENDED;
        }

        if (phase == PHASE_PRECHARGE)
                return after_precharge(device, flow);
        if (device_bit(device, FORCES_PRECHARGE))
                return PHASE_PRECHARGE;
        if (phase == PHASE_CC1)
                return after_cc1(device, flow);
        if (phase == PHASE_CC2)
                return after_cc2(device, flow);
        if (!flow->holds_voltage)
                return PHASE_CC2;

        charger->cycle.maintain_seconds = 0;
        return flow->holding < end_current(device) ? PHASE_MAINTAIN : phase;
}

static Phase next_phase(Device *device, const Flow *flow) {
        const LinearCharger *charger = &device->charger;
        bool forced = device_bit(device, FORCES_PRECHARGE);

        if (!has_input(device) || charger->overheated)
                return PHASE_OFF;
        if (!is_enabled(device) || charger->phase == PHASE_OFF)
                return PHASE_IDLE;

        switch (charger->phase) {
        case PHASE_IDLE:
                return forced || is_under_recharge(device, flow) ? boot(device) : PHASE_IDLE;
        case PHASE_DONE:
                if (!forced && !(restarts_by_itself(device) && is_under_recharge(device, flow)))
                        return PHASE_DONE;

                device_set_bit(device, RESTARTING, true);
                device_set_bit(device, RESTARTING, false);
                return boot(device);
        case PHASE_SUSPENDED:
                return jeita_derating(device, charger->suspended_phase == PHASE_CC1).forbidden
                               ? PHASE_SUSPENDED
                               : charger->suspended_phase;
        default:
                return is_charging(charger->phase) ? after_charging(device, flow) : charger->phase;
        }
}

static double timer_rate(Phase phase, const Flow *flow) {
        if (!is_charging(phase))
                return 0;
        if (phase != PHASE_CC1 && phase != PHASE_CC2 && phase != PHASE_TRACKING)
                return 1;
        if (flow->current < 0.2 * flow->nominal)
                return 0;

        return flow->current < 0.5 * flow->nominal ? 0.5 : 1;
}

/* A bit that is not valid at the time reads 0. */
static void publish(Device *device, const Flow *flow) {
        const LinearCharger *charger = &device->charger;
        Phase phase = charger->phase;
        bool input = has_input(device), active = input && is_enabled(device);
        bool merged = device_bit(device, MERGES_STATUS) && (phase == PHASE_CV || phase == PHASE_TRACKING);
        bool reduced = flow->derating.current_share < 1 || flow->derating.voltage_drop > 0;
        bool at_sys_min = device_bit(device, SYS_MIN_FORCED) || flow->voltage < sys_min_voltage(device);

        device_set_bit(device, MAIN_STATUS1, 7, is_charging(phase) && reduced);
        device_set_bit(device, MAIN_STATUS1, 5, flow->folds_back);
        device_set_bit(device, MAIN_STATUS1, 4, active && charger->cycle.cc1_timed_out);
        device_set_field(device, MAIN_STATUS1, 3, 0, merged ? PHASE_CC2 : phase);
        device_set_bit(device, MAIN_STATUS2, 7, flow->at_input_limit);
        device_set_field(device, MAIN_STATUS2, 6, 1, input ? device_field(device, INPUT_LIMIT, 5, 0) : 0);
        device_set_bit(device, MAIN_STATUS3, 7, input && at_sys_min);
        device_set_bit(device, MAIN_STATUS3, 6, input);
        device_set_bit(device, MAIN_STATUS3, 5,
                       input && (flow->holds_voltage || flow->voltage >= flow->target));
        device_set_bit(device, MAIN_STATUS3, 4, active && flow->voltage >= step_voltage(device));
        device_set_bit(device, MAIN_STATUS3, 0, input);
        device_set_bit(device, MAIN_STATUS5, 6, input && flow->voltage > BAT_UVLO);
        device_set_bit(device, MAIN_STATUS6, 3, active && flow->voltage >= precharge_voltage(device));
}

static void watch_die(Device *device) {
        LinearCharger *charger = &device->charger;

        if (has_input(device) && thermal_headroom(device) <= 0)
                charger->overheated = true;
        else if (charger->overheated && thermal_headroom(device) > THERMAL_MARGIN)
                device_thermal_restart(device);
}

static void watch_recharge(Device *device, const Flow *flow) {
        LinearCharger *charger = &device->charger;

        if (!link_is_idle(&device->link))
                charger->was_above_recharge = false;
        else if (!is_under_recharge(device, flow))
                charger->was_above_recharge = true;
        else if (charger->was_above_recharge && restarts_by_itself(device) && device_bit(device, WAKES_LINK))
                link_resume(device);
}

static void watch_thresholds(Device *device) {
        bool misordered = is_enabled(device) && !jeita_is_ordered(device);

        if (misordered && !device->charger.misordered)
                device_violation(device, "ChgEn set while T1 < T2 < T3 < T4 does not hold");
        device->charger.misordered = misordered;
}

void linear_charger_settle(Device *device) {
        LinearCharger *charger = &device->charger;

        watch_die(device);
        watch_thresholds(device);
        jeita_settle(device);

        Flow flow = find_flow(device, charger->phase);
        for (unsigned i = 0; i < TRANSITIONS_MAX; i++) {
                Phase next = next_phase(device, &flow);

                if (next == charger->phase)
                        break;
                charger->phase = next;
                flow = find_flow(device, next);
        }

        charger->timer_rate = timer_rate(charger->phase, &flow);
        charger->node_voltage = flow.voltage;
        if (is_charging(charger->phase)) {
                charger->peak_voltage = fmax(charger->peak_voltage, flow.target);
                charger->peak_current = fmax(charger->peak_current, flow.current);
        }

        device->cell->driven = device->link.docked || !device_powers_system(device);
        device->cell->driven_current = flow.net;
        publish(device, &flow);
        watch_recharge(device, &flow);
}

void linear_charger_elapse(Device *device, double seconds) {
        LinearCharger *charger = &device->charger;
        double counted = seconds * charger->timer_rate;

        charger->cycle.safety_seconds += counted;
        if (charger->phase == PHASE_PRECHARGE)
                charger->cycle.precharge_seconds += counted;
        if (charger->phase == PHASE_CC1)
                charger->cycle.cc1_seconds += counted;
        if (charger->phase == PHASE_MAINTAIN)
                charger->cycle.maintain_seconds += counted;
}

void linear_charger_written(Device *device, unsigned reg, uint8_t before) {
        if (reg == MAIN_SYSTEM_CONFIG0 && ((before ^ device->regs[reg]) & BIT(CONFIG0_DOUBLED)) &&
            is_charging(device->charger.phase))
                device_violation(device, "Ichg_x2 changed while charging");
}

bool linear_charger_fail(Device *device, Phase fault) {
        if (!is_charging(device->charger.phase))
                return false;

        device->charger.phase = fault;
        return true;
}

void linear_charger_reset(Device *device) {
        LinearCharger *charger = &device->charger;

        *charger = (LinearCharger){
                .ntc_missing = charger->ntc_missing,
                .node_voltage = charger->node_voltage,
                .peak_voltage = charger->peak_voltage,
                .peak_current = charger->peak_current,
        };
}
