/* "At-Rate Performance" and "Dynamic Battery Power" in each datasheet. */

#include "chips/chip-private.h"
#include "chips/extras.h"

#define CONFIG2_AT_RATE_EN BIT(13)
#define CONFIG2_DP_EN BIT(12)
#define STATUS2_DP_READY BIT(12)
#define NNV_CFG0_SBS BIT(0)
#define NNV_CFG0_DYNAMIC_POWER (BIT(6) | BIT(5))

/* Two task periods. No flag says that the outputs are those of the new load. */
#define AWAKE_USEC (750 * USEC_PER_MSEC)
#define HIBERNATING_USEC (11500 * USEC_PER_MSEC)

static int64_t hibernating_usec(Chip *chip) {
        uint16_t hib_cfg = 0;

        chip_read_stable(chip, REG_HIB_CFG, &hib_cfg);
        return MAX(HIBERNATING_USEC, (chip->family->nv ? 1410 : 705) * USEC_PER_MSEC << bits(hib_cfg, 2, 0));
}

static int ask_at_rate(Chip *chip, uint16_t load, Forecast *ret) {
        uint16_t status2, time, percent, charge;

        int r = chip_write_verified(chip, REG_AT_RATE, load);
        if (r >= 0)
                r = chip_protect(chip);
        if (r >= 0)
                r = chip_read_stable(chip, REG_STATUS2, &status2);
        if (r >= 0)
                r = chip_wait(chip, AWAKE_USEC);
        if (r >= 0)
                r = chip_read_stable(chip, REG_STATUS2, NULL);
        if (r >= 0 && ((status2 | chip->words[REG_STATUS2]) & STATUS2_HIB))
                r = chip_wait(chip, hibernating_usec(chip));
        if (r >= 0)
                r = chip_read_stable_at(chip, REG_AT_OUTPUTS, 0, &time);
        if (r >= 0)
                r = chip_read_stable_at(chip, REG_AT_OUTPUTS, 1, &percent);
        if (r >= 0)
                r = chip_read_stable_at(chip, REG_AT_OUTPUTS, 2, &charge);
        if (r >= 0)
                r = chip_read_stable(chip, REG_AT_RATE, NULL);
        if (r < 0 || chip->words[REG_AT_RATE] != load)
                return r < 0 ? r : -EAGAIN;

        *ret = (Forecast){ { time != 0xffff, format_decode(FORMAT_TIME, time, 0) },
                           value_of(MIN(format_decode(FORMAT_PERCENT, percent, 0), 100 * UNIT)),
                           value_of(format_decode(FORMAT_CAPACITY, charge, chip->sense_resistor_nohm)) };
        return 0;
}

int chip_forecast(Chip *chip, int64_t load_na, Forecast *ret, GError **error) {
        PROTECT_ON_RETURN(chip);
        bool has_enable = chip->family != &max1720x_family;
        uint16_t load, config2 = 0;

        if (chip->info.read_only)
                return error_set(error, -EROFS, "A forecast takes a write, and the battery is read-only");

        if (load_na <= 0 || format_encode(FORMAT_CURRENT, -load_na, chip->sense_resistor_nohm, &load) < 0 ||
            load == 0) {
                g_autofree char *max =
                        quantity_format(-format_decode(FORMAT_CURRENT, 0x8000, chip->sense_resistor_nohm),
                                        DIMENSION_CURRENT);

                return error_set(error, -ERANGE,
                                 "The load must be above zero, and at most %s with this sense resistor",
                                 max);
        }

        int r = chip->family == &max1730x_family ? chip_read_stable(chip, REG_NNV_CFG0, NULL) : 0;
        if (r >= 0 && chip->family == &max1730x_family && chip_flag(chip, REG_NNV_CFG0, NNV_CFG0_SBS))
                return error_set(error, -EOPNOTSUPP,
                                 "With nNVCfg0.enSBS the chip takes the load only as an SBS command");

        if (r >= 0 && has_enable)
                r = chip_read_stable(chip, REG_CONFIG2, &config2);
        if (r < 0)
                return chip_step(r, "get a forecast", error);

        r = has_enable ? chip_update(chip, REG_CONFIG2, CONFIG2_AT_RATE_EN, CONFIG2_AT_RATE_EN) : 0;
        if (r >= 0)
                r = ask_at_rate(chip, load, ret);

        chip_write(chip, REG_AT_RATE, 0);
        if (has_enable)
                chip_update(chip, REG_CONFIG2, CONFIG2_AT_RATE_EN, config2);

        return chip_step(r, "get a forecast", error);
}

static const Register outputs[] = { REG_MAX_PEAK_POWER, REG_SUS_PEAK_POWER, REG_MPP_CURRENT,
                                    REG_SPP_CURRENT };

void chip_poll_dynamic_power(Chip *chip) {
        for (size_t i = 0; i < G_N_ELEMENTS(outputs); i++)
                chip->paces[outputs[i]] = PACE_FAST;

        if (chip->family->nv)
                chip->paces[REG_NNV_CFG0] = PACE_SLOW;
        else
                chip->paces[REG_STATUS2] = chip->paces[REG_CONFIG2] = PACE_FAST;
}

void chip_decode_dynamic_power(const Chip *chip, DynamicPower *ret) {
        Value *values[] = { &ret->peak_w, &ret->sustained_w, &ret->peak_a, &ret->sustained_a };

        if (!(chip->info.capabilities & CAPABILITY_DYNAMIC_POWER))
                ret->problem = "This chip has no dynamic power";
        else if (!chip->options.tuning.dynamic_power)
                ret->problem = "Dynamic power is not polled; set DynamicPower=yes";
        else if (chip->family->nv &&
                 (chip->words[REG_NNV_CFG0] & NNV_CFG0_DYNAMIC_POWER) != NNV_CFG0_DYNAMIC_POWER)
                ret->problem = "It is switched off in the chip (nNVCfg0.enDP and enVE)";
        else if (!chip->family->nv && (!chip_flag(chip, REG_CONFIG2, CONFIG2_DP_EN) ||
                                       !chip_flag(chip, REG_STATUS2, STATUS2_DP_READY)))
                ret->problem = "The chip has no values just now (Config2.DPEn, Status2.DPReady)";

        for (size_t i = 0; i < G_N_ELEMENTS(outputs) && !ret->problem; i++) {
                /* 10 mW and 1 mA on the MAX1730x, whatever the resistor; elsewhere 8 uV^2 and 1.5625 uV
                 * across it. */
                int64_t steps = ABS((int16_t) chip->words[outputs[i]]);
                int64_t nano = chip->family == &max1730x_family ? steps * (i < 2 ? 10 : 1) * MILLI
                                                                : steps * (i < 2 ? 16000 : 3125) * UNIT / 2 /
                                                                          chip->sense_resistor_nohm;

                *values[i] = (Value){ chip->known[outputs[i]], nano };
        }
}
