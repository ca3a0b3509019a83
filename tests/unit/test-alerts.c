#include "daemon/policy/alerts.h"

#define NONE INT64_MIN
#define POLLS_MAX 10

/* Values are in thousandths of the limit's unit. */
typedef struct Poll {
        int64_t value;
        const char *phase; /* of the event that is due, "" for none */
        bool flagged;
} Poll;

typedef struct Bench {
        AlertState state;
        Limits limits;
        Reading reading;
        AlertFlags flags;
        bool untrusted, interrupts;
        AlertPlan plan;
} Bench;

static void measure(Bench *bench, int64_t milli) {
        Value value = milli == NONE ? (Value){} : value_of(milli * MILLI);

        bench->flags.lowest_cell_v = bench->flags.highest_cell_v = value;
        bench->reading.current_a = bench->reading.temperature_c = bench->reading.percentage = value;
}

static void expect(Bench *bench, const char *name, const char *phase) {
        g_autoptr(GArray) events = g_array_new(FALSE, FALSE, sizeof(Event));
        AlertInput input = { &bench->limits, &bench->reading, &bench->flags, !bench->untrusted,
                             bench->interrupts };

        bench->plan = alerts_step(&bench->state, &input, events);
        g_assert_cmpuint(events->len, ==, *phase ? 1 : 0);
        if (events->len == 0)
                return;

        g_assert_cmpstr(g_array_index(events, Event, 0).name, ==, name);
        g_assert_cmpstr(phase_to_string(g_array_index(events, Event, 0).phase), ==, phase);
}

static void raise_flag(AlertFlags *flags, Limit limit) {
        if (limit == LIMIT_OVERCURRENT)
                flags->overcurrent = true;
        else if (limit == LIMIT_PERCENT_STEP)
                flags->percent_step = true;
        else
                (limit % 2 ? flags->above : flags->below)[limit / 2] = true;
}

static void test_sequences(void) {
        /* clang-format off */
        static const struct {
                const char *title;
                Limit limit;
                int64_t threshold;
                Poll polls[POLLS_MAX];
        } cases[] = {
                { "one odd sample is nothing", LIMIT_VOLTAGE_LOW, 3200,
                  { { 15, "" }, { 3700, "" }, { 15, "" }, { NONE, "" }, { 15, "" } } },
                { "the limit itself is within", LIMIT_VOLTAGE_LOW, 3200, { { 3200, "" }, { 3200, "" } } },
                { "50 mV of hysteresis", LIMIT_VOLTAGE_LOW, 3200,
                  { { 3199, "" }, { 3199, "start" }, { 3249, "" }, { 3249, "" }, { 3250, "" },
                    { 3250, "end" } } },
                { "a dip between polls", LIMIT_VOLTAGE_LOW, 3200,
                  { { 3700, "start", true }, { 3700, "" }, { 3700, "end" } } },
                { "2 degrees, and unknown is no end", LIMIT_TEMPERATURE_HIGH, 45000,
                  { { 46000, "start", true }, { NONE, "" }, { NONE, "" }, { 43100, "" }, { 43100, "" },
                    { 43000, "" }, { 43000, "end" } } },
                { "5 % of a current", LIMIT_CURRENT_LOW, -2000,
                  { { -2100, "start", true }, { -1901, "" }, { -1901, "" }, { -1900, "" },
                    { -1900, "end" } } },
                { "a turn of the current is no excess", LIMIT_CURRENT_LOW, -2000, { { -100, "", true } } },
                { "an end beyond 100 % is reachable", LIMIT_CHARGE_LOW, 99000,
                  { { 98000, "start", true }, { 100000, "" }, { 100000, "end" } } },
                { "nothing is below 0 %", LIMIT_CHARGE_LOW, 0, { { 0, "", true }, { 0, "" } } },
                { "an unset limit is no check", LIMIT_VOLTAGE_HIGH, NONE,
                  { { 5000, "", true }, { 5000, "" } } },
                { "a lasting overcurrent", LIMIT_OVERCURRENT, 2000,
                  { { -3000, "start", true }, { -3000, "" }, { -100, "", true }, { -100, "" },
                    { -100, "end" } } },
                { "hovering at a whole percent", LIMIT_PERCENT_STEP, 1000,
                  { { 50100, "" }, { 49700, "once", true }, { 50100, "", true }, { 49900, "", true },
                    { 48900, "" }, { 48900, "once" } } },
                { "the last percent", LIMIT_PERCENT_STEP, 1000,
                  { { 99500, "" }, { 100000, "once", true }, { 100000, "", true } } },
        };
        /* clang-format on */

        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                Limit limit = cases[i].limit;
                Bench bench = {};

                g_test_message("%s", cases[i].title);
                if (cases[i].threshold != NONE)
                        bench.limits.values[limit] = value_of(cases[i].threshold * MILLI);

                for (const Poll *poll = cases[i].polls; poll->phase; poll++) {
                        bench.flags = (AlertFlags){};
                        measure(&bench, poll->value);
                        if (poll->flagged)
                                raise_flag(&bench.flags, limit);
                        expect(&bench, limit_names[limit], poll->phase);
                }
        }
}

static void test_window_moves_to_the_end(void) {
        Bench bench = { .limits.values[LIMIT_TEMPERATURE_HIGH] = value_of(45 * UNIT) };
        const Window *window = &bench.plan.settings.windows[CHANNEL_TEMPERATURE];

        measure(&bench, 50000);
        expect(&bench, NULL, "");
        g_assert_true(value_equal(window->high, value_of(45 * UNIT)) && !window->low.known);
        g_assert_cmpint(bench.plan.look_again_usec, >, 351600);

        expect(&bench, "temperature-high", "start");
        g_assert_true(value_equal(window->low, value_of(43 * UNIT)) && !window->high.known);
        g_assert_cmpint(bench.plan.look_again_usec, ==, 0);
}

static void test_untrusted_percentage(void) {
        Bench bench = { .limits.values[LIMIT_CHARGE_LOW] = value_of(10 * UNIT), .untrusted = true };

        measure(&bench, 0);
        raise_flag(&bench.flags, LIMIT_CHARGE_LOW);
        expect(&bench, NULL, "");
        expect(&bench, NULL, "");
        g_assert_false(bench.plan.settings.windows[CHANNEL_CHARGE].low.known);
}

static void test_direction(void) {
        static const struct {
                State average;
                int direction;
                bool flagged, interrupts;
                State shown;
        } cases[] = {
                { STATE_DISCHARGING, 1, true, true, STATE_CHARGING },
                { STATE_CHARGING, -1, true, true, STATE_DISCHARGING },
                { STATE_FULL, -1, true, true, STATE_DISCHARGING },
                { STATE_FULL, 1, true, true, STATE_FULL },
                { STATE_UNKNOWN, 1, true, true, STATE_UNKNOWN },
                { STATE_DISCHARGING, 1, false, true, STATE_DISCHARGING },
                { STATE_DISCHARGING, 1, true, false, STATE_DISCHARGING },
        };

        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                Bench bench = { .reading.state = cases[i].average,
                                .flags.direction = cases[i].direction,
                                .interrupts = cases[i].interrupts };

                if (cases[i].flagged)
                        raise_flag(&bench.flags,
                                   cases[i].direction > 0 ? LIMIT_CURRENT_HIGH : LIMIT_CURRENT_LOW);
                expect(&bench, NULL, "");
                g_assert_cmpint(bench.plan.state, ==, cases[i].shown);
        }
}

int main(int argc, char **argv) {
        g_test_init(&argc, &argv, NULL);
        g_test_add_func("/alerts/sequences", test_sequences);
        g_test_add_func("/alerts/window-moves-to-the-end", test_window_moves_to_the_end);
        g_test_add_func("/alerts/untrusted-percentage", test_untrusted_percentage);
        g_test_add_func("/alerts/direction", test_direction);
        return g_test_run();
}
