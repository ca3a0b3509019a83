/* Expected moments are from GNU date: TZ=Europe/Berlin date -d TEXT +%s. */

#include "clients/shared/time-text.h"

/* Rules in place of names, so that no zone database is needed. */
#define BERLIN "CET-1CEST,M3.5.0,M10.5.0/3"
#define HAVANA "CST5CDT,M3.2.0/0,M11.1.0/1"

#define NOW INT64_C(1774823400) /* 2026-03-30 00:30, after a day of 23 hours */

static void assert_moment(const char *text, int64_t expected) {
        g_autoptr(GError) error = NULL;
        int64_t usec = 0;

        g_test_message("%s", text);
        time_parse(text, NOW * USEC_PER_SEC, &usec, &error);
        g_assert_no_error(error);
        g_assert_cmpint(usec, ==, expected * USEC_PER_SEC);
}

static void test_accepted(void) {
        g_setenv("TZ", BERLIN, TRUE);
        assert_moment("now", NOW);
        assert_moment("90m", NOW - 5400);
        assert_moment(" 7 days ago ", NOW - 604800);
        assert_moment("today", 1774821600);
        assert_moment("Yesterday", 1774738800);
        assert_moment("yesterday 14:00", 1774785600);
        assert_moment("0:15", 1774822500);
        assert_moment("2026-03-01", 1772319600);
        assert_moment("2026/3/1", 1772319600);
        assert_moment("2026-03-01 14:00", 1772370000);
        assert_moment("2026-03-01T14:00:07-05:30", 1772393407);
        assert_moment("20260301T140007Z", 1772373607);
        assert_moment("25.03.2026", 1774393200);
        assert_moment("03/25/2026", 1774393200);
        assert_moment("2026-03-29 03:00", 1774746000);
        assert_moment("2026-10-25 03:00", 1792893600);
        assert_moment("2026-10-25 02:30+02:00", 1792888200);
}

static void test_day_without_midnight(void) {
        g_setenv("TZ", HAVANA, TRUE);
        assert_moment("2026-03-08", 1772946000);
}

static void test_past_2038(void) {
        static const struct {
                const char *text;
                int64_t seconds;
        } cases[] = {
                { "2038-01-19 04:14:08", INT64_C(2147483648) },
                { "2040-07-01 12:00:00", INT64_C(2224749600) },
                { "2110-01-01 01:00:00", INT64_C(4417977600) },
        };

        g_setenv("TZ", BERLIN, TRUE);
        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                g_autofree char *text = time_format(cases[i].seconds * USEC_PER_SEC);

                g_assert_cmpstr(text, ==, cases[i].text);
                assert_moment(cases[i].text, cases[i].seconds);
        }
}

static void test_refused(void) {
        static const char *const cases[][2] = {
                { "03/04/2026", "2026-04-03 or 2026-03-04" },
                { "25.03.26", "the year" },
                { "2026-10-25 02:00", "+02:00 for the first or +01:00 for the second" },
                { "2026-03-29 02:30", "never occurs" },
                { "2026-02-30", "not a time" },
                { "2026-03-01 25:00", "not a time" },
                { "2026", "not a time" },
                { "", "not a time" },
                { "\xff", "not a time" },
        };

        g_setenv("TZ", BERLIN, TRUE);
        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                g_autoptr(GError) error = NULL;
                int64_t usec;

                g_test_message("case %zu", i);
                g_assert_cmpint(time_parse(cases[i][0], NOW * USEC_PER_SEC, &usec, &error), ==, -EINVAL);
                g_assert_nonnull(strstr(error->message, cases[i][1]));
        }
}

int main(int argc, char **argv) {
        g_test_init(&argc, &argv, NULL);
        g_test_add_func("/time/accepted", test_accepted);
        g_test_add_func("/time/day-without-midnight", test_day_without_midnight);
        g_test_add_func("/time/past-2038", test_past_2038);
        g_test_add_func("/time/refused", test_refused);
        return g_test_run();
}
