/* MAX17332 datasheet, "Parallel Battery Management" and "ChargingCurrent Register"; for the switch,
 * "CommStat Register" there and in the MAX1730x's. */

#include "chips/chip-private.h"

#define CONFIG_MANCHG BIT(15)
#define CONFIG2_BLOCKDIS BIT(0)
#define PROT_STATUS_BLOCKCHG BIT(7)
#define NPROT_CFG_CMOVREN BIT(10)

/* Of ProtStatus, leaving out what is no fault. Bit 1 is one only if it is not our own BlockDis. */
#define CHARGE_FAULTS 0xdf60
#define DISCHARGE_FAULTS 0x007c
#define PROT_STATUS_BIT1 BIT(1)
#define PROT_STATUS_BIT8 BIT(8)

/* The locks over ProtStatus and over nPackCfg. */
#define LOCKS_IN_THE_WAY (BIT(1) | BIT(3))

#define CHG_STAT_DROPOUT BIT(15)
#define CHG_STAT_HEAT (BIT(3) | BIT(2))

/* Manual control suspends step charging, so the chip gets the registers back now and then to say its own
 * targets again: whenever the cell has moved a little, and once a minute while they are what limits it. */
#define RELEARN_STEP_NV (25 * MILLI)
#define RELEARN_USEC USEC_PER_MINUTE
#define SLOWEST_TASK_USEC (1500 * USEC_PER_MSEC)

static const char *const read_only = "The battery is read-only";

static const char *why_no_parallel(const Chip *chip) {
        if (!(chip->family->capabilities & CAPABILITY_PARALLEL))
                return "This chip has no logic for parallel packs";
        if (chip->info.read_only)
                return read_only;
        if (!chip->known[REG_NNV_CFG1] || (chip_flag(chip, REG_NNV_CFG1, NNV_CFG1_CHECKSUM) &&
                                           !chip_flag(chip, REG_PACK_CFG, NPACK_CFG_PAREN)))
                return "The protector's checksum is enabled, so ParEn cannot be set";
        if (chip_flag(chip, REG_LOCK, LOCKS_IN_THE_WAY))
                return "The chip is locked (LOCK2 or LOCK4), so charging could be stopped but not let go on";

        return NULL;
}

static const char *why_no_switch(const Chip *chip) {
        if (!chip->family->protector_bits)
                return "This chip has no charge FET";
        if (chip->info.read_only)
                return read_only;

        return chip_flag(chip, REG_NPROT_CFG, NPROT_CFG_CMOVREN)
                       ? NULL
                       : "The chip's FET override is not enabled; set nProtCfg.CmOvrEn=1 with 'gaugectl nv'";
}

static const char *why_no_manual(const Chip *chip) {
        return !(chip->family->capabilities & CAPABILITY_PARALLEL)
                       ? "This chip has no charger that takes manual targets"
               : chip->info.read_only ? read_only
                                      : NULL;
}

static unsigned zone_of(const Chip *chip) {
        return bits(chip->words[REG_FPROT_STAT], 2, 0);
}

static Value own_target(const Chip *chip, Register reg, Format format, uint16_t learned) {
        return chip->manual.engaged ? value_of(format_decode(format, learned, chip->sense_resistor_nohm))
                                    : chip_value(chip, reg, format);
}

ControlState chip_control_state(const Chip *chip) {
        ControlState state = { why_no_parallel(chip), why_no_switch(chip), why_no_manual(chip) };

        if (chip->main)
                max20357_control_state(chip, &state);
        if (chip->family->protector_bits) {
                state.charge_switched_off = chip->charge_switched_off;
                state.full = chip_flag(chip, REG_PROT_STATUS, PROT_STATUS_FULL);
                state.charge_fault = chip_flag(chip, REG_PROT_STATUS, CHARGE_FAULTS);
                state.discharge_fault = chip_flag(chip, REG_PROT_STATUS, DISCHARGE_FAULTS);
        }

        if (!(chip->family->capabilities & CAPABILITY_PARALLEL))
                return state;

        state.parallel = chip_flag(chip, REG_PACK_CFG, NPACK_CFG_PAREN);
        state.discharge_blocked = state.parallel && chip_flag(chip, REG_CONFIG2, CONFIG2_BLOCKDIS);
        state.discharge_fault |= chip_flag(chip, REG_PROT_STATUS, PROT_STATUS_BIT1) &&
                                 chip_may_be_too_cold_to_discharge(chip);
        state.discharge_fault |=
                chip_flag(chip, REG_PROT_STATUS, PROT_STATUS_BIT8) && chip_may_trip_on_leak(chip);
        state.manual = chip_flag(chip, REG_CONFIG, CONFIG_MANCHG);
        state.own_current_a =
                own_target(chip, REG_CHARGING_CURRENT, FORMAT_CURRENT, chip->manual.own_current);
        state.own_voltage_v =
                own_target(chip, REG_CHARGING_VOLTAGE, FORMAT_VOLTAGE, chip->manual.own_voltage);
        state.termination_a = chip_value(chip, REG_ICHG_TERM, FORMAT_CURRENT);
        state.terminal_v = (Value){ chip->known[REG_PCKP], chip->words[REG_PCKP] * PCKP_STEP_NV };
        state.zone = zone_of(chip);
        state.dropout = chip_flag(chip, REG_CHG_STAT, CHG_STAT_DROPOUT);
        state.hot = chip_flag(chip, REG_CHG_STAT, CHG_STAT_HEAT);
        return state;
}

/* Yields whether it had to write. */
static int set_flag(Chip *chip, Register reg, uint16_t mask, bool on) {
        if (chip->known[reg] && chip_flag(chip, reg, mask) == on)
                return 0;

        int r = chip_update(chip, reg, mask, on ? mask : 0);
        return r < 0 ? r : 1;
}

/* Without this the pack would never charge again. The write must not undo a fault that has just been raised.
 */
static int clear_block_chg(Chip *chip) {
        uint16_t status;

        int r = chip_read_stable(chip, REG_PROT_STATUS, &status);
        if (r >= 0 && (status & PROT_STATUS_BLOCKCHG))
                r = chip_write(chip, REG_PROT_STATUS, status & ~PROT_STATUS_BLOCKCHG);

        return r;
}

static int apply_parallel(Chip *chip, const ControlOrders *orders) {
        bool is_fixed = chip_flag(chip, REG_NNV_CFG1, NNV_CFG1_CHECKSUM);

        int blocked =
                set_flag(chip, REG_CONFIG2, CONFIG2_BLOCKDIS, orders->parallel && orders->block_discharge);
        if (blocked < 0 || is_fixed)
                return blocked;

        int r = set_flag(chip, REG_PACK_CFG, NPACK_CFG_PAREN, orders->parallel);
        if (r != 0)
                chip->parallel_is_ours = orders->parallel;
        if (r >= 0 && !orders->parallel &&
            (r > 0 || chip_flag(chip, REG_PROT_STATUS, PROT_STATUS_BLOCKCHG))) {
                int cleared = clear_block_chg(chip);
                if (cleared < 0)
                        return cleared;
        }

        return r < 0 ? r : r || blocked;
}

/* While it is forced off, a discharge would heat the FET's body diode. */
static int apply_switch(Chip *chip, bool off) {
        off &= chip_direction(chip, chip_value(chip, REG_CURRENT, FORMAT_CURRENT)) >= 0;
        if (off == chip->charge_switched_off)
                return 0;

        int r = chip_update_comm_stat(chip, COMM_STAT_CHGOFF,
                                      off || chip->charge_overridden ? COMM_STAT_CHGOFF : 0);

        /* After a failure it may be either, so count it as the one that needs undoing. */
        chip->charge_switched_off = r < 0 ? !off : off;
        return r < 0 ? r : 1;
}

static uint16_t at_most(const Chip *chip, Format format, Value limit, uint16_t own) {
        uint16_t word;

        if (!limit.known || format_encode(format, limit.nano, chip->sense_resistor_nohm, &word) < 0)
                return own;
        if (word > 0 && format_decode(format, word, chip->sense_resistor_nohm) > limit.nano)
                word--;

        return MIN(word, own);
}

static int leave_manual(Chip *chip, int64_t now_usec) {
        int r = set_flag(chip, REG_CONFIG, CONFIG_MANCHG, false);

        if (r > 0)
                chip->manual.left_usec = now_usec;
        return r;
}

/* Yields whether the registers hold the chip's own targets, and not what we left there. */
static int learn_targets(Chip *chip, int64_t now_usec) {
        Manual *manual = &chip->manual;

        if (manual->engaged && chip->words[REG_CHARGING_CURRENT] == manual->current &&
            chip->words[REG_CHARGING_VOLTAGE] == manual->voltage &&
            now_usec - manual->left_usec < SLOWEST_TASK_USEC)
                return 0;

        int r = chip_read_stable(chip, REG_CHARGING_CURRENT, &manual->own_current);
        if (r >= 0)
                r = chip_read_stable(chip, REG_CHARGING_VOLTAGE, &manual->own_voltage);
        if (r < 0)
                return r;

        manual->engaged = false;
        manual->zone = zone_of(chip);
        manual->cell_nv = chip_value(chip, REG_VCELL, FORMAT_VOLTAGE).nano;
        manual->learned_usec = now_usec;
        return 1;
}

static bool must_relearn(const Chip *chip, uint16_t current, int64_t now_usec) {
        const Manual *manual = &chip->manual;
        int64_t cell_nv = chip_value(chip, REG_VCELL, FORMAT_VOLTAGE).nano;
        bool own_limits = current == manual->own_current ||
                          cell_nv + RELEARN_STEP_NV > format_decode(FORMAT_VOLTAGE, manual->own_voltage, 0);

        return zone_of(chip) != manual->zone ||
               (current > 0 && ABS(cell_nv - manual->cell_nv) > RELEARN_STEP_NV) ||
               (own_limits && now_usec - manual->learned_usec > RELEARN_USEC);
}

static int write_target(Chip *chip, Register reg, uint16_t word) {
        return chip->words[reg] == word ? 0 : chip_update(chip, reg, 0xffff, word);
}

static int apply_manual(Chip *chip, const ControlOrders *orders, int64_t now_usec) {
        bool wanted = orders->current_a.known || orders->voltage_v.known,
             is_on = chip_flag(chip, REG_CONFIG, CONFIG_MANCHG);
        Manual *manual = &chip->manual;

        /* Manual control that we did not begin has targets that we cannot vouch for. */
        if (is_on && (!wanted || !manual->engaged))
                return leave_manual(chip, now_usec);
        if (!wanted && !manual->engaged)
                return 0;

        int r = is_on ? 1 : learn_targets(chip, now_usec);
        if (r <= 0 || !wanted)
                return MIN(r, 0);

        uint16_t current = at_most(chip, FORMAT_CURRENT, orders->current_a, manual->own_current);
        uint16_t voltage = at_most(chip, FORMAT_VOLTAGE, orders->voltage_v, manual->own_voltage);

        if ((current == manual->own_current && voltage == manual->own_voltage) ||
            must_relearn(chip, current, now_usec))
                return leave_manual(chip, now_usec);
        if (is_on && chip->words[REG_CHARGING_CURRENT] == current &&
            chip->words[REG_CHARGING_VOLTAGE] == voltage)
                return 0;

        manual->engaged = true;
        manual->current = current;
        manual->voltage = voltage;

        r = set_flag(chip, REG_CONFIG, CONFIG_MANCHG, true);
        if (r >= 0)
                r = write_target(chip, REG_CHARGING_CURRENT, current);
        if (r >= 0)
                r = write_target(chip, REG_CHARGING_VOLTAGE, voltage);
        if (r < 0)
                leave_manual(chip, now_usec);

        return r < 0 ? r : 1;
}

/* Each lever is tried though another fails: letting go of one must not wait for the others. */
static int merge_results(int a, int b) {
        return a < 0 ? a : b < 0 ? b : a || b;
}

int chip_control_apply(Chip *chip, const ControlOrders *orders, int64_t now_usec) {
        PROTECT_ON_RETURN(chip);
        int r = 0;

        if (chip->main)
                return max20357_apply(chip, orders);

        if (!why_no_parallel(chip)) {
                chip->paces[REG_PACK_CFG] = chip->paces[REG_CONFIG2] =
                        orders->parallel ? PACE_FAST : PACE_SLOW;
                r = apply_parallel(chip, orders);
        }
        if (!why_no_manual(chip))
                r = merge_results(r, apply_manual(chip, orders, now_usec));
        if (!why_no_switch(chip))
                r = merge_results(r, apply_switch(chip, orders->switch_off_charge));

        return r;
}

/* The datasheet writes FFDFh, which raises every other flag if writing 1 sets one. This works either way. */
int chip_heartbeat(Chip *chip, bool charger_present) {
        PROTECT_ON_RETURN(chip);

        chip->beating = charger_present;
        return chip_write_status(chip, STATUS_ALLOW_CHG_B, charger_present ? 0 : STATUS_ALLOW_CHG_B);
}

int chip_control_put_back(Chip *chip, bool keep_parallel) {
        static const Register refreshed[] = { REG_CONFIG, REG_CONFIG2, REG_PACK_CFG, REG_PROT_STATUS };
        int r = 0;

        if (!chip->family->protector_bits)
                return 0;

        chip->charge_switched_off = chip->charge_overridden = chip->beating = false;
        int switched = chip_update_comm_stat(chip, COMM_STAT_CHGOFF | COMM_STAT_DISOFF, 0);

        if (!(chip->family->capabilities & CAPABILITY_PARALLEL))
                return switched;

        for (size_t i = 0; i < G_N_ELEMENTS(refreshed) && r >= 0; i++)
                r = chip_read_stable(chip, refreshed[i], NULL);
        if (r >= 0)
                r = chip_control_apply(
                        chip,
                        &(ControlOrders){ .parallel = keep_parallel &&
                                                      chip_flag(chip, REG_PACK_CFG, NPACK_CFG_PAREN) },
                        0);

        return merge_results(switched, r);
}
