/* Every word of every published register, against the datasheets' arithmetic in floating point. */

#include "chips/formats.h"
#include "tests/unit/memory-bus.h"

typedef struct Layout {
        const char *part;
        uint16_t dev_name;
        double configured_mohm, scaling_mohm;
        uint16_t temp, voltage, current, avg_current, full_cap_rep;
        double volts_per_bit, cycles_per_bit;
} Layout;

static const Layout layouts[] = {
        { "max17201", 0x1101, 2.5, 2.5, 0x08, 0x09, 0x0a, 0x0b, 0x35, 78.125e-6, 0.16 },
        { "max17205", 0x1105, 0.75, 0.75, 0x08, 0xda, 0x0a, 0x0b, 0x35, 1.25e-3, 0.16 },
        { "max17260", 0x4031, 3.5, 3.5, 0x08, 0x09, 0x0a, 0x0b, 0x10, 78.125e-6, 0.01 },
        { "max17262h", 0x4039, 0, 30, 0x08, 0x09, 0x0a, 0x0b, 0x10, 78.125e-6, 0.01 },
        { "max20357", 0x0000, 0, 40, 0x08, 0x09, 0x0a, 0x0b, 0x10, 78.125e-6, 0.01 },
        { "max17301", 0x4065, 255, 255, 0x1b, 0x1a, 0x1c, 0x1d, 0x10, 78.125e-6, 0.25 },
        { "max17332", 0x4130, 7, 7, 0x1b, 0x1a, 0x1c, 0x1d, 0x10, 78.125e-6, 0.25 },
};

static void assert_close(const char *what, unsigned word, Value value, double expected, double tolerance) {
        if (!value.known || fabs(value_to_double(value, UNIT) - expected) > tolerance)
                g_error("%s of word %04x is %.9f, not %.9f", what, word, value_to_double(value, UNIT),
                        expected);
}

#define ASSERT_FIELD(field, expected) assert_close(#field, word, reading.field, expected, 1e-9)

static double twos_complement(unsigned word) {
        return word < 0x8000 ? word : word - 65536.0;
}

static void test_all_words(const void *data) {
        const Layout *l = data;
        const uint16_t addresses[] = { 0x05,       0x06,           0x07,           0x11,    0x14,
                                       0x17,       0x18,           0x20,           l->temp, l->voltage,
                                       l->current, l->avg_current, l->full_cap_rep };
        double ohms = l->scaling_mohm / 1000;
        MemoryBus bus;

        memory_bus_init(&bus, l->dev_name);
        g_autoptr(Chip) chip = memory_bus_open_chip(&bus, l->part, llround(l->configured_mohm * 1e6));

        for (unsigned word = 0; word <= 0xffff; word++) {
                /* Each register at its own offset, so that reading the wrong one shows. */
                for (size_t i = 0; i < G_N_ELEMENTS(addresses); i++)
                        bus.words[addresses[i]] = (uint16_t) (word + 4099 * i);

                const uint16_t *w = bus.words;
                double volts = w[l->voltage] * l->volts_per_bit;
                double amps = twos_complement(w[l->current]) * 1.5625e-6 / ohms;
                double average_amps = twos_complement(w[l->avg_current]) * 1.5625e-6 / ohms;
                Reading reading = read_everything(chip);

                ASSERT_FIELD(charge_ah, w[0x05] * 5e-6 / ohms);
                ASSERT_FIELD(percentage, fmin(w[0x06] / 256.0, 100));
                ASSERT_FIELD(health_percent, w[0x07] / 256.0);
                ASSERT_FIELD(resistance_ohm, w[0x14] / 4096.0);
                ASSERT_FIELD(cycles, w[0x17] * l->cycles_per_bit);
                ASSERT_FIELD(charge_design_ah, w[0x18] * 5e-6 / ohms);
                ASSERT_FIELD(charge_full_ah, w[l->full_cap_rep] * 5e-6 / ohms);
                ASSERT_FIELD(temperature_c, twos_complement(w[l->temp]) / 256);
                ASSERT_FIELD(voltage_v, volts);
                ASSERT_FIELD(current_a, amps);
                ASSERT_FIELD(average_current_a, average_amps);
                assert_close("power_w", word, reading.power_w, volts * amps,
                             1e-6 * (volts + fabs(amps)) + 1e-9);

                g_assert_cmpint(reading.time_to_empty_s.known, ==, average_amps < 0 && w[0x11] != 0xffff);
                g_assert_cmpint(reading.time_to_full_s.known, ==, average_amps > 0 && w[0x20] != 0xffff);
                if (reading.time_to_empty_s.known)
                        ASSERT_FIELD(time_to_empty_s, w[0x11] * 5.625);
                if (reading.time_to_full_s.known)
                        ASSERT_FIELD(time_to_full_s, w[0x20] * 5.625);
        }
}

static void test_all_resistors(void) {
        const int64_t resistors_nohm[] = {
                100 * MICRO, 750 * MICRO, 3333333, 10 * MILLI, 255 * MILLI, UNIT
        };

        for (size_t i = 0; i < G_N_ELEMENTS(resistors_nohm); i++)
                for (unsigned word = 0; word <= 0xffff; word++) {
                        int64_t nohm = resistors_nohm[i];
                        double ohms = (double) nohm / 1e9;

                        assert_close("current", word, value_of(format_decode(FORMAT_CURRENT, word, nohm)),
                                     twos_complement(word) * 1.5625e-6 / ohms, 1e-9);
                        assert_close("capacity", word, value_of(format_decode(FORMAT_CAPACITY, word, nohm)),
                                     word * 5e-6 / ohms, 1e-9);
                }
}

int main(int argc, char **argv) {
        g_test_init(&argc, &argv, NULL);

        for (size_t i = 0; i < G_N_ELEMENTS(layouts); i++) {
                g_autofree char *path = g_strconcat("/conversions/all-words/", layouts[i].part, NULL);

                g_test_add_data_func(path, &layouts[i], test_all_words);
        }
        g_test_add_func("/conversions/all-resistors", test_all_resistors);

        return g_test_run();
}
