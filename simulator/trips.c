#include "simulator/trips.h"

#include "simulator/protector.h"

enum {
        TRIP_ODCP = 2,
        TRIP_UVP = 3,
        TRIP_TOO_HOT_D = 4,
        TRIP_DIE_HOT = 5,
        TRIP_OCCP = 10,
        TRIP_OVP = 11,
        TRIP_TOO_COLD_C = 12,
        TRIP_FULL = 13,
        TRIP_TOO_HOT_C = 14,
};

enum {
        REG_N_BATT_STATUS = 0x1a8,
        REG_N_VPRT_TH1 = 0x1d0,
        REG_N_TPRT_TH1 = 0x1d1,
        REG_N_TPRT_TH3 = 0x1d2,
        REG_N_IPRT_TH1 = 0x1d3,
        REG_N_TPRT_TH2 = 0x1d5,
        REG_N_PROT_MISC_TH = 0x1d6,
        REG_N_JEITA_C = 0x1d8,
        REG_N_JEITA_V = 0x1d9,
        REG_N_JEITA_CFG = 0x1da,
        REG_N_STEP_CHG = 0x1db,
        REG_N_CHECKED_LAST = 0x1de,
};

#define NV_CFG1_EN_PROT_CHKSM 6
#define BATT_STATUS_CHKSUM_F 8
#define RECHARGE_VOLTS 0.01

static void latch(Chip *chip, unsigned bit, bool trips, bool releases) {
        if (trips)
                chip->power.tripped |= (uint16_t) BIT(bit);
        else if (releases)
                chip->power.tripped &= (uint16_t) ~BIT(bit);
}

void trips_update(Chip *chip, const Cell *cell, const TripLimits *l) {
        const Terminals *t = &cell->terminals;
        const Terminal *terminal = &chip->terminal;
        bool charger = terminal->supplied && terminal->voltage > t->voltage;
        bool full = chip->gauge.full && chip_bit(chip, REG_N_PROT_CFG, N_PROT_CFG_FULL_EN);
        double open_circuit = cell_open_circuit_voltage(cell);

        if (full)
                chip->power.full_voltage = open_circuit;

        latch(chip, TRIP_FULL, full, open_circuit < chip->power.full_voltage - RECHARGE_VOLTS);
        latch(chip, TRIP_OVP, t->voltage > l->overvoltage, t->voltage < l->overvoltage_release && !charger);
        latch(chip, TRIP_UVP, t->voltage < l->undervoltage, charger);
        latch(chip, TRIP_OCCP, t->current > l->charge_current, terminal->voltage <= t->voltage);
        latch(chip, TRIP_ODCP, -t->current > l->discharge_current, !terminal->loaded || charger);
        latch(chip, TRIP_TOO_COLD_C, l->too_cold, true);
        latch(chip, TRIP_TOO_HOT_C, l->too_hot, true);
        latch(chip, TRIP_TOO_HOT_D, t->temperature > l->discharge_temperature, true);
        latch(chip, TRIP_DIE_HOT, t->temperature > l->die_temperature, true);
}

void trips_verify_checksum(Chip *chip, unsigned nv_cfg1, unsigned first) {
        size_t size = (REG_N_CHECKED_LAST + 1 - first) * sizeof(chip->words[0]);

        chip->power.bad_checksum =
                chip_bit(chip, nv_cfg1, NV_CFG1_EN_PROT_CHKSM) &&
                memcmp(&chip->words[first], &chip->nv.checksummed[first - NV_FIRST], size) != 0;
        if (chip->power.bad_checksum)
                chip_set_bit(chip, REG_N_BATT_STATUS, BATT_STATUS_CHKSUM_F, true);
}

static int high_byte(const Chip *chip, unsigned reg) {
        return (int8_t) (chip->words[reg] >> 8);
}

static int low_byte(const Chip *chip, unsigned reg) {
        return (int8_t) chip->words[reg];
}

/* Returns the charge voltage. */
static double prescribe(Chip *chip, const Terminals *t) {
        double voltage = 4.2 + high_byte(chip, REG_N_JEITA_V) * 0.005;
        double steps = chip_field(chip, REG_N_JEITA_C, 15, 8) * 128.0; /* 200 µV each */

        if (t->temperature < low_byte(chip, REG_N_TPRT_TH2)) {
                voltage -= chip_field(chip, REG_N_JEITA_V, 5, 3) * 0.02;
                steps *= (chip_field(chip, REG_N_JEITA_C, 5, 3) + 1) / 8.0;
        } else if (t->temperature > high_byte(chip, REG_N_TPRT_TH2)) {
                voltage -= (chip_field(chip, REG_N_JEITA_V, 7, 6) + chip_field(chip, REG_N_JEITA_V, 2, 0)) *
                           0.02;
                steps *= (chip_field(chip, REG_N_JEITA_C, 2, 0) + 1) / 8.0;
        } else if (t->temperature > low_byte(chip, REG_N_TPRT_TH3)) {
                voltage -= chip_field(chip, REG_N_JEITA_V, 7, 6) * 0.02;
                steps *= (chip_field(chip, REG_N_JEITA_C, 7, 6) + 5) / 8.0;
        }

        if (t->voltage > voltage - chip_field(chip, REG_N_STEP_CHG, 3, 0) * 0.01)
                steps *= (chip_field(chip, REG_N_STEP_CHG, 11, 8) + 1) / 16.0;
        else if (t->voltage > voltage - chip_field(chip, REG_N_STEP_CHG, 7, 4) * 0.01)
                steps *= (chip_field(chip, REG_N_STEP_CHG, 15, 12) + 1) / 16.0;

        chip->words[REG_CHARGING_CURRENT] = word_signed(steps);
        chip->words[REG_CHARGING_VOLTAGE] = word_unsigned(voltage / VOLTAGE_LSB);
        return voltage;
}

void trips_max1730x_task(Chip *chip, const Cell *cell) {
        double overvoltage =
                prescribe(chip, &cell->terminals) + chip_field(chip, REG_N_JEITA_CFG, 7, 4) * 0.01;
        double amperes = 0.4 / chip_rsense_mohm(chip), too_hot = high_byte(chip, REG_N_TPRT_TH1);
        TripLimits limits = {
                .overvoltage = overvoltage,
                .overvoltage_release = overvoltage - chip_field(chip, REG_N_JEITA_CFG, 3, 0) * 0.01,
                .undervoltage = 2.2 + chip_field(chip, REG_N_VPRT_TH1, 15, 10) * 0.02,
                .charge_current = high_byte(chip, REG_N_IPRT_TH1) * amperes,
                .discharge_current = -low_byte(chip, REG_N_IPRT_TH1) * amperes,
                .too_cold = cell->terminals.temperature<low_byte(chip, REG_N_TPRT_TH1),
                                                        .too_hot = cell->terminals.temperature>
                                    too_hot,
                .discharge_temperature = too_hot + 2 * chip_field(chip, REG_N_PROT_MISC_TH, 11, 8),
                .die_temperature = 50 + 5 * chip_field(chip, REG_N_PROT_MISC_TH, 3, 0),
        };

        trips_update(chip, cell, &limits);
}
