/* What people type as one value. */

#include <inttypes.h>

#include "clients/shared/time-text.h"
#include "common/quantity.h"
#include "tests/fuzz/fuzz.h"

/* The day after the clocks went forward in ZONE. */
#define NOW_USEC (INT64_C(1774872000) * USEC_PER_SEC)
#define ZONE "CET-1CEST,M3.5.0,M10.5.0/3"

static void check_quantity(const char *text, const Quantity *quantity) {
        g_autoptr(GError) error = NULL;
        int64_t value, again;

        if (!fuzz_succeeded(quantity_parse(text, quantity, &value, &error), &error))
                return;

        g_assert_true(value >= quantity->min && value <= quantity->max);

        g_autofree char *formatted = quantity_format(value, quantity->dimension);
        quantity_parse(formatted, quantity, &again, &error);
        g_assert_no_error(error);
        g_assert_cmpint(again, ==, value);
}

static void check_integer(const char *text) {
        g_autoptr(GError) error = NULL;
        int64_t value, again;

        if (!fuzz_succeeded(integer_parse(text, -INT64_MAX, INT64_MAX, &value, &error), &error))
                return;

        g_autofree char *formatted = g_strdup_printf("%" PRIi64, value);
        integer_parse(formatted, value, value, &again, &error);
        g_assert_no_error(error);
}

void fuzz_quantity(const uint8_t *data, size_t size) {
        static const Quantity quantities[] = {
                { DIMENSION_CHARGE, "mAh", MILLI, 2000 * UNIT },
                { DIMENSION_CURRENT, "mA", -INT64_MAX, INT64_MAX },
                { DIMENSION_DURATION, "min", 0, INT64_MAX },
                { DIMENSION_NUMBER, "", -INT64_MAX, INT64_MAX },
                { DIMENSION_PERCENT, "%", 0, 100 * UNIT },
                { DIMENSION_POWER, "W", 0, INT64_MAX },
                { DIMENSION_RESISTANCE, "mOhm", 0, INT64_MAX },
                { DIMENSION_SIZE, "MB", 0, INT64_MAX },
                { DIMENSION_TEMPERATURE, "C", -INT64_MAX, INT64_MAX },
                { DIMENSION_VOLTAGE, "V", 0, 5 * UNIT },
        };
        g_autofree char *text = g_strndup((const char *) data, size);
        g_autoptr(GError) error = NULL;
        bool boolean;

        for (size_t i = 0; i < G_N_ELEMENTS(quantities); i++)
                check_quantity(text, &quantities[i]);

        check_integer(text);
        fuzz_succeeded(boolean_parse(text, &boolean, &error), &error);
}

void fuzz_time(const uint8_t *data, size_t size) {
        g_autofree char *text = g_strndup((const char *) data, size);
        g_autoptr(GError) error = NULL;
        int64_t usec, again;

        g_setenv("TZ", ZONE, TRUE);
        if (!fuzz_succeeded(time_parse(text, NOW_USEC, &usec, &error), &error))
                return;

        g_autofree char *formatted = time_format(usec);
        g_free(duration_format(ABS(NOW_USEC - usec)));

        /* Whatever is shown can be typed in again, but for the hour that occurs twice. */
        if (usec < 0 || streq(formatted, "unknown"))
                return;
        if (time_parse(formatted, NOW_USEC, &again, &error) < 0)
                g_assert_nonnull(strstr(error->message, "occurs twice"));
        else
                g_assert_cmpint(again, ==, usec - usec % USEC_PER_SEC);
}
