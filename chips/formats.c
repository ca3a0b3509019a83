#include "chips/formats.h"

#include <math.h>

typedef struct Scale {
        bool is_signed;
        bool across_resistor; /* the step is a voltage, to be divided by the sense resistor */
        int64_t numerator, denominator;
} Scale;

static const Scale scales[] = {
        [FORMAT_CAPACITY] = { .across_resistor = true, .numerator = 5 * MICRO, .denominator = 1 },
        [FORMAT_CURRENT] = { .is_signed = true,
                             .across_resistor = true,
                             .numerator = 25 * MICRO,
                             .denominator = 16 },
        [FORMAT_PERCENT] = { .numerator = UNIT, .denominator = 256 },
        [FORMAT_RESISTANCE] = { .numerator = UNIT, .denominator = 4096 },
        [FORMAT_TEMPERATURE] = { .is_signed = true, .numerator = UNIT, .denominator = 256 },
        [FORMAT_TIME] = { .numerator = 5625 * MILLI, .denominator = 1 },
        [FORMAT_VOLTAGE] = { .numerator = 78125, .denominator = 1 },
};

int64_t format_decode(Format format, uint16_t word, int64_t sense_resistor_nohm) {
        const Scale *scale = &scales[format];
        int64_t steps = scale->is_signed ? (int16_t) word : word;

        /* At most 2^15 x 25,000 x 10^9, which fits in 63 bits. */
        if (scale->across_resistor)
                return divide_rounded(steps * scale->numerator * UNIT,
                                      scale->denominator * sense_resistor_nohm);

        return divide_rounded(steps * scale->numerator, scale->denominator);
}

int format_encode(Format format, int64_t value, int64_t sense_resistor_nohm, uint16_t *ret) {
        const Scale *scale = &scales[format];
        double step = (double) scale->numerator / (double) scale->denominator;

        if (scale->across_resistor)
                step *= (double) UNIT / (double) sense_resistor_nohm;

        double steps = round((double) value / step);
        if (steps < (scale->is_signed ? INT16_MIN : 0) ||
            steps > (scale->is_signed ? INT16_MAX : UINT16_MAX))
                return -ERANGE;

        *ret = (uint16_t) (int32_t) steps;
        return 0;
}

void format_decode_extremes(Format format, uint16_t word, int64_t sense_resistor_nohm, Value *min,
                            Value *max) {
        int64_t low = format_decode(format, (uint16_t) (word << 8), sense_resistor_nohm);
        int64_t high = format_decode(format, word & 0xff00, sense_resistor_nohm);

        if (low <= high) {
                *min = value_of(low);
                *max = value_of(high);
        }
}
