#include "daemon/policy/estimate.h"

static const CellVoltages cell = { .nominal_nv = 4 * UNIT, .floor_nv = 3 * UNIT };

typedef struct Poll {
        int percent, mv, ma, full_mah;
} Poll;

static Estimate step(Estimator *estimator, Poll poll, int64_t second) {
        Reading reading = { .state = poll.ma > 0 ? STATE_CHARGING : STATE_DISCHARGING,
                            .percentage = value_of(poll.percent * UNIT),
                            .voltage_v = value_of(poll.mv * MILLI),
                            .series_cells = 1,
                            .current_a = value_of(poll.ma * MILLI),
                            .average_current_a = value_of(poll.ma * MILLI),
                            .charge_full_ah = value_of(poll.full_mah * MILLI) };

        return estimator_step(estimator, &reading, true, &cell, second * USEC_PER_SEC);
}

static void assert_near(Value value, double expected, double tolerance) {
        if (!G_APPROX_VALUE(value_to_double(value, UNIT), expected, tolerance))
                g_test_fail_printf("%g is not %g", value_to_double(value, UNIT), expected);
}

static void test_jumps(void) {
        /* Each follows a poll at 50 %, 3.8 V and 2 Ah. */
        static const struct {
                Poll poll;
                int times;
                double percent, full_wh;
        } cases[] = {
                { { 47, 3800, -500, 2000 }, 1, 47, 8 }, /* a small step */
                { { 1, 3300, -500, 2000 }, 1, 50, 8 },  /* one sample */
                { { 1, 3300, -500, 2000 }, 2, 1, 8 },   /* repeated and borne out */
                { { 1, 3800, -500, 2000 }, 5, 50, 8 },  /* not borne out */
                { { 90, 3800, -500, 2000 }, 2, 90, 8 }, /* a rise needs only repeating */
                { { 50, 3800, -500, 6000 }, 1, 50, 8 }, /* an outlier of the capacity */
                { { 50, 3800, -500, 1000 }, 2, 50, 4 }, /* a new capacity */
        };

        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                Estimator estimator = {};
                Estimate estimate = step(&estimator, (Poll){ 50, 3800, -500, 2000 }, 0);

                for (int second = 1; second <= cases[i].times; second++)
                        estimate = step(&estimator, cases[i].poll, second);

                assert_near(estimate.percentage, cases[i].percent, 0.2);
                assert_near(estimate.energy_full_wh, cases[i].full_wh, 0.001);
        }
}

static void test_rates_are_steady_until_interrupted(void) {
        const Poll light = { 50, 4000, -500, 2000 }, heavy = { 50, 4000, -2000, 2000 };
        Estimator estimator = {};

        for (int second = 0; second < 100; second++)
                assert_near(step(&estimator, light, second).time_to_empty_s, 7200, 1);

        assert_near(step(&estimator, heavy, 100).power_w, -2, 0.15);
        estimator_interrupt(&estimator, 100 * USEC_PER_SEC);
        assert_near(step(&estimator, heavy, 101).power_w, -8, 0.001);
}

static void test_combine(void) {
        static const struct {
                Poll a, b;
                double percent, watts;
                State state;
        } cases[] = {
                { { 0, 2900, 0, 1000 }, { 80, 4000, -500, 3000 }, 60, -2, STATE_DISCHARGING },
                { { 40, 4000, 500, 1000 }, { 80, 4000, -750, 3000 }, 70, -1, STATE_DISCHARGING },
                { { 40, 4000, 500, 1000 }, { 80, 4000, -500, 3000 }, 70, 0, STATE_IDLE },
                { { 40, 4000, 500, 1000 }, { 80, 4000, 500, 3000 }, 70, 4, STATE_CHARGING },
        };

        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                const Estimate packs[] = { step(&(Estimator){}, cases[i].a, 0),
                                           { .present = false },
                                           step(&(Estimator){}, cases[i].b, 0) };
                Estimate sum = estimates_combine(packs, G_N_ELEMENTS(packs));

                assert_near(sum.percentage, cases[i].percent, 0.001);
                assert_near(sum.power_w, cases[i].watts, 0.001);
                g_assert_cmpint(sum.state, ==, cases[i].state);
                g_assert_false(sum.below_floor);
        }
}

int main(int argc, char **argv) {
        g_test_init(&argc, &argv, NULL);
        g_test_add_func("/estimate/jumps", test_jumps);
        g_test_add_func("/estimate/rates", test_rates_are_steady_until_interrupted);
        g_test_add_func("/estimate/combine", test_combine);
        return g_test_run();
}
