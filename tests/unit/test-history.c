/* Sessions and the summing up of samples, against sums done by hand; and the bound on what waits. */

#include "daemon/policy/sample.h"
#include "daemon/policy/session.h"
#include "daemon/store/queries.h"

#define STRETCHES_MAX 4

typedef struct SessionCase {
        const char *name;
        struct {
                int seconds;
                double amps;
        } stretches[STRETCHES_MAX];
        double mah[STRETCHES_MAX]; /* of each session, signed */
} SessionCase;

/* The pack holds 2000 mAh. 3.6 A for a second is 1 mAh. */
static const SessionCase session_cases[] = {
        { "rest", { { 600, 0 } }, {} },
        { "blip", { { 3, -3.6 }, { 600, 0 } }, {} },
        { "cycle", { { 500, -3.6 }, { 600, 0 }, { 800, 1.8 } }, { -500, 400 } },
        { "turn-without-rest", { { 500, -3.6 }, { 800, 1.8 } }, { -500, 400 } },
        { "short-pause", { { 100, -3.6 }, { 100, 0 }, { 100, -3.6 } }, { -200 } },
        { "long-pause", { { 100, -3.6 }, { 200, 0 }, { 150, -3.6 } }, { -100, -150 } },
        { "regeneration", { { 100, -3.6 }, { 20, 3.6 }, { 100, -3.6 } }, { -180 } },
        { "brief-charge", { { 100, -3.6 }, { 60, 3.6 }, { 100, -3.6 } }, { -100, 60, -100 } },
        { "pulse-then-pause", { { 100, -3.6 }, { 2, 3.6 }, { 300, 0 }, { 100, 3.6 } }, { -100, 100 } },
};

static Value value_near(double number) {
        return value_of(llround(number * (double) UNIT));
}

static void check_sessions(const SessionCase *c, bool with_counter) {
        g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(Session));
        Reading reading = { .voltage_v = value_near(4), .charge_full_ah = value_near(2) };
        SessionTracker tracker = {};
        int64_t time_ms = 0;
        double counter_ah = 0;
        Session ended;
        unsigned n = 0;

        for (size_t i = 0; i < STRETCHES_MAX; i++)
                for (int second = 0; second < c->stretches[i].seconds; second++) {
                        counter_ah += c->stretches[i].amps / 3600;
                        time_ms += 1000;
                        reading.current_a = value_near(c->stretches[i].amps);
                        reading.is_at_rest = reading.current_a.nano == 0;
                        reading.counter_ah = with_counter ? value_near(counter_ah) : (Value){};
                        if (session_step(&tracker, &reading, time_ms, &ended))
                                g_array_append_val(found, ended);
                }
        if (session_break(&tracker, &ended))
                g_array_append_val(found, ended);

        for (; n < found->len; n++) {
                const Session *session = &g_array_index(found, Session, n);

                /* Each end is uncertain by a poll. */
                g_assert_cmpfloat(fabs(session->charge_ah * 1000 - c->mah[n]), <=, 2);
                g_assert_cmpfloat(fabs(session->energy_wh * 1000 - c->mah[n] * 4), <=, 8);
                g_assert_cmpint(session->direction, ==, c->mah[n] > 0 ? 1 : -1);
        }
        g_assert_cmpfloat(c->mah[n], ==, 0);
}

static void test_sessions(const void *c) {
        check_sessions(c, true);
        check_sessions(c, false);
}

static void test_sum(void) {
        static const struct {
                int64_t watched_ms;
                State state;
                double percent, amps, degrees, cycles;
        } polls[] = {
                { 1000, STATE_CHARGING, 96, 9, 50, 7 },
                { 6000, STATE_DISCHARGING, 94, -1, 45, 8 },
                { 3000, STATE_CHARGING, 95, 1, NAN, NAN },
        };
        SampleSum sum = {};
        int64_t time_ms = 0;

        for (size_t i = 0; i < G_N_ELEMENTS(polls); i++) {
                Reading reading = { polls[i].state, value_near(polls[i].percent),
                                    .cell_voltages_v = { value_near(3.7),
                                                         value_near(3.9 - (double) i / 10) },
                                    .n_cell_voltages = 2, .current_a = value_near(polls[i].amps) };

                if (!isnan(polls[i].degrees)) {
                        reading.temperature_c = value_near(polls[i].degrees);
                        reading.cycles = value_near(polls[i].cycles);
                }

                time_ms += polls[i].watched_ms;
                Sample sample = sample_from_reading(&reading, time_ms, polls[i].watched_ms, true);
                sample_sum_add(&sum, &sample);
        }

        static const int32_t expected[][2] = {
                { RANGED_CURRENT_UA, 600000 },
                { NUMBER_MINIMA + RANGED_CURRENT_UA, -1000000 },
                { NUMBER_MAXIMA + RANGED_CURRENT_UA, 9000000 },
                { RANGED_PERCENT_PPM, 945000 },
                { RANGED_TEMPERATURE_MC, 45714 },
                { NUMBER_MINIMA + RANGED_TEMPERATURE_MC, 45000 },
                { RANGED_VOLTAGE_UV, NO_NUMBER },
                { NUMBER_IMBALANCE_UV, 200000 },
                { NUMBER_WATCHED_MS, 10000 },
                { NUMBER_HOT_MS, 1000 },
                { NUMBER_FULL_MS, 4000 },
                { NUMBER_CYCLES_PERCENT, 800 },
        };
        Sample total = sample_sum_finish(&sum);

        for (size_t i = 0; i < G_N_ELEMENTS(expected); i++)
                g_assert_cmpint(total.numbers[expected[i][0]], ==, expected[i][1]);
        g_assert_cmpint(total.state, ==, STATE_DISCHARGING);
        g_assert_cmpint(total.span_ms, ==, 9000);
}

#define N_UNWRITTEN 100000

static void ignore_problem(void *userdata, const char *problem) {
}

static void take_only_row(void *userdata, const Answer *answer, const GError *error) {
        g_assert_no_error(error);
        g_assert_cmpuint(answer->rows->len, ==, 1);
        *(Sample *) userdata = g_array_index(answer->rows, Sample, 0);
}

static void test_backlog_keeps_the_newest(void) {
        g_autoptr(Mailbox) mailbox = NULL;
        Sample total = {};
        Store *store;

        g_assert_cmpint(mailbox_new(&mailbox), ==, 0);
        g_assert_cmpint(store_new("/dev/null/no-disk", mailbox, ignore_problem, NULL, &store), ==, 0);
        store_place_pack(store, "main", "pack", "max17201");

        for (int i = 1; i <= N_UNWRITTEN; i++) {
                Sample sample =
                        sample_from_reading(&(Reading){ .current_a = value_of(i * MICRO) }, i, 1, false);

                store_add_sample(store, g_intern_string("pack"), &sample);
        }

        store_query(store, "main", &(Query){ TOPIC_SAMPLES, INT64_MIN, INT64_MAX, 1 }, take_only_row,
                    &total);
        store_free(store);
        mailbox_dispatch(mailbox);

        g_assert_cmpint(total.numbers[NUMBER_WATCHED_MS], >=, 6144);
        g_assert_cmpint(total.numbers[NUMBER_WATCHED_MS], <=, 8192);
        g_assert_cmpint(total.numbers[NUMBER_MAXIMA + RANGED_CURRENT_UA], ==, N_UNWRITTEN);
        g_assert_true(total.after_gap);
}

int main(int argc, char **argv) {
        g_test_init(&argc, &argv, NULL);

        for (size_t i = 0; i < G_N_ELEMENTS(session_cases); i++) {
                g_autofree char *path = g_strconcat("/sessions/", session_cases[i].name, NULL);

                g_test_add_data_func(path, &session_cases[i], test_sessions);
        }
        g_test_add_func("/samples/sum", test_sum);
        g_test_add_func("/backlog/keeps-the-newest", test_backlog_keeps_the_newest);

        return g_test_run();
}
