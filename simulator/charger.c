#include "simulator/charger.h"

#include <stdlib.h>

#include "simulator/protector.h"
#include "simulator/trips.h"

enum {
        REG_N_CHG_CFG0 = 0x1c2,
        REG_N_STEP_CURR = 0x1c4,
        REG_N_STEP_VOLT = 0x1c5,
        REG_N_CHG_CFG1 = 0x1cb,
        REG_N_VCHG_CFG1 = 0x1cc,
        REG_N_VCHG_CFG2 = 0x1cd,
        REG_N_ICHG_CFG1 = 0x1ce,
        REG_N_ICHG_CFG2 = 0x1cf,
        REG_N_UVPRT_TH = 0x1d0,
        REG_N_TPRT_TH1 = 0x1d1,
        REG_N_IPRT_TH1 = 0x1d3,
        REG_N_IPRT_TH2 = 0x1d4,
        REG_N_TPRT_TH2 = 0x1d5,
        REG_N_PROT_MISC_TH = 0x1d6,
        REG_N_OVPRT_TH = 0x1da,
};

#define CONFIG_MAN_CHG 15
#define CHG_CFG0_NO_CV_HOLDS 15
#define DESIGN_CAP_VSCALE 3
#define PROT_ALRT_TEMP_REGION_CHANGE 6
#define FPROT_STAT_ZONE 0x0007

#define ZONE_LAST 4
#define ZONE_KELVIN 2.5
#define STEP_LAST 4
#define STEP_REACHED_VOLTS 0.001
#define CURRENT_LSB_MV 1.5625e-3
#define PCKP_LSB 312.5e-6

const double charger_qscale_steps[8] = { 2.5, 5, 10, 20, 25, 40, 50, 100 };

static unsigned nibble(const Chip *chip, unsigned reg, unsigned index) {
        return chip_field(chip, reg, 4 * index + 3, 4 * index);
}

/* The temperature at which a zone other than Room begins, coming from Room. */
static double zone_edge(const Chip *chip, int zone) {
        int steps = (int) nibble(chip, REG_N_TPRT_TH1, 0);

        for (int i = 1; i < -zone; i++)
                steps -= (int) nibble(chip, REG_N_TPRT_TH1, (unsigned) i) + 1;
        for (int i = 0; i < zone; i++)
                steps += (int) (nibble(chip, REG_N_TPRT_TH2, (unsigned) i) & (i == 3 ? 7 : 15)) + 1;

        return steps * ZONE_KELVIN;
}

static int zone_next(const Chip *chip, double temperature) {
        int before = chip->power.zone, zone = 0;

        while (zone < ZONE_LAST &&
               temperature > zone_edge(chip, zone + 1) - (before > zone ? ZONE_KELVIN : 0))
                zone++;
        if (zone > 0)
                return zone;

        /* There is no hysteresis out of too cold. */
        while (zone > -ZONE_LAST &&
               temperature < zone_edge(chip, zone - 1) +
                                     (before < zone && zone - 1 > -ZONE_LAST ? ZONE_KELVIN : 0))
                zone--;
        return zone;
}

/* What the zone takes off Room's setting: 'first' for Warm or Cool, then the nibbles of 'outer'. */
static unsigned zone_reduction(const Chip *chip, unsigned first, unsigned outer) {
        int zone = chip->power.zone;

        return (zone != 0 ? first : 0) + (abs(zone) >= 2 ? nibble(chip, outer, zone > 0 ? 2 : 1) : 0) +
               (abs(zone) >= 3 ? nibble(chip, outer, zone > 0 ? 3 : 0) : 0);
}

static double own_voltage(const Chip *chip, unsigned step) {
        unsigned first = nibble(chip, REG_N_VCHG_CFG1, chip->power.zone > 0 ? 3 : 0);
        int steps = (int8_t) chip_field(chip, REG_N_VCHG_CFG1, 11, 4) -
                    (int) zone_reduction(chip, first, REG_N_VCHG_CFG2);

        for (unsigned i = step; i < STEP_LAST; i++)
                steps -= (int) nibble(chip, REG_N_STEP_VOLT, 3 - i);

        return chip_bit(chip, REG_N_DESIGN_CAP, DESIGN_CAP_VSCALE) ? 3.7 + steps * 0.01
                                                                   : 4.2 + steps * 0.005;
}

/* As in ChargingCurrent. Zone and step combine as a ratio, which fits Table 1. */
static uint16_t own_current(const Chip *chip, unsigned step) {
        unsigned first = chip->power.zone > 0 ? chip_field(chip, REG_N_ICHG_CFG1, 15, 11)
                                              : chip_field(chip, REG_N_ICHG_CFG1, 4, 0);
        double room = chip_field(chip, REG_N_ICHG_CFG1, 10, 5) + 1, in_step = room;
        double in_zone = room - zone_reduction(chip, first, REG_N_ICHG_CFG2);

        for (unsigned i = 0; i < step; i++)
                in_step -= nibble(chip, REG_N_STEP_CURR, i) * (i == 0 ? 2 : 1);

        return word_signed(MAX(in_zone, 0) * MAX(in_step, 0) / room *
                           charger_qscale_steps[chip->words[REG_N_DESIGN_CAP] & 7] / 0.15625);
}

static double amperes(const Chip *chip, uint16_t word) {
        return (int16_t) word * CURRENT_LSB_MV / chip_rsense_mohm(chip);
}

/* A step's voltage is held until the current has fallen to that of the next. */
static bool step_is_over(const Chip *chip, const Terminals *t) {
        unsigned step = chip->power.step;

        return step < STEP_LAST && t->voltage > own_voltage(chip, step) - STEP_REACHED_VOLTS &&
               (chip_bit(chip, REG_N_CHG_CFG0, CHG_CFG0_NO_CV_HOLDS) ||
                t->current <= amperes(chip, own_current(chip, step + 1)));
}

static void follow_temperature(Chip *chip, double temperature) {
        static const uint16_t codes[] = { 4, 5, 6, 7, 0, 1, 2, 3, 3 };
        int zone = zone_next(chip, temperature);

        if (zone != chip->power.zone)
                chip_set_bit(chip, REG_PROT_ALRT, PROT_ALRT_TEMP_REGION_CHANGE, true);

        chip->power.zone = zone;
        chip->words[REG_FPROT_STAT] =
                (chip->words[REG_FPROT_STAT] & ~FPROT_STAT_ZONE) | codes[zone + ZONE_LAST];
}

/* A charger is seen by its current or by its voltage, even while charging is blocked. */
static void follow_direction(Chip *chip, const Terminals *t) {
        double detect = (nibble(chip, REG_N_PROT_MISC_TH, 1) + 1) * 0.025 / chip_rsense_mohm(chip);
        double above = chip->terminal.voltage - t->voltage;

        if (t->current > detect || above > (chip_field(chip, REG_N_IPRT_TH2, 5, 3) + 1) * 0.01)
                chip_set_bit(chip, REG_FPROT_STAT, FPROT_STAT_IS_DIS, false);
        else if (t->current < -detect || (above <= 0 && !chip->terminal.supplied))
                chip_set_bit(chip, REG_FPROT_STAT, FPROT_STAT_IS_DIS, true);
}

static void protect(Chip *chip, const Cell *cell) {
        double overvoltage = own_voltage(chip, STEP_LAST) + chip_field(chip, REG_N_OVPRT_TH, 10, 6) * 0.005;
        double step = 0.05 / chip_rsense_mohm(chip);
        TripLimits limits = {
                .overvoltage = overvoltage,
                .overvoltage_release = overvoltage - chip_field(chip, REG_N_OVPRT_TH, 5, 0) * 0.005,
                .undervoltage = 2.2 + chip_field(chip, REG_N_UVPRT_TH, 15, 10) * 0.02,
                .charge_current = chip_field(chip, REG_N_IPRT_TH1, 15, 6) * step,
                .discharge_current = chip_field(chip, REG_N_IPRT_TH2, 15, 6) * step,
                .too_cold = chip->power.zone == -ZONE_LAST,
                .too_hot = chip->power.zone == ZONE_LAST,
                .discharge_temperature =
                        zone_edge(chip, ZONE_LAST) + nibble(chip, REG_N_PROT_MISC_TH, 2) * ZONE_KELVIN,
                .die_temperature = 50 + 5 * nibble(chip, REG_N_PROT_MISC_TH, 0),
        };

        trips_update(chip, cell, &limits);
}

void charger_task(Chip *chip, const Cell *cell) {
        chip->words[REG_PCKP] = word_unsigned(chip->terminal.voltage / PCKP_LSB);
        follow_temperature(chip, cell->terminals.temperature);
        follow_direction(chip, &cell->terminals);
        protect(chip, cell);

        if (chip_bit(chip, REG_CONFIG, CONFIG_MAN_CHG))
                return;

        if (chip_bit(chip, REG_FPROT_STAT, FPROT_STAT_IS_DIS))
                chip->power.step = 0;
        while (step_is_over(chip, &cell->terminals))
                chip->power.step++;

        chip->words[REG_CHARGING_CURRENT] = own_current(chip, chip->power.step);
        chip->words[REG_CHARGING_VOLTAGE] = word_unsigned(own_voltage(chip, chip->power.step) / VOLTAGE_LSB);
}

uint16_t charger_status(const Chip *chip) {
        static const uint16_t bits[] = {
                [REGULATION_VOLTAGE] = BIT(0),
                [REGULATION_CURRENT] = BIT(1),
                [REGULATION_HEAT] = BIT(3),
                [REGULATION_DROPOUT] = BIT(15),
        };

        return bits[chip->terminal.regulation];
}

Path charger_path(const Chip *chip) {
        Path path = protector_path(chip);

        path.regulates = true;
        path.current_max = MAX(amperes(chip, chip->words[REG_CHARGING_CURRENT]), 0);
        path.voltage_max = chip->words[REG_CHARGING_VOLTAGE] * VOLTAGE_LSB;
        path.heat_max = chip_field(chip, REG_N_CHG_CFG1, 15, 9) * 0.255 / chip_rsense_mohm(chip);
        return path;
}

void charger_check_write(Chip *chip, unsigned reg, uint16_t word) {
        if (reg == REG_CHARGING_CURRENT && word > own_current(chip, chip->power.step))
                chip_violation(chip, "ChargingCurrent set above the chip's own");
        if (reg == REG_CHARGING_VOLTAGE && word > word_unsigned(own_voltage(chip, STEP_LAST) / VOLTAGE_LSB))
                chip_violation(chip, "ChargingVoltage set above the chip's own");
}
