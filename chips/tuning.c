/* Settings that the owner gives and a reset takes away. */

#include "chips/chip-private.h"
#include "chips/extras.h"

#define HIB_CFG_ENABLE BIT(15)

int chip_set_hibernation(Chip *chip, bool allowed, GError **error) {
        PROTECT_ON_RETURN(chip);

        /* With a protector it is a word of shadow RAM, and slows the protection down. */
        if (chip->family->protector_bits)
                return error_set(error, -EOPNOTSUPP,
                                 "On a %s hibernation is nHibCfg.EnHib; use 'gaugectl nv try'",
                                 chip->part->name);

        return chip_step(chip_update(chip, REG_HIB_CFG, HIB_CFG_ENABLE, allowed ? HIB_CFG_ENABLE : 0),
                         "set hibernation", error);
}

int chip_set_temperature(Chip *chip, Value temperature_c, GError **error) {
        uint16_t word = 0;

        if (chip->family->protector_bits)
                return error_set(error, -EOPNOTSUPP,
                                 "A %s protects by its own temperature, and takes none from the host",
                                 chip->part->name);
        if (temperature_c.known && (temperature_c.nano < -40 * UNIT || temperature_c.nano > 85 * UNIT))
                return error_set(error, -ERANGE, "Give a temperature from -40 C to 85 C");

        format_encode(FORMAT_TEMPERATURE, temperature_c.nano, 0, &word);

        int r = chip_update(chip, REG_CONFIG, CONFIG_TEX, temperature_c.known ? CONFIG_TEX : 0);
        if (r >= 0 && temperature_c.known)
                r = chip_write_verified(chip, REG_TEMP, word);

        return chip_step(r, "set the temperature", error);
}

static int write_scaled(Chip *chip, Register reg, Format format, Value value) {
        uint16_t word;

        if (!value.known)
                return 0;

        /* The MAX1730x counts milliohms. Of its two steps for the voltage, the usual one errs on the safe
         * side. */
        if (chip->family == &max1730x_family && format == FORMAT_RESISTANCE)
                return chip_update(chip, reg, 0xffff, (uint16_t) divide_rounded(value.nano, MILLI));

        int r = format_encode(format, value.nano, chip->sense_resistor_nohm, &word);
        return r < 0 ? r : chip_update(chip, reg, 0xffff, word);
}

/* The MAX1730x ignores writes to it ("sPackResistance"). */
static bool takes_pack_resistance(const Part *part) {
        return !part || part->family != &max1730x_family;
}

static int tune_dynamic_power(Chip *chip, const TuningSettings *s) {
        int r = takes_pack_resistance(chip->part)
                        ? write_scaled(chip, REG_PACK_RESISTANCE, FORMAT_RESISTANCE, s->pack_resistance_ohm)
                        : 0;
        if (r >= 0)
                r = write_scaled(chip, REG_SYS_RESISTANCE, FORMAT_RESISTANCE, s->system_resistance_ohm);

        return r < 0 ? r : write_scaled(chip, REG_MIN_SYS_VOLTAGE, FORMAT_VOLTAGE, s->system_minimum_v);
}

static int calibrate(Chip *chip, const TuningSettings *s) {
        int r = s->current_gain.known
                        ? chip_update(chip, REG_CGAIN, 0xffff,
                                      (uint16_t) divide_rounded(s->current_gain.nano * CGAIN_UNITY, UNIT))
                        : 0;

        return r < 0 ? r : write_scaled(chip, REG_COFF, FORMAT_CURRENT, s->current_offset_a);
}

static int tune_leds(Chip *chip, const TuningSettings *s) {
        uint16_t mask = (s->led_count ? 0x000f : 0) | (s->led_mode ? 0x00c0 : 0);

        int r = chip_update(chip, REG_LED_CFG1, mask,
                            s->led_count | (s->led_mode ? s->led_mode - LED_OFF : 0) << 6);

        /* A count that is given must not be overruled by the chip's own. */
        return r < 0 ? r
                     : chip_update(chip, REG_LED_CFG2,
                                   (s->led_brightness ? 0x001f : 0) | (s->led_count ? BIT(8) : 0),
                                   s->led_brightness);
}

const char *tuning_find_misfit(const TuningSettings *s, const Part *part) {
        Capability has = chip_part_capabilities(part);

        if ((s->dynamic_power || s->pack_resistance_ohm.known || s->system_resistance_ohm.known ||
             s->system_minimum_v.known) &&
            !(has & CAPABILITY_DYNAMIC_POWER))
                return "has no dynamic power";
        if (s->pack_resistance_ohm.known && !takes_pack_resistance(part))
                return "takes PackResistance= only from nPackResistance, for which there is ShadowFile=";
        if ((s->led_count || s->led_mode || s->led_brightness) && !(has & CAPABILITY_LEDS))
                return "has no LEDs";
        if ((s->current_gain.known || s->current_offset_a.known || s->hibernate.known) && part &&
            (has & CAPABILITY_PROTECTOR))
                return "keeps its calibration and hibernation in nCGain and nHibCfg, for which there is "
                       "ShadowFile=";

        return NULL;
}

int chip_tune(Chip *chip, GError **error) {
        PROTECT_ON_RETURN(chip);
        const TuningSettings *s = &chip->options.tuning;
        int r = 0;

        if (chip->info.read_only)
                return 0;

        if (chip->info.capabilities & CAPABILITY_DYNAMIC_POWER)
                r = tune_dynamic_power(chip, s);
        if (r >= 0 && chip_has(chip, REG_COFF))
                r = calibrate(chip, s);
        if (r >= 0 && (chip->info.capabilities & CAPABILITY_LEDS) &&
            (s->led_count || s->led_mode || s->led_brightness))
                r = tune_leds(chip, s);
        if (r >= 0 && s->hibernate.known && !chip->family->protector_bits)
                return chip_set_hibernation(chip, s->hibernate.nano != 0, error);

        return chip_step(r, "write the chip's settings", error);
}
