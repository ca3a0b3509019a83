#pragma once

/* The register formats that all m5 chips share ("Standard Register Formats" in each datasheet). Values are
 * billionths of volts, amps, amp hours, percent, degrees Celsius, ohms and seconds. */

#include "common/reading.h"

typedef enum Format {
        FORMAT_CAPACITY,
        FORMAT_CURRENT,
        FORMAT_PERCENT,
        FORMAT_RESISTANCE,
        FORMAT_TEMPERATURE,
        FORMAT_TIME,
        FORMAT_VOLTAGE,
} Format;

int64_t format_decode(Format format, uint16_t word, int64_t sense_resistor_nohm);

/* To the nearest step. -ERANGE if that does not fit the register. */
int format_encode(Format format, int64_t value, int64_t sense_resistor_nohm, uint16_t *ret);

/* A MaxMin word: each byte is the high byte of a word of that format. Both stay as they are if it has no
 * sample. */
void format_decode_extremes(Format format, uint16_t word, int64_t sense_resistor_nohm, Value *min,
                            Value *max);

/* Bits 'high' down to 'low' of a word. */
static inline unsigned bits(uint16_t word, unsigned high, unsigned low) {
        return (word >> low) & (BIT(high - low + 1) - 1);
}

static inline int signed_bits(uint16_t word, unsigned high, unsigned low) {
        return (int) bits(word, high, low) - (word & BIT(high) ? (int) BIT(high - low + 1) : 0);
}
