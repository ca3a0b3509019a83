#include <math.h>

#include "clients/gaugectl/projection.h"

#define COUNT 400
#define LEAST_SPAN 20

/* One observation a cycle, with up to half a point of noise. */
static void fade(Observation ret[static COUNT], double percent_per_cycle) {
        for (int i = 0; i < COUNT; i++)
                ret[i] = (Observation){ i, 100 - percent_per_cycle * i + sin(i * 2.4) / 2 };
}

static void test_outliers(void) {
        Observation o[COUNT];

        /* 20 points at 0.025 a cycle take 800 cycles. A gauge that was reset claims 100 % for a while. */
        fade(o, 0.025);
        for (int i = 330; i < 370; i++)
                o[i].percent = 100;
        o[7].percent = NAN;
        o[8].x = NAN;
        o[COUNT - 1].percent = 30;

        Projection p = project_end_of_life(o, COUNT, LEAST_SPAN);
        g_assert_cmpint(p.verdict, ==, VERDICT_PROJECTED);
        g_assert_true(fabs(p.end - 800) < 25);
        g_assert_true(p.earliest < p.end && p.end < p.latest);
}

static void test_rest_does_not_outvote(void) {
        Observation o[COUNT];

        for (int i = 0; i < COUNT; i++)
                o[i] = i < 20 ? (Observation){ i * 20, 100 - i * 0.5 }
                              : (Observation){ 400 + i / 1000.0, 93 };

        g_assert_true(fabs(project_end_of_life(o, COUNT, LEAST_SPAN).end - 800) < 1);
}

static void test_verdicts(void) {
        static const struct {
                double percent_per_cycle;
                size_t count;
                Verdict verdict;
        } cases[] = {
                { 0.1, 0, VERDICT_TOO_LITTLE_DATA },       { 0.5, LEAST_SPAN, VERDICT_TOO_LITTLE_DATA },
                { 0.003, COUNT, VERDICT_TOO_LITTLE_DATA }, /* the end is 16 spans ahead */
                { 0, COUNT, VERDICT_NO_DECLINE },          { -0.01, COUNT, VERDICT_NO_DECLINE },
                { 0.06, COUNT, VERDICT_REACHED },
        };
        Observation o[COUNT];

        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                fade(o, cases[i].percent_per_cycle);

                Projection p = project_end_of_life(o, cases[i].count, LEAST_SPAN);
                g_assert_cmpint(p.verdict, ==, cases[i].verdict);
                g_assert_true(isnan(p.end));
        }
}

int main(int argc, char **argv) {
        g_test_init(&argc, &argv, NULL);
        g_test_add_func("/projection/outliers", test_outliers);
        g_test_add_func("/projection/rest-does-not-outvote", test_rest_does_not_outvote);
        g_test_add_func("/projection/verdicts", test_verdicts);
        return g_test_run();
}
