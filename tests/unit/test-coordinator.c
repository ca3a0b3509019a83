#include "daemon/policy/coordinator.h"

#define TICK_USEC (500 * USEC_PER_MSEC)

typedef struct Bench {
        Coordinator coordinator;
        CoordinatorSettings settings;
        PackView packs[GROUP_PACKS_MAX];
        size_t n;
        Presence charger;
        int64_t now_usec;
        Decision d;
} Bench;

/* 100 mΩ, so that each ampere is 100 mV. */
static PackView pack_at(int64_t cell_mv) {
        return (PackView){
                .presence = PACK_PRESENT,
                .control = CONTROL_PARALLEL,
                .cell_nv = cell_mv * MILLI,
                .resistance_nohm = value_of(100 * MILLI),
                .own_current_na = value_of(1000 * MILLI),
                .termination_na = value_of(100 * MILLI),
                .discharge_limit_na = value_of(3200 * MILLI),
        };
}

static Bench two_packs(int64_t first_mv, int64_t second_mv) {
        return (Bench){
                .settings = { .block_above_nv = 400 * MILLI,
                              .minimum_nv = 3300 * MILLI,
                              .charger_margin_nv = 40 * MILLI },
                .packs = { pack_at(first_mv), pack_at(second_mv) },
                .n = 2,
                .charger = PRESENCE_ONLINE,
                .now_usec = 1000 * USEC_PER_SEC,
        };
}

static void decide(Bench *b) {
        b->now_usec += TICK_USEC;
        b->d = coordinate(&b->coordinator, &b->settings, b->packs, b->n, b->charger, b->now_usec);
}

/* With workers that do as they are told. */
static void run(Bench *b, unsigned ticks) {
        while (ticks-- > 0) {
                decide(b);
                for (size_t i = 0; i < b->n; i++) {
                        b->packs[i].beating = b->d.orders[i].may_charge;
                        b->packs[i].discharge_blocked = b->d.orders[i].block_discharge;
                }
        }
}

/* -1 for no limit. */
static int64_t limit_ma(const Bench *b, size_t i) {
        return b->d.orders[i].current_limit_na.known ? b->d.orders[i].current_limit_na.nano / MILLI : -1;
}

static void test_blocking(void) {
        static const struct {
                int64_t low_mv, low_ma, high_mv, peak_ma;
                bool blocked;
        } cases[] = {
                { 3600, 0, 4000, 0, false },     { 3600, 0, 4001, 0, true },
                { 3700, 1000, 4050, 0, true },   /* rests at 3.6 V */
                { 3500, -1000, 3950, 0, false }, /* likewise */
                { 3250, 0, 4100, 0, false },     { 3600, 0, 4100, 2000, true },
                { 3600, 0, 4100, 3100, false },                                  /* would sag to 3.29 V */
                { 3700, 0, 4150, 3100, true },   { 3700, 0, 4150, 3300, false }, /* would trip */
        };

        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                Bench b = two_packs(cases[i].low_mv, cases[i].high_mv);

                b.packs[0].current_na = cases[i].low_ma * MILLI;
                b.settings.peak_load_na = cases[i].peak_ma * MILLI;
                run(&b, 2);
                g_test_message("case %zu", i);
                g_assert_cmpint(b.d.orders[1].block_discharge, ==, cases[i].blocked);
                g_assert_false(b.d.orders[0].block_discharge);
        }
}

static void test_block_has_hysteresis_and_ends_with_the_charger(void) {
        static const struct {
                int64_t low_mv;
                Presence charger;
                bool blocked;
        } steps[] = {
                { 3620, PRESENCE_ONLINE, false }, { 3590, PRESENCE_ONLINE, true },
                { 3620, PRESENCE_ONLINE, true },  { 3660, PRESENCE_ONLINE, false },
                { 3590, PRESENCE_ONLINE, true },  { 3590, PRESENCE_OFFLINE, false },
                { 3590, PRESENCE_ONLINE, true },  { 3590, PRESENCE_UNKNOWN, false },
        };
        Bench b = two_packs(0, 4000);

        for (size_t i = 0; i < G_N_ELEMENTS(steps); i++) {
                b.packs[0].cell_nv = steps[i].low_mv * MILLI;
                b.charger = steps[i].charger;
                run(&b, 1);
                g_assert_cmpint(b.d.orders[1].block_discharge, ==, steps[i].blocked);
                g_assert_cmpint(b.d.orders[1].may_charge, ==, b.charger == PRESENCE_ONLINE);
        }
}

static void test_blocking_comes_before_the_heartbeat(void) {
        Bench b = two_packs(3600, 4100), stuck = b;

        run(&b, 1);
        g_assert_true(b.d.orders[1].block_discharge && b.d.orders[1].may_charge);
        g_assert_false(b.d.orders[0].may_charge);
        run(&b, 1);
        g_assert_true(b.d.orders[0].may_charge);

        /* A chip that never takes its block must not keep a flat pack from charging. */
        for (unsigned tick = 0; tick < 20; tick++)
                decide(&stuck);
        g_assert_true(stuck.d.orders[0].may_charge);
}

static void test_emptiest_goes_first(void) {
        static const struct {
                int64_t source_ma, second_percent, first_ma, second_ma;
        } cases[] = {
                { 0, 70, -1, -1 },   { 2000, 70, -1, -1 },  { 1500, 70, -1, 500 }, { 1000, 70, -1, 0 },
                { 600, 70, 600, 0 }, { 600, 97, 400, 200 }, /* the taper keeps twice its termination current
                                                             */
                { 150, 97, 150, 0 },                        /* or nothing, which cannot pass for full */
        };

        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                Bench b = two_packs(3750, 4100);

                b.settings.source_limit_na = cases[i].source_ma * MILLI;
                b.packs[1].percentage = value_of(cases[i].second_percent * UNIT);
                run(&b, 2);
                g_assert_cmpint(limit_ma(&b, 0), ==, cases[i].first_ma);
                g_assert_cmpint(limit_ma(&b, 1), ==, cases[i].second_ma);
                g_assert_true(b.d.orders[0].may_charge && b.d.orders[1].may_charge);
                g_assert_cmpint(b.d.orders[1].role, ==, cases[i].second_ma < 0 ? ROLE_CHARGING : ROLE_HELD);
        }
}

static void test_unused_share_is_passed_on(void) {
        Bench b = two_packs(3750, 3900);

        b.settings.source_limit_na = 1500 * MILLI;
        b.packs[0].current_na = 300 * MILLI;
        b.packs[1].current_na = 500 * MILLI;
        run(&b, 2);
        g_assert_cmpint(limit_ma(&b, 1), ==, 500);
        run(&b, 7);
        g_assert_cmpint(limit_ma(&b, 1), ==, -1);
}

static void test_overloaded_source_is_felt_for(void) {
        Bench b = two_packs(3850, 3950);

        b.packs[0].current_na = 1000 * MILLI;
        b.packs[1].current_na = -300 * MILLI;
        run(&b, 1);
        g_assert_cmpint(b.d.cross_charge_na, ==, 300 * MILLI);
        g_assert_cmpint(limit_ma(&b, 0), >, 600);
        g_assert_cmpint(limit_ma(&b, 0), <=, 700);
        g_assert_cmpint(limit_ma(&b, 1), ==, 0);

        b.packs[1].current_na = 0;
        run(&b, 120);
        g_assert_cmpint(limit_ma(&b, 0), ==, -1);
        g_assert_cmpint(limit_ma(&b, 1), ==, -1);
}

static void test_strong_source_holds_no_pack(void) {
        Bench b = two_packs(3850, 3950);

        /* Measured before the charger came. */
        b.packs[0].current_na = 1000 * MILLI;
        b.packs[1].current_na = -1100 * MILLI;
        run(&b, 1);
        b.packs[0].current_na = b.packs[1].current_na = 0;
        run(&b, 3);
        g_assert_cmpint(limit_ma(&b, 1), ==, -1);
        g_assert_cmpint(b.d.orders[1].role, ==, ROLE_CHARGING);

        /* As in a reset of its chip. */
        b.packs[1].presence = PACK_SILENT;
        run(&b, 4);
        b.packs[1].presence = PACK_PRESENT;
        run(&b, 1);
        g_assert_cmpint(limit_ma(&b, 1), ==, -1);
        g_assert_cmpint(b.d.orders[1].role, ==, ROLE_CHARGING);
}

static void test_steering(void) {
        static const struct {
                bool hot, dropout;
                int64_t cell_mv;
                unsigned seconds;
                int64_t source_mv;
        } steps[] = {
                { false, false, 3900, 5, 3950 }, { false, true, 3900, 3, 4010 },
                { true, true, 3900, 2, 3970 },   { false, false, 3950, 9, 4010 },
                { false, true, 3950, 60, 4400 }, { true, false, 3950, 60, 3800 },
        };
        Bench b = two_packs(3700, 0);

        b.settings.source_min_nv = 3800 * MILLI;
        b.settings.source_max_nv = 4400 * MILLI;
        b.settings.source_step_nv = 20 * MILLI;
        b.settings.source_period_usec = USEC_PER_SEC;

        for (size_t i = 0; i < G_N_ELEMENTS(steps); i++) {
                b.packs[0].hot = steps[i].hot;
                b.packs[1].dropout = steps[i].dropout;
                b.packs[1].cell_nv = steps[i].cell_mv * MILLI;
                run(&b, 2 * steps[i].seconds);
                g_assert_cmpint(b.d.source_nv.nano / MILLI, ==, steps[i].source_mv);
        }
}

static void test_other_chips(void) {
        Bench b = two_packs(3600, 4100);

        b.charger = PRESENCE_OFFLINE;
        b.packs[0].control = b.packs[1].control = CONTROL_NONE;
        b.packs[0].current_na = b.packs[0].average_current_na = 400 * MILLI;
        b.packs[1].current_na = -500 * MILLI;
        run(&b, 10);
        g_assert_false(b.d.cross_charge_alert);
        run(&b, 15);
        g_assert_true(b.d.cross_charge_alert);

        b.packs[0].control = b.packs[1].control = CONTROL_SWITCH;
        run(&b, 1);
        b.packs[0].current_na = 0;
        run(&b, 25);
        g_assert_true(!b.d.orders[0].may_charge && b.d.orders[1].may_charge && !b.d.cross_charge_alert);

        b.charger = PRESENCE_ONLINE;
        run(&b, 1);
        g_assert_true(b.d.orders[0].may_charge);
}

static void test_charger_from_voltages(void) {
        static const struct {
                Presence former;
                int64_t terminal_mv, low_ma, high_ma;
                PackPresence high;
                Presence expected;
        } cases[] = {
                { PRESENCE_OFFLINE, 4100, 0, 0, PACK_PRESENT, PRESENCE_OFFLINE }, /* only the full pack */
                { PRESENCE_OFFLINE, 4150, 0, 0, PACK_PRESENT, PRESENCE_ONLINE },
                { PRESENCE_ONLINE, 3900, 800, 0, PACK_PRESENT, PRESENCE_ONLINE },
                { PRESENCE_ONLINE, 3900, 800, -800, PACK_PRESENT, PRESENCE_OFFLINE },
                { PRESENCE_ONLINE, 4100, 0, 0, PACK_SILENT, PRESENCE_UNKNOWN },
                { PRESENCE_OFFLINE, 4100, 0, 0, PACK_ABSENT, PRESENCE_ONLINE },
        };

        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                Bench b = two_packs(3600, 4100);

                b.packs[0].terminal_nv = b.packs[1].terminal_nv = value_of(cases[i].terminal_mv * MILLI);
                b.packs[0].current_na = cases[i].low_ma * MILLI;
                b.packs[1].current_na = cases[i].high_ma * MILLI;
                b.packs[1].presence = cases[i].high;
                g_assert_cmpint(charger_from_voltages(cases[i].former, &b.settings, b.packs, b.n), ==,
                                cases[i].expected);
        }
}

static bool one_in(GRand *dice, int n) {
        return g_rand_int_range(dice, 0, n) == 0;
}

static PackView random_pack(GRand *dice) {
        PackView pack = pack_at(g_rand_int_range(dice, 2800, 4250));

        if (one_in(dice, 6))
                pack.presence = (PackPresence) g_rand_int_range(dice, PACK_ABSENT, PACK_PRESENT);
        if (one_in(dice, 4))
                pack.control = one_in(dice, 2) ? CONTROL_NONE : CONTROL_SWITCH;
        pack.current_na = pack.average_current_na = g_rand_int_range(dice, -600, 1000) * MILLI;
        pack.percentage = value_of(g_rand_int_range(dice, 0, 101) * UNIT);
        pack.full = one_in(dice, 8);
        pack.at_limit = one_in(dice, 8);
        pack.charge_fault = one_in(dice, 8);
        pack.discharge_fault = one_in(dice, 8);
        pack.hot = one_in(dice, 8);
        pack.dropout = one_in(dice, 4);
        return pack;
}

/* Returns whether a pack is blocked. */
static bool check_orders(const Bench *b) {
        bool any_blocked = false, carried = false;

        for (size_t i = 0; i < b->n; i++) {
                const PackView *pack = &b->packs[i];
                const PackOrder *order = &b->d.orders[i];
                bool present = pack->presence == PACK_PRESENT, parallel = pack->control == CONTROL_PARALLEL;

                g_assert_nonnull(order->reason);
                g_assert_cmpint(order->role == ROLE_ABSENT, ==, !present);
                if (!present || (parallel && b->charger != PRESENCE_ONLINE))
                        g_assert_false(order->may_charge || order->block_discharge ||
                                       order->current_limit_na.known);
                if (order->block_discharge)
                        g_assert_true(parallel && order->may_charge);
                if (order->current_limit_na.known)
                        g_assert_true(parallel && order->current_limit_na.nano >= 0 &&
                                      order->current_limit_na.nano < pack->own_current_na.nano);
                if (pack->at_limit && b->charger == PRESENCE_ONLINE)
                        g_assert_false(order->may_charge);

                any_blocked |= order->block_discharge;
                carried |= present && !order->block_discharge && !pack->discharge_fault &&
                           !(pack->control == CONTROL_SWITCH && !order->may_charge) &&
                           pack->cell_nv - (pack->current_na + b->settings.peak_load_na) / 10 >=
                                   b->settings.minimum_nv;
        }

        g_assert_true(!any_blocked || carried);
        return any_blocked;
}

static void test_properties(void) {
        unsigned n_blocking = 0;

        for (unsigned seed = 0; seed < 300; seed++) {
                g_autoptr(GRand) dice = g_rand_new_with_seed(seed);
                Bench b = two_packs(3700, 3700);

                b.n = (size_t) g_rand_int_range(dice, 2, GROUP_PACKS_MAX + 1);
                b.settings.block_above_nv = g_rand_int_range(dice, 10, 600) * MILLI;
                b.settings.peak_load_na = g_rand_int_range(dice, 1, 3000) * MILLI;
                b.settings.source_limit_na = g_rand_int_range(dice, 0, 4) * UNIT;
                b.settings.source_min_nv = 3900 * MILLI;
                b.settings.source_max_nv = 4200 * MILLI;
                b.settings.source_step_nv = 20 * MILLI;
                b.settings.source_period_usec = USEC_PER_SEC;

                for (unsigned tick = 0; tick < 200; tick++) {
                        Value before = b.d.source_nv;

                        b.packs[g_rand_int_range(dice, 0, (int) b.n)] = random_pack(dice);
                        b.charger = one_in(dice, 10)   ? PRESENCE_OFFLINE
                                    : one_in(dice, 20) ? PRESENCE_UNKNOWN
                                                       : PRESENCE_ONLINE;
                        run(&b, 1);
                        n_blocking += check_orders(&b);

                        if (before.known) {
                                g_assert_cmpint(ABS(b.d.source_nv.nano - before.nano), <=, 20 * MILLI);
                                g_assert_true(b.d.source_nv.nano >= 3900 * MILLI &&
                                              b.d.source_nv.nano <= 4200 * MILLI);
                        }
                }
        }

        g_assert_cmpuint(n_blocking, >, 1000);
}

int main(int argc, char **argv) {
        g_test_init(&argc, &argv, NULL);
        g_test_add_func("/coordinator/blocking", test_blocking);
        g_test_add_func("/coordinator/hysteresis", test_block_has_hysteresis_and_ends_with_the_charger);
        g_test_add_func("/coordinator/break-before-make", test_blocking_comes_before_the_heartbeat);
        g_test_add_func("/coordinator/emptiest-goes-first", test_emptiest_goes_first);
        g_test_add_func("/coordinator/unused-share", test_unused_share_is_passed_on);
        g_test_add_func("/coordinator/overloaded-source", test_overloaded_source_is_felt_for);
        g_test_add_func("/coordinator/strong-source", test_strong_source_holds_no_pack);
        g_test_add_func("/coordinator/steering", test_steering);
        g_test_add_func("/coordinator/other-chips", test_other_chips);
        g_test_add_func("/coordinator/charger-from-voltages", test_charger_from_voltages);
        g_test_add_func("/coordinator/properties", test_properties);
        return g_test_run();
}
