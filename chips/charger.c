/* What the MAX17332's charger is doing, and what a MAX1730x prescribes for one that is not its own. */

#include "chips/chip-private.h"

#define NNV_CFG1_ENJ BIT(7)
#define NDESIGN_CAP_VSCALE BIT(3)
#define CHG_STAT_CV BIT(0)

/* Of ProtStatus: what passes with the temperature or the heartbeat, and what does not. */
#define SUSPENDING 0x50a0
#define FAULTING 0x8f40

#define STEP_COUNT 4

static int64_t voltage_step_nv(const Chip *chip) {
        return (chip_flag(chip, REG_NDESIGN_CAP, NDESIGN_CAP_VSCALE) ? 10 : 5) * MILLI;
}

int64_t chip_room_voltage_nv(const Chip *chip) {
        if (!(chip->family->capabilities & CAPABILITY_PARALLEL))
                return (4200 + 5 * signed_bits(chip->words[REG_NCHARGE_VOLTAGE], 15, 8)) * MILLI;

        return (chip_flag(chip, REG_NDESIGN_CAP, NDESIGN_CAP_VSCALE) ? 3700 : 4200) * MILLI +
               signed_bits(chip->words[REG_NCHARGE_VOLTAGE], 11, 4) * voltage_step_nv(chip);
}

/* Each zone takes its field off its neighbour nearer to Room. */
static int64_t zone_voltage_nv(const Chip *chip, unsigned zone) {
        uint16_t near = chip->words[REG_NCHARGE_VOLTAGE], far = chip->words[REG_NCHARGE_VOLTAGE2];
        unsigned warm = bits(near, 15, 12), hot1 = warm + bits(far, 11, 8), cool = bits(near, 3, 0),
                 cold1 = cool + bits(far, 7, 4);
        const unsigned drops[] = { 0,
                                   warm,
                                   hot1,
                                   hot1 + bits(far, 15, 12),
                                   cold1 + bits(far, 3, 0),
                                   cold1 + bits(far, 3, 0),
                                   cold1,
                                   cool };

        return chip_room_voltage_nv(chip) - drops[zone] * voltage_step_nv(chip);
}

/* No register gives it. Each step ends at a voltage, and the chip goes on when the cell has reached that. */
static Value decode_step(const Chip *chip, unsigned zone, int64_t cell_nv) {
        int64_t end_nv = zone_voltage_nv(chip, zone);
        unsigned step = STEP_COUNT;

        if (!chip->known[REG_NSTEP_VOLT] || !chip->known[REG_NCHARGE_VOLTAGE] ||
            !chip->known[REG_NCHARGE_VOLTAGE2] || chip->words[REG_NSTEP_VOLT] == 0)
                return (Value){};

        for (unsigned i = 0; i < STEP_COUNT; i++) {
                end_nv -= bits(chip->words[REG_NSTEP_VOLT], 4 * i + 3, 4 * i) * voltage_step_nv(chip);
                if (cell_nv <= end_nv + voltage_step_nv(chip))
                        step = STEP_COUNT - 1 - i;
        }

        return value_of(step * UNIT);
}

static const char *decode_phase(const Chip *chip, const Reading *reading) {
        int64_t cell_nv = reading->voltage_v.nano,
                detect_nv = (bits(chip->words[REG_NIPRT_TH2], 5, 3) + 1) * 10 * MILLI;
        int64_t precharge_nv = (2200 + 20 * (bits(chip->words[REG_NUV_PRT_TH], 15, 10) +
                                             bits(chip->words[REG_NCHG_CFG0], 12, 9))) *
                               MILLI;

        if (!reading->protector_known || !reading->current_a.known)
                return NULL;

        /* ChgStat lingers, so the current says whether it charges. */
        if (chip_direction(chip, reading->current_a) > 0)
                return cell_nv < precharge_nv                       ? "precharge"
                       : chip_flag(chip, REG_CHG_STAT, CHG_STAT_CV) ? "constant-voltage"
                                                                    : "constant-current";
        if (chip_flag(chip, REG_PROT_STATUS, FAULTING))
                return "fault";
        if (chip_direction(chip, reading->current_a) < 0 ||
            chip->words[REG_PCKP] * PCKP_STEP_NV <= cell_nv + detect_nv)
                return "off";
        if (chip_flag(chip, REG_PROT_STATUS, PROT_STATUS_FULL))
                return "done";

        return chip_flag(chip, REG_PROT_STATUS, SUSPENDING) ? "suspended" : "idle";
}

static void decode_targets(const Chip *chip, ChargerReading *charger) {
        charger->target_current_a = chip_value(chip, REG_CHARGING_CURRENT, FORMAT_CURRENT);
        charger->target_voltage_v = chip_value(chip, REG_CHARGING_VOLTAGE, FORMAT_VOLTAGE);
}

void max17332_decode_charger(const Chip *chip, Reading *reading) {
        static const char *const zones[] = { "room",     "warm",  "hot1",  "hot2",
                                             "too-cold", "cold2", "cold1", "cool" };
        unsigned zone = bits(chip->words[REG_FPROT_STAT], 2, 0);
        ChargerReading *charger = &reading->charger;

        decode_targets(chip, charger);
        charger->state = decode_phase(chip, reading);
        if (!chip->known[REG_FPROT_STAT])
                return;

        charger->zone = chip_flag(chip, REG_PROT_STATUS, PROT_STATUS_TOO_HOT) ? "too-hot" : zones[zone];
        if (chip_direction(chip, reading->current_a) > 0)
                charger->step = decode_step(chip, zone, reading->voltage_v.nano);
}

void max1730x_decode_charger(const Chip *chip, Reading *reading) {
        const uint16_t *w = chip->words;
        int64_t degrees = reading->temperature_c.nano;

        if (!chip_flag(chip, REG_NNV_CFG1, NNV_CFG1_ENJ))
                return;

        decode_targets(chip, &reading->charger);
        if (!reading->temperature_c.known || !reading->protector.thresholds.names)
                return;

        reading->charger.zone = degrees < signed_bits(w[REG_NT_PRT_TH1], 7, 0) * UNIT    ? "too-cold"
                                : degrees < signed_bits(w[REG_NT_PRT_TH2], 7, 0) * UNIT  ? "cold"
                                : degrees < signed_bits(w[REG_NT_PRT_TH3], 7, 0) * UNIT  ? "room"
                                : degrees < signed_bits(w[REG_NT_PRT_TH2], 15, 8) * UNIT ? "warm"
                                : degrees < signed_bits(w[REG_NT_PRT_TH1], 15, 8) * UNIT ? "hot"
                                                                                         : "too-hot";
}
