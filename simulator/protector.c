#include "simulator/protector.h"

enum {
        REG_MIN_SYS_VOLTAGE = 0x0a8,
        REG_N_DESIGN_VOLTAGE = 0x1e3,
};

#define PROT_STATUS_FULL BIT(13)
#define PROT_STATUS_STOPS_CHARGE 0xff80
#define PROT_STATUS_STOPS_DISCHARGE 0x001e
#define PROT_STATUS_STOPS_BOTH 0x0061
#define N_PROT_CFG_OVR_EN 4
#define N_PROT_CFG_DEEP_SHP_EN 5
#define N_PROT_CFG_CM_OVR_EN 10
#define COMM_STAT_CHG_OFF 8
#define COMM_STAT_DIS_OFF 9
#define N_CONFIG_AS_CONFIG 0x766c
#define N_CONFIG_AT_RATE_EN 7
#define CONFIG2_AT_RT_EN 13
#define NV_CFG0_EN_VE 5
#define NV_CFG0_EN_DP 6

#define RESETS_MAX 7U

const char *protector_alrt_hazard(const Chip *chip) {
        return chip_bit(chip, REG_N_PROT_CFG, N_PROT_CFG_OVR_EN) ? "OvrEn" : NULL;
}

/* The FETs that are off whichever way the current would flow. */
static Fets held_off(const Chip *chip) {
        bool overridden = chip_bit(chip, REG_N_PROT_CFG, N_PROT_CFG_CM_OVR_EN);
        bool both = (chip->words[REG_PROT_STATUS] & PROT_STATUS_STOPS_BOTH) || chip->power.bad_checksum ||
                    chip->shutdown.mode != SHUTDOWN_NONE ||
                    ((chip->alrt_low || chip->alrt_pin_low) && protector_alrt_hazard(chip));

        return (Fets){
                .charge = both || (overridden && chip_bit(chip, REG_COMM_STAT, COMM_STAT_CHG_OFF)),
                .discharge = both || (overridden && chip_bit(chip, REG_COMM_STAT, COMM_STAT_DIS_OFF)),
        };
}

Path protector_path(const Chip *chip) {
        uint16_t status = chip->words[REG_PROT_STATUS];
        Fets off = held_off(chip);

        return (Path){
                .charges = !off.charge && !(status & PROT_STATUS_STOPS_CHARGE),
                .discharges = !off.discharge && !(status & PROT_STATUS_STOPS_DISCHARGE),
                .body_diode = off.charge,
        };
}

Fets protector_update(Chip *chip, const Cell *cell, uint16_t blocks) {
        double current = cell->terminals.current;
        bool full = chip->gauge.full && current <= 0 && chip_bit(chip, REG_N_PROT_CFG, N_PROT_CFG_FULL_EN);

        chip->words[REG_PROT_STATUS] =
                chip->faults | chip->power.tripped | blocks | (full ? PROT_STATUS_FULL : 0);

        /* A FET conducts in the direction that its fault does not bar, to spare its body diode. */
        Path path = protector_path(chip);
        Fets off = held_off(chip);
        chip->power.fets = (Fets){
                .charge = !off.charge && (path.charges || current < 0),
                .discharge = !off.discharge && (path.discharges || current > 0),
        };
        return chip->power.fets;
}

ShutdownMode protector_shutdown_mode(const Chip *chip) {
        return chip_bit(chip, REG_N_PROT_CFG, N_PROT_CFG_DEEP_SHP_EN) ? SHUTDOWN_DEEP : SHUTDOWN_SHIP;
}

void protector_forecast(Chip *chip, const Cell *cell, unsigned nv_cfg0, unsigned at_rate_reg,
                        const DynamicPowerLayout *layout) {
        if (chip_bit(chip, chip->part->family->map.config2, CONFIG2_AT_RT_EN))
                forecast_at_rate(chip, at_rate_reg);
        if (chip_bit(chip, nv_cfg0, NV_CFG0_EN_DP) && chip_bit(chip, nv_cfg0, NV_CFG0_EN_VE))
                forecast_dynamic_power(chip, cell, layout);
}

/* nCycles counts in steps of 2^FibScl steps of Cycles. */
static unsigned fib_scale(const Chip *chip, unsigned nv_cfg2) {
        return chip->words[nv_cfg2] & 3;
}

void protector_restore(Chip *chip, unsigned nv_cfg0, unsigned nv_cfg1, unsigned nv_cfg2) {
        const RegisterMap *map = &chip->part->family->map;
        const Copy copies[] = {
                { map->misc_cfg, 0x1b2, nv_cfg0, 3 },   { REG_VEMPTY, 0x19e, nv_cfg0, 5 },
                { REG_FILTER_CFG, 0x19d, nv_cfg0, 10 }, { REG_VALRT_TH, 0x18c, nv_cfg1, 3 },
                { REG_TALRT_TH, 0x18d, nv_cfg1, 3 },    { map->ialrt_th, 0x18e, nv_cfg1, 3 },
                { REG_SALRT_TH, 0x18f, nv_cfg1, 3 },    {},
        };

        nonvolatile_restore_common(chip, nv_cfg2);
        nonvolatile_apply(chip, copies);
        if (chip_bit(chip, nv_cfg0, NV_CFG0_EN_CFG)) {
                nonvolatile_restore_config(chip, N_CONFIG_AS_CONFIG);
                chip_set_bit(chip, map->config2, CONFIG2_AT_RT_EN,
                             chip_bit(chip, REG_N_CONFIG, N_CONFIG_AT_RATE_EN));
        }
        if (chip_bit(chip, nv_cfg0, NV_CFG0_EN_DP))
                chip->words[REG_MIN_SYS_VOLTAGE] = chip->words[REG_N_DESIGN_VOLTAGE] & 0xff00;

        chip->words[REG_CYCLES] = (uint16_t) (chip->words[REG_N_CYCLES] >> 3 << fib_scale(chip, nv_cfg2));
}

/* The intervals grow as Fibonacci numbers, up to FibMax. Each reset starts them again, one further along. */
bool protector_save_is_due(const Chip *chip, unsigned nv_cfg2) {
        static const int intervals[] = { 1, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233 };
        unsigned slowest = 5 + (chip->words[nv_cfg2] >> 2 & 7);
        unsigned step = MIN(chip->nv.resets, RESETS_MAX) + chip->saves;
        int cycles = MIN(chip->words[REG_CYCLES] >> fib_scale(chip, nv_cfg2), UINT16_MAX >> 3);

        return cycles - (chip->words[REG_N_CYCLES] >> 3) >= intervals[MIN(step, slowest)];
}

void protector_save(Chip *chip, unsigned nv_cfg2) {
        unsigned cycles = chip->words[REG_CYCLES] >> fib_scale(chip, nv_cfg2);

        nonvolatile_save_common(chip, nv_cfg2);
        chip->words[REG_N_CYCLES] =
                (uint16_t) (MIN(cycles, UINT16_MAX >> 3) << 3 | MIN(chip->nv.resets, RESETS_MAX));
}
