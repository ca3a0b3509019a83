#include "simulator/forecast.h"

#include <math.h>

#include "simulator/chip.h"

enum {
        REG_AT_Q_RESIDUAL = 0x0dc,
        REG_AT_TTE = 0x0dd,
        REG_AT_AV_SOC = 0x0de,
        REG_AT_AV_CAP = 0x0df,
};

/* After PackResistance. */
enum {
        OFFSET_SYS_RESISTANCE = 1,
        OFFSET_MIN_SYS_VOLTAGE,
        OFFSET_MPP_CURRENT,
        OFFSET_SPP_CURRENT,
};

/* The share of the capacity that a load of 1 C leaves in the cell. The figure is ours. */
#define RESIDUAL_PER_C 0.02

void forecast_at_rate(Chip *chip, unsigned input_reg) {
        uint16_t *words = chip->words;

        /* The first task only takes the load in, so a host that does not wait for two reads old results. */
        if (chip->gauge.at_rate != words[input_reg]) {
                chip->gauge.at_rate = words[input_reg];
                return;
        }

        int load = MAX(-(int16_t) words[input_reg], 0);
        double residual = load / CURRENT_PER_CAPACITY * RESIDUAL_PER_C;
        double available = fmax(words[REG_REP_CAP] - residual, 0);
        double full = fmax(words[chip->part->family->map.full_cap_rep] - residual, 1);

        words[REG_AT_Q_RESIDUAL] = word_unsigned(residual);
        words[REG_AT_AV_CAP] = word_unsigned(available);
        words[REG_AT_AV_SOC] = word_unsigned(available / full * PERCENT_FULL);
        words[REG_AT_TTE] = load > 0 ? gauge_time_to_move(available, load) : NO_ESTIMATE;
}

void forecast_dynamic_power(Chip *chip, const Cell *cell, const DynamicPowerLayout *layout) {
        const RegisterMap *map = &chip->part->family->map;
        uint16_t *words = &chip->words[layout->pack_resistance];
        double rsense = (double) chip->rsense_nohm / UNIT;
        double ampere_lsb = layout->plain_units ? 1e-3 : CURRENT_LSB_V / rsense;
        double watt_lsb = layout->plain_units ? 1e-2 : POWER_LSB_V2 / rsense;
        double ohm_lsb = layout->plain_units ? 1e-3 : 1 / 4096.0;

        /* The datasheets' formula for the peak leaves the cell out, and divides by zero with the defaults.
         */
        double ohms = cell_resistance(cell) + (words[0] + words[OFFSET_SYS_RESISTANCE]) * ohm_lsb;
        double voltage = chip->words[REG_AVG_VCELL] * VOLTAGE_LSB;
        double margin = fmax(voltage - words[OFFSET_MIN_SYS_VOLTAGE] * VOLTAGE_LSB, 0);
        if (chip->words[map->vcell] < words[OFFSET_MIN_SYS_VOLTAGE])
                margin = 0;

        unsigned gain = chip->words[layout->rgain];
        double peak = margin / (ohms * (0.8 + 0.0015625 * (gain >> 8)));
        double sustained =
                fmin(margin / (ohms * (0.6 + 0.05 * (gain >> 4 & 15))), peak * (0.75 - 0.04 * (gain & 15)));

        if (layout->limit != 0) {
                double one_c = chip->words[map->full_cap_rep] * CAPACITY_LSB_VH / rsense;

                peak = fmin(peak, (chip->words[layout->limit] >> 8) * one_c / 32);
                sustained = fmin(sustained, (chip->words[layout->limit] & 0xff) * one_c / 64);
        }

        words[OFFSET_MPP_CURRENT] = word_signed(-peak / ampere_lsb);
        words[OFFSET_SPP_CURRENT] = word_signed(-sustained / ampere_lsb);
        for (unsigned i = 0; i < 2; i++)
                chip->words[layout->max_peak_power + i] = word_signed(
                        (int16_t) words[OFFSET_MPP_CURRENT + i] * ampere_lsb * voltage / watt_lsb);
}
