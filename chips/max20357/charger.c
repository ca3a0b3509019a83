/* What the MAX20357's charger is doing, the levers on it, and the test for a battery. */

#include "chips/max20357/main-block.h"

#define STATUS1_ZONE_REDUCES BIT(7)
#define STATUS1_HEAT_REDUCES BIT(5)
#define STATUS2_INPUT_LIMITS BIT(7)
#define STATUS3_AT_VOLTAGE BIT(5)
#define STATUS3_DROPOUT BIT(3)
#define STATUS5_BATTERY_GOOD BIT(6)
#define CHG_CTR2_PULL_DOWN BIT(6)
#define CHG_CTR2_FORCE_PRECHARGE BIT(5)

/* The datasheet says "some time". */
#define TEST_STEP_USEC (500 * USEC_PER_MSEC)

enum {
        PRECHARGE = 2,
        CC1,
        CC2,
        CV,
        MAINTAIN,
        DONE,
        PRECHARGE_FAULT,
        SAFETY_FAULT,
        TRACKING = 0xe
};
enum {
        ZONE_COOL = 1,
        ZONE_WARM = 3
};

static unsigned phase_of(const Chip *chip) {
        return bits(chip->main->bytes[MAIN_STATUS1], 3, 0);
}

static bool is_faulty(const Chip *chip) {
        return phase_of(chip) == PRECHARGE_FAULT || phase_of(chip) == SAFETY_FAULT;
}

/* What is below the least that the chip can do stops the charger. */
static void lower(Plan *plan, unsigned reg, unsigned mask, int code) {
        if (code < 0)
                plan_set(plan, MAIN_CHG_CNTL0, CHG_CNTL0_ENABLE, 0);
        else
                plan_set(plan, reg, mask, MIN((unsigned) code, plan->values[reg] & mask));
}

void charger_add_to_plan(const Chip *chip, Plan *plan) {
        const MainBlock *block = chip->main;
        const ControlOrders *orders = &block->orders;

        if (!block->has_charger_plan)
                return;

        *plan = block->charger;
        plan_set(plan, MAIN_CHG_CTR2, CHG_CTR2_PULL_DOWN | CHG_CTR2_FORCE_PRECHARGE, block->test_bits);

        if (orders->current_a.known) {
                lower(plan, MAIN_CHG_CUR0, 0x7f, charger_current_code(orders->current_a.nano));
                lower(plan, MAIN_CHG_CUR1, 0x7f, charger_current_code(orders->current_a.nano));
                plan_set(plan, MAIN_CHG_TMR, 0x03,
                         charger_safety_code(&chip->options, plan->values[MAIN_CHG_CUR1]));
        }
        if (orders->voltage_v.known)
                lower(plan, MAIN_CHG_CNTL1, 0x3f, charger_voltage_code(orders->voltage_v.nano));

        if (block->test_bits & CHG_CTR2_FORCE_PRECHARGE)
                plan_set(plan, MAIN_CHG_CNTL0, CHG_CNTL0_ENABLE, CHG_CNTL0_ENABLE);
        else if (orders->switch_off_charge || block->charger_paused)
                plan_set(plan, MAIN_CHG_CNTL0, CHG_CNTL0_ENABLE, 0);
}

static const char *why_not_ours(const Chip *chip) {
        return chip->info.read_only ? "The battery is read-only"
               : !chip->main->has_charger_plan
                       ? "gauged leaves this charger alone; set ChargeCurrent= and ChargeVoltage="
                       : NULL;
}

void max20357_control_state(const Chip *chip, ControlState *state) {
        const MainBlock *block = chip->main;
        const uint8_t *own = block->charger.values;

        state->no_switch = state->no_manual = why_not_ours(chip);
        state->charge_switched_off = !main_bit(chip, MAIN_CHG_CNTL0, CHG_CNTL0_ENABLE);
        state->full = phase_of(chip) == DONE;
        state->charge_fault = is_faulty(chip);
        if (!block->has_charger_plan)
                return;

        state->own_current_a = value_of(charger_current_na(MAX(own[MAIN_CHG_CUR0], own[MAIN_CHG_CUR1])));
        /* Up to a quarter, the gauge would take it for the end of a charge. */
        state->least_current_na =
                MAX(charger_current_na(own[MAIN_CHG_CUR1]) * 3 / 10, charger_current_na(0));
        state->own_voltage_v = value_of(charger_voltage_nv(own[MAIN_CHG_CNTL1]));
}

static void decode_targets(const Chip *chip, ChargerReading *charger) {
        const uint8_t *bytes = chip->main->bytes;
        unsigned phase = phase_of(chip), zone = bits(bytes[MAIN_STATUS0], 2, 0);
        bool is_reduced = main_bit(chip, MAIN_STATUS1, STATUS1_ZONE_REDUCES) &&
                          (zone == ZONE_COOL || zone == ZONE_WARM);
        uint8_t scales = is_reduced ? bytes[MAIN_THM_COOL + zone - ZONE_COOL] : 0xff;
        unsigned share = phase == CC1 ? bits(scales, 7, 5) : bits(scales, 2, 0);
        int64_t current_na = charger_current_na(bytes[phase == CC1 ? MAIN_CHG_CUR0 : MAIN_CHG_CUR1]) *
                             (main_bit(chip, MAIN_SYSTEM_CONFIG0, SYSTEM_CONFIG0_DOUBLE) ? 2 : 1);

        charger->target_voltage_v =
                value_of(charger_voltage_nv(bytes[MAIN_CHG_CNTL1]) - (3 - bits(scales, 4, 3)) * 50 * MILLI);
        charger->target_current_a = phase == PRECHARGE
                                            ? value_map_get(&charger->settings, "precharge_current_a")
                                            : value_of(current_na * (share == 7 ? 10 : share + 2) / 10);
        if ((phase == CC1 || phase == CC2) && value_map_get(&charger->settings, "step_current_a").known)
                charger->step = value_of((phase - CC1) * UNIT);
}

static void decode_restraints(const Chip *chip, const char **names) {
        if (main_bit(chip, MAIN_STATUS1, STATUS1_ZONE_REDUCES))
                *names++ = "zone";
        if (main_bit(chip, MAIN_STATUS1, STATUS1_HEAT_REDUCES))
                *names++ = "die-heat";
        if (main_bit(chip, MAIN_STATUS2, STATUS2_INPUT_LIMITS))
                *names++ = "input-limit";
        if (main_bit(chip, MAIN_STATUS3, STATUS3_DROPOUT))
                *names = "dropout";
}

void charger_decode(const Chip *chip, Reading *reading) {
        static const char *const states[16] = {
                "off",
                "idle",
                "precharge",
                "constant-current",
                "constant-current",
                "constant-voltage",
                "maintain",
                "done",
                "fault",
                "fault",
                [TRACKING] = "constant-voltage",
                "suspended",
        };
        static const char *const zones[8] = {
                "too-cold", "cool", "room", "warm", "too-hot", "no-thermistor"
        };
        unsigned phase = phase_of(chip);
        bool is_charging = (phase >= PRECHARGE && phase <= MAINTAIN) || phase == TRACKING;
        ChargerReading *charger = &reading->charger;

        *charger = (ChargerReading){
                .state = states[phase],
                .zone = zones[bits(chip->main->bytes[MAIN_STATUS0], 2, 0)],
                .fault = phase == PRECHARGE_FAULT ? "precharge-timer"
                         : phase == SAFETY_FAULT  ? "safety-timer"
                                                  : NULL,
        };
        charger_describe(chip->main->bytes, &charger->settings);
        if (is_charging) {
                decode_targets(chip, charger);
                decode_restraints(chip, charger->restraints);
        }

        /* The gauge's offset is as large as the last of a charge, so the charger knows better. */
        if (is_charging && reading->state == STATE_IDLE)
                reading->state = STATE_CHARGING;
        if (phase == DONE && (reading->state == STATE_IDLE || reading->state == STATE_CHARGING))
                reading->state = STATE_FULL;
}

static int check_ours(Chip *chip, GError **error) {
        int r = main_check(chip, error);
        if (r < 0)
                return r;
        if (why_not_ours(chip))
                return error_set(error, -EOPNOTSUPP, "%s", why_not_ours(chip));

        return chip_step(max20357_fetch(chip), "read the charger", error);
}

static int override(Chip *chip, bool paused, uint8_t test_bits) {
        chip->main->charger_paused = paused;
        chip->main->test_bits = test_bits;
        return main_sync(chip);
}

int chip_clear_charger_fault(Chip *chip, GError **error) {
        int r = check_ours(chip, error);
        if (r < 0)
                return r;

        /* Otherwise this would be a way to keep the safety timer from ever ending. */
        if (!is_faulty(chip))
                return error_set(error, -EINVAL, "The charger has no fault to clear");

        r = override(chip, true, 0);

        int resumed = override(chip, false, 0);
        return chip_step(r < 0 ? r : resumed, "restart the charger", error);
}

/* Yields the bit. */
static int try_with(Chip *chip, uint8_t test_bits, unsigned reg, unsigned mask) {
        int r = override(chip, true, test_bits);
        if (r >= 0)
                r = chip_wait(chip, TEST_STEP_USEC);
        if (r >= 0)
                r = main_fetch_status(chip);
        if (r >= 0 && (chip->main->link_broke || main_bit(chip, MAIN_STATUS3, STATUS3_DROPOUT)))
                r = -ENOLINK;

        return r < 0 ? r : main_bit(chip, reg, mask);
}

/* Datasheet, "Battery Presence Detection": a pack whose protector is open needs some charge to show. */
static int find_battery(Chip *chip) {
        int r = try_with(chip, CHG_CTR2_PULL_DOWN, MAIN_STATUS5, STATUS5_BATTERY_GOOD);
        if (r != 0)
                return r;

        r = try_with(chip, CHG_CTR2_FORCE_PRECHARGE, MAIN_STATUS3, STATUS3_AT_VOLTAGE);
        if (r <= 0)
                return r < 0 ? r : phase_of(chip) == PRECHARGE ? 1 : -ENOLINK;

        return try_with(chip, CHG_CTR2_PULL_DOWN, MAIN_STATUS5, STATUS5_BATTERY_GOOD);
}

int chip_test_presence(Chip *chip, bool *ret_present, GError **error) {
        int r = check_ours(chip, error);
        if (r < 0)
                return r;
        if (!main_bit(chip, MAIN_STATUS3, STATUS3_POWERED))
                return error_set(error, -ENOLINK, "The test needs power from the case; dock the device");
        if (is_faulty(chip))
                return error_set(error, -EINVAL, "The test would clear the charger's fault; do that first");

        chip->main->link_broke = false;
        r = find_battery(chip);

        int restored = override(chip, false, 0);
        if (r == -ENOLINK)
                return error_set(error, r,
                                 "The test tells nothing, since the charger could not drive a "
                                 "current; check the case and the temperature");

        *ret_present = r > 0;
        return chip_step(r < 0 ? r : restored, "test for a battery", error);
}
