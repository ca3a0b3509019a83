#include <math.h>

#include "simulator/max20357/device.h"

enum {
        ADC_CTRL1 = 0x70,
        ADC_CTRL2 = 0x71,
        MOI_CURRENT = 0x74,
        MOI_THRESHOLD = 0x75,
        MOI_CONTROL = 0x76,
        RESULT_CURRENT = 0x77,
        RESULT_AVERAGE = 0x78,
        RESULT_MINIMUM = 0x7a,
};

#define CONTROL_AUTOMATIC 6
#define CONTROL_MEASURE 4
#define CONTROL_RETRY 2
#define CONTROL_REARM 0
#define CONTROL_REQUESTS (BIT(CONTROL_MEASURE) | BIT(CONTROL_RETRY))

#define STATUS5_WET 4

/* The outcomes of Table 7, by their bits in Int3. */
typedef enum Outcome {
        OUTCOME_GROUND = 0,
        OUTCOME_OPEN = 1,
        OUTCOME_ABORT = 2,
        OUTCOME_WET = 3,
        OUTCOME_DRY = 5,
} Outcome;

#define ADC_LSB 5.882e-3
#define OPEN_OHMS 1.5e6
#define CURRENT_CODE_MAX 3U

#define PERIOD_NS (16 * UNIT)
#define MEASUREMENT_NS (10 * MILLI) /* our figure */

static double source_current(unsigned code) {
        return 1e-6 * BIT(2 * code);
}

static unsigned convert(double resistance, unsigned code) {
        return (unsigned) fmin(resistance * source_current(code) / ADC_LSB, UINT8_MAX);
}

static Outcome report(Device *device, Outcome outcome, unsigned code, unsigned reading) {
        device->regs[RESULT_CURRENT] = (uint8_t) code;
        for (unsigned reg = RESULT_AVERAGE; reg <= RESULT_MINIMUM; reg++)
                device->regs[reg] = (uint8_t) reading;

        device_raise(device, MAIN_INT3, outcome);
        return outcome;
}

static Outcome measure(Device *device) {
        double resistance = device->moisture.resistance;
        unsigned code = 0;

        if (isnan(resistance))
                return report(device, OUTCOME_ABORT, 0, 0);
        if (resistance > OPEN_OHMS)
                return report(device, OUTCOME_OPEN, 0, UINT8_MAX);

        while (code < CURRENT_CODE_MAX &&
               convert(resistance, code) < 0x3f - device_field(device, ADC_CTRL2, 5, 0))
                code++;

        unsigned reading = convert(resistance, code);
        if (reading <= device_field(device, ADC_CTRL1, 6, 3))
                return report(device, OUTCOME_GROUND, CURRENT_CODE_MAX, 0);

        double threshold = device->regs[MOI_THRESHOLD] * ADC_LSB /
                           source_current(device_field(device, MOI_CURRENT, 1, 0));
        return report(device, resistance < threshold ? OUTCOME_WET : OUTCOME_DRY, code, reading);
}

/* An aborted measurement says nothing either way. */
static void judge(Device *device, Outcome outcome, bool may_clear) {
        if (outcome == OUTCOME_WET || outcome == OUTCOME_GROUND)
                device_set_bit(device, MAIN_STATUS5, STATUS5_WET, true);
        else if (outcome != OUTCOME_ABORT && may_clear)
                device_set_bit(device, MAIN_STATUS5, STATUS5_WET, false);
}

void moisture_reset(Device *device) {
        device->moisture.automatic_ns = device->now_ns + PERIOD_NS;
        device->moisture.requested_ns = 0;
}

void moisture_settle(Device *device) {
        Moisture *moisture = &device->moisture;
        bool possible = device_is_on(device) && !link_line_powered(device);
        bool wet = device_bit(device, MAIN_STATUS5, STATUS5_WET);

        if (device_take_deadline(device, &moisture->automatic_ns)) {
                moisture->automatic_ns = device->now_ns + PERIOD_NS;
                if (possible && device_bit(device, MOI_CONTROL, CONTROL_AUTOMATIC))
                        judge(device, measure(device), device_bit(device, MOI_CONTROL, CONTROL_REARM));
        }

        if (!possible || !(device->regs[MOI_CONTROL] & CONTROL_REQUESTS))
                moisture->requested_ns = 0;
        else if (moisture->requested_ns == 0)
                moisture->requested_ns = device->now_ns + MEASUREMENT_NS;
        else if (device_take_deadline(device, &moisture->requested_ns)) {
                Outcome outcome = measure(device);

                if (wet && device_bit(device, MOI_CONTROL, CONTROL_RETRY))
                        judge(device, outcome, true);
                device->regs[MOI_CONTROL] &= (uint8_t) ~CONTROL_REQUESTS;
        }
}

int64_t moisture_deadline_ns(const Device *device) {
        const Moisture *moisture = &device->moisture;

        return MIN(moisture->automatic_ns, moisture->requested_ns != 0 ? moisture->requested_ns : INT64_MAX);
}
