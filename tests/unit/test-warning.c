#include "daemon/policy/warning.h"

static const int64_t levels[LEVEL_COUNT] = { 0, 20 * UNIT, 5 * UNIT, 2 * UNIT };

typedef struct Case {
        const char *name;
        Level from, to;
        int percents[3];
        int watts;
        Presence charger;
        bool untrusted, below_floor, hurried;
} Case;

static const Case cases[] = {
        { "above-low", LEVEL_NONE, LEVEL_NONE, { 21, 21, 21 }, -1 },
        { "low-is-inclusive", LEVEL_NONE, LEVEL_LOW, { 20, 20, 20 }, -1 },
        { "hysteresis-holds", LEVEL_LOW, LEVEL_LOW, { 21, 21, 21 }, -1 },
        { "hysteresis-ends", LEVEL_LOW, LEVEL_NONE, { 22, 22, 22 }, -1 },
        { "action", LEVEL_NONE, LEVEL_ACTION, { 2, 2, 2 }, -1 },
        { "one-sample", LEVEL_NONE, LEVEL_NONE, { 50, 50, 1 }, -1 },
        { "interrupted", LEVEL_NONE, LEVEL_NONE, { 1, 50, 1 }, -1 },
        { "only-as-far-as-all-agree", LEVEL_NONE, LEVEL_LOW, { 15, 15, 1 }, -1 },
        { "one-measurement-read-thrice", LEVEL_NONE, LEVEL_NONE, { 1, 1, 1 }, -1, .hurried = true },
        { "charging", LEVEL_ACTION, LEVEL_NONE, { 1, 1, 1 }, 1 },
        { "weak-charger", LEVEL_NONE, LEVEL_ACTION, { 1, 1, 1 }, -1, PRESENCE_ONLINE },
        { "idle-plugged-in", LEVEL_NONE, LEVEL_NONE, { 1, 1, 1 }, 0, PRESENCE_ONLINE },
        { "idle-unplugged", LEVEL_NONE, LEVEL_ACTION, { 1, 1, 1 }, 0, PRESENCE_OFFLINE },
        { "reset", LEVEL_NONE, LEVEL_NONE, { 1, 1, 1 }, -1, .untrusted = true },
        { "reset-calls-off", LEVEL_ACTION, LEVEL_CRITICAL, { 1, 1, 1 }, -1, .untrusted = true },
        { "floor", LEVEL_NONE, LEVEL_ACTION, { 50, 50, 50 }, -1, .untrusted = true, .below_floor = true },
};

static void test_case(const void *data) {
        const Case *c = data;
        Warning warning = { c->from };

        for (size_t i = 0; i < G_N_ELEMENTS(c->percents); i++) {
                Estimate estimate = { .present = true,
                                      .trusted = !c->untrusted,
                                      .state = c->watts > 0   ? STATE_CHARGING
                                               : c->watts < 0 ? STATE_DISCHARGING
                                                              : STATE_IDLE,
                                      .percentage = value_of(c->percents[i] * UNIT),
                                      .average_power_nw = c->watts * UNIT,
                                      .below_floor = c->below_floor };

                warning = warning_next(warning, levels, &estimate, c->charger,
                                       (int64_t) i * (c->hurried ? USEC_PER_MSEC : USEC_PER_SEC));
        }

        g_assert_cmpint(warning.level, ==, c->to);
}

int main(int argc, char **argv) {
        g_test_init(&argc, &argv, NULL);

        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                g_autofree char *path = g_strconcat("/warning/", cases[i].name, NULL);

                g_test_add_data_func(path, &cases[i], test_case);
        }

        return g_test_run();
}
