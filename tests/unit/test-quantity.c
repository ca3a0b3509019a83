#include "common/quantity.h"

static const Quantity resistance = { DIMENSION_RESISTANCE, "mOhm", 100 * MICRO, UNIT };
static const Quantity capacity = { DIMENSION_CHARGE, "mAh", MILLI, 100 * UNIT };
static const Quantity current = { DIMENSION_CURRENT, "mA", -100 * UNIT, 100 * UNIT };
static const Quantity duration = { DIMENSION_DURATION, "s", 0, 86400 * UNIT };

static void test_parse(void) {
        static const struct {
                const char *text;
                const Quantity *quantity;
                int result;
                int64_t value;
        } cases[] = {
                { "10mOhm", &resistance, 0, 10 * MILLI },
                { " 10 mΩ ", &resistance, 0, 10 * MILLI },
                { "0.01 ohm", &resistance, 0, 10 * MILLI },
                { "0,75", &resistance, 0, 750 * MICRO },
                { "750µΩ", &resistance, 0, 750 * MICRO },
                { "3 Ah", &capacity, 0, 3 * UNIT },
                { "−500MA", &current, 0, -500 * MILLI },
                { "200ms", &duration, 0, 200 * MILLI },
                { "1.5 h", &duration, 0, 5400 * UNIT },
                { "3,000mAh", &capacity, -EINVAL },
                { "10mV", &resistance, -EINVAL },
                { "", &resistance, -EINVAL },
                { "nan", &resistance, -EINVAL },
                { "0.01", &resistance, -ERANGE },
                { "99999999999999999999999h", &duration, -ERANGE },
        };

        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                int64_t value = 0;

                g_test_message("%s", cases[i].text);
                g_assert_cmpint(quantity_parse(cases[i].text, cases[i].quantity, &value, NULL), ==,
                                cases[i].result);
                g_assert_cmpint(value, ==, cases[i].value);
        }
}

static void test_format_reads_back(void) {
        for (int64_t value = 1; value <= 100 * UNIT; value += value / 50 + 1)
                for (int sign = -1; sign <= 1; sign += 2) {
                        g_autofree char *text = quantity_format(sign * value, DIMENSION_CURRENT);
                        int64_t parsed = 0;

                        g_assert_cmpint(quantity_parse(text, &current, &parsed, NULL), ==, 0);
                        g_assert_cmpint(parsed, ==, sign * value);
                }
}

int main(int argc, char **argv) {
        g_test_init(&argc, &argv, NULL);
        g_test_add_func("/quantity/parse", test_parse);
        g_test_add_func("/quantity/format-reads-back", test_format_reads_back);
        return g_test_run();
}
