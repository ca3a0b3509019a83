/* The resistance from the contact to ground (MAX20357 datasheet, "Moisture Detection"). */

#include "chips/max20357/main-block.h"

#define ADC_STEP_UV 5882

#define CONTROL_MEASURE BIT(4)
#define CONTROL_AUTOMATIC 0x41
#define INT3_RESULTS 0x2f
#define INT3_UNSTABLE BIT(2)
#define INT3_OPEN BIT(1)
#define INT3_SHORT BIT(0)

#define LOOK_USEC (20 * USEC_PER_MSEC)
#define BOUND_USEC (3 * USEC_PER_SEC)

static int64_t current_ua(unsigned code) {
        return INT64_C(1) << 2 * (code & 3);
}

static int64_t resistance_nohm(uint8_t voltage_code, uint8_t current_code) {
        return voltage_code * ADC_STEP_UV * UNIT / current_ua(current_code);
}

/* The largest current that stays in the converter's range gives the finest steps. */
void moisture_add_to_plan(const Chip *chip, Plan *plan) {
        int64_t wanted_nohm = chip->options.link.moisture_threshold_nohm;
        uint8_t current = 3;

        if (!wanted_nohm)
                return;

        while (current > 0 && resistance_nohm(UINT8_MAX, current) < wanted_nohm)
                current--;

        plan_set(plan, MAIN_MOISTURE_CURRENT, 0x03, current);
        plan_set(plan, MAIN_MOISTURE_THRESHOLD, 0xff,
                 (unsigned) CLAMP(divide_rounded(wanted_nohm, resistance_nohm(1, current)), 1, UINT8_MAX));
}

static int64_t threshold_nohm(const Chip *chip) {
        return resistance_nohm(chip->main->bytes[MAIN_MOISTURE_THRESHOLD],
                               chip->main->bytes[MAIN_MOISTURE_CURRENT]);
}

void moisture_decode(const Chip *chip, LinkReading *ret) {
        ret->is_wet = main_bit(chip, MAIN_STATUS5, STATUS5_WET);
        ret->moisture_threshold_ohm = value_of(threshold_nohm(chip));
}

/* Yields the flags. */
static int measure(Chip *chip) {
        main_take_flags(chip, MAIN_INT3, INT3_RESULTS);

        int r = main_write_once(chip, MAIN_MOISTURE_CONTROL, CONTROL_AUTOMATIC | CONTROL_MEASURE);

        for (int64_t waited_usec = 0; r == 0; waited_usec += LOOK_USEC) {
                r = waited_usec < BOUND_USEC ? chip_wait(chip, LOOK_USEC) : -ETIME;
                if (r >= 0)
                        r = main_fetch_status(chip);
                if (r >= 0)
                        r = main_take_flags(chip, MAIN_INT3, INT3_RESULTS);
        }

        return r;
}

int chip_measure_moisture(Chip *chip, Moisture *ret, GError **error) {
        int r = main_check(chip, error);
        if (r >= 0)
                r = chip_step(main_fetch_status(chip), "read the link's state", error);
        if (r < 0)
                return r;
        if (main_bit(chip, MAIN_STATUS3, STATUS3_POWERED) ||
            main_bit(chip, MAIN_STATUS0, STATUS0_CONNECTED | STATUS0_IDLE))
                return error_set(error, -EAGAIN, "The contact cannot be measured in the case; undock first");

        int flags = measure(chip);
        r = flags < 0 ? flags : main_fetch(chip, MAIN_MOISTURE_CURRENT, MAIN_ADC_AVERAGE);
        if (r < 0)
                return chip_step(r, "measure the contact", error);

        int64_t nohm =
                resistance_nohm(chip->main->bytes[MAIN_ADC_AVERAGE], chip->main->bytes[MAIN_ADC_CURRENT]);

        /* With any of these flags the converter's word is no measurement. */
        *ret = flags & INT3_UNSTABLE ? (Moisture){ "unstable" }
               : flags & INT3_SHORT  ? (Moisture){ "short" }
               : flags & INT3_OPEN
                       ? (Moisture){ "dry" }
                       : (Moisture){ nohm < threshold_nohm(chip) ? "wet" : "dry", value_of(nohm) };
        return 0;
}
