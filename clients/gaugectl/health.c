#include "clients/gaugectl/health.h"

#include <math.h>

#include "clients/shared/time-text.h"

enum {
        LEAST_CYCLES = 20,
        LEAST_DAYS = 90,
        PACE_DAYS_MIN = 14,
        PACE_DAYS = 90,
        HORIZON_DAYS = 30 * 365,
};

const Column day_columns[] = {
        { "time", .type = COLUMN_DAY },
        { "cycles" },
        { "charge_full_mah" },
        { "charge_design_mah" },
        { "health_percent" },
        { "resistance_mohm" },
        { "watched_s" },
        { "hot_s" },
        { "full_s" },
        { "imbalance_v" },
        {},
};

static double known_or(double value, double fallback) {
        return isfinite(value) ? value : fallback;
}

static void add_day(GVariant *row, void *userdata) {
        Health *health = userdata;
        Day d, *all = &health->overall;
        int64_t usec;

        g_variant_get(row, "(xddddddddd)", &usec, &d.cycles, &d.full_mah, &d.design_mah, &d.health_percent,
                      &d.resistance_mohm, &d.watched_s, &d.hot_s, &d.full_s, &d.imbalance_v);
        d.time = (double) usec / USEC_PER_SEC;
        g_array_append_val(health->days, d);
        json_array_add_object_element(health->rows, row_from_variant(day_columns, row));

        all->time = d.time;
        all->cycles = known_or(d.cycles, all->cycles);
        all->full_mah = known_or(d.full_mah, all->full_mah);
        all->design_mah = known_or(d.design_mah, all->design_mah);
        all->resistance_mohm = known_or(d.resistance_mohm, all->resistance_mohm);
        all->watched_s += known_or(d.watched_s, 0);
        all->hot_s += known_or(d.hot_s, 0);
        all->full_s += known_or(d.full_s, 0);
        all->imbalance_v = fmax(all->imbalance_v, d.imbalance_v);
}

/* Before the first daily record, the present reading is all there is. */
static void fill_from_reading(Day *all, GaugedBattery *battery) {
        all->cycles = known_or(all->cycles, gauged_battery_get_cycles(battery));
        all->full_mah = known_or(all->full_mah, gauged_battery_get_charge_full_milliamp_hours(battery));
        all->design_mah =
                known_or(all->design_mah, gauged_battery_get_charge_design_milliamp_hours(battery));
        all->resistance_mohm =
                known_or(all->resistance_mohm, gauged_battery_get_resistance_milliohms(battery));
}

static int load_life_log(Health *health, GaugedLifeLog *log, bool is_whole_life, GError **error) {
        g_autoptr(GVariant) pages = NULL;
        GVariantIter iterator;
        GVariant *values;

        health->forecast_cycles = gauged_life_log_get_age_forecast_cycles(log);
        health->forecast_problem = gauged_life_log_get_age_forecast_problem(log);

        /* Pages have no date by which to tell whether they are in a period. */
        if (!is_whole_life)
                return 0;
        if (!gauged_life_log_call_get_pages_sync(log, &pages, NULL, error))
                return client_call_failed(error, "Cannot read the stored life log");

        g_variant_iter_init(&iterator, pages);
        while (g_variant_iter_loop(&iterator, "(u@a{sd}asaq)", NULL, &values, NULL, NULL)) {
                Observation o;
                double mah;

                if (!g_variant_lookup(values, "cycles", "d", &o.x) ||
                    !g_variant_lookup(values, "full_capacity_mah", "d", &mah))
                        continue;

                o.percent = 100 * mah / health->overall.design_mah;
                g_array_append_val(health->logged, o);
        }

        return 0;
}

static Projection project(const Health *health, bool by_cycles) {
        g_autoptr(GArray) all = g_array_new(FALSE, FALSE, sizeof(Observation));

        if (by_cycles)
                g_array_append_vals(all, health->logged->data, health->logged->len);

        for (unsigned i = 0; i < health->days->len; i++) {
                const Day *day = &g_array_index(health->days, Day, i);
                Observation o = { by_cycles ? day->cycles : day->time / SECONDS_PER_DAY,
                                  100 * day->full_mah / health->overall.design_mah };

                g_array_append_val(all, o);
        }

        return project_end_of_life((const void *) all->data, all->len,
                                   by_cycles ? LEAST_CYCLES : LEAST_DAYS);
}

/* At the pace of the last months. */
static double time_of_cycles(const Health *health, double cycles) {
        const Day *now = &health->overall;

        for (unsigned i = 0; i < health->days->len; i++) {
                const Day *day = &g_array_index(health->days, Day, i);
                double days = (now->time - day->time) / SECONDS_PER_DAY;

                if (days > PACE_DAYS || !isfinite(day->cycles))
                        continue;
                if (days < PACE_DAYS_MIN || day->cycles >= now->cycles)
                        break;

                double days_left = (cycles - now->cycles) / (now->cycles - day->cycles) * days;
                return days_left <= HORIZON_DAYS ? now->time + days_left * SECONDS_PER_DAY : (double) NAN;
        }

        return NAN;
}

static void conclude(Health *health) {
        health->overall.health_percent = 100 * health->overall.full_mah / health->overall.design_mah;
        health->projection = project(health, true);
        health->is_by_cycles = health->projection.verdict != VERDICT_TOO_LITTLE_DATA;
        if (health->is_by_cycles) {
                health->end_cycles = health->projection.end;
                health->end_time = time_of_cycles(health, health->end_cycles);
                return;
        }

        /* A standby pack ages without cycling. */
        health->projection = project(health, false);
        health->end_cycles = NAN;
        health->end_time = health->projection.end * SECONDS_PER_DAY;
}

int health_load(Health *health, const Target *target, const Query *query, GError **error) {
        GaugedBattery *battery = gauged_object_peek_battery(target->battery);
        GaugedLifeLog *log = gauged_object_peek_life_log(target->battery);
        int r;

        *health = (Health){
                .name = target->name,
                .pack = gauged_battery_get_pack(battery),
                .days = g_array_new(FALSE, FALSE, sizeof(Day)),
                .rows = json_array_new(),
                .logged = g_array_new(FALSE, FALSE, sizeof(Observation)),
                .overall = { NAN, NAN, NAN, NAN, NAN, NAN, .imbalance_v = NAN },
                .forecast_cycles = NAN,
                .forecast_problem = "the chip makes none, or is not present",
        };

        r = query_rows(target->proxy, "GetHealth",
                       g_variant_new("(xx)", query->since_usec, query->until_usec), 0, add_day, health,
                       error);
        if (r < 0)
                return r;

        bool is_whole_life = query->since_usec == 0 && g_get_real_time() - query->until_usec < USEC_PER_DAY;
        if (is_whole_life)
                fill_from_reading(&health->overall, battery);

        r = log ? load_life_log(health, log, is_whole_life, error) : 0;
        if (r < 0)
                return r;

        conclude(health);
        return 0;
}

void health_done(Health *health) {
        g_clear_pointer(&health->days, g_array_unref);
        g_clear_pointer(&health->logged, g_array_unref);
        g_clear_pointer(&health->rows, json_array_unref);
}

static char *month_format(double time) {
        g_autoptr(GDateTime) moment =
                time < (double) UINT32_MAX * 4 ? g_date_time_new_from_unix_utc((int64_t) time) : NULL;

        return moment ? g_date_time_format(moment, "%B %Y") : g_strdup("much later");
}

static char *describe_end(const Health *health) {
        const Projection *p = &health->projection;

        if (p->verdict == VERDICT_TOO_LITTLE_DATA)
                return g_strdup("too little data for a projection");
        if (p->verdict == VERDICT_NO_DECLINE)
                return g_strdup("no decline so far");
        if (p->verdict == VERDICT_REACHED)
                return g_strdup("reached: the capacity is at 80 % of the design or below");

        g_autofree char *month = month_format(health->end_time);
        if (health->is_by_cycles) {
                bool has_date = isfinite(health->end_time);

                return g_strdup_printf("80 %% at about %.0f cycles (%.0f to %.0f)%s%s", p->end, p->earliest,
                                       p->latest, has_date ? ", around " : "", has_date ? month : "");
        }

        g_autofree char *earliest = month_format(p->earliest * SECONDS_PER_DAY);
        g_autofree char *latest = month_format(p->latest * SECONDS_PER_DAY);
        return g_strdup_printf("80 %% around %s (%s to %s)", month, earliest, latest);
}

static char *describe_share(double seconds, double watched_s, const char *condition) {
        g_autofree char *duration = duration_format(llround(seconds) * USEC_PER_SEC);

        return g_strdup_printf("%s %s, %.1f %% of the time watched", duration, condition,
                               100 * seconds / watched_s);
}

/* Takes 'text'. */
static void add_fact(GPtrArray *facts, const char *label, char *text) {
        g_ptr_array_add(facts, g_strdup(label));
        g_ptr_array_add(facts, text);
}

char **health_describe(const Health *health) {
        const Day *all = &health->overall;
        GPtrArray *facts = g_ptr_array_new();

        if (isfinite(all->health_percent))
                add_fact(facts, "Capacity",
                         g_strdup_printf("%.0f of %.0f mAh, %.1f %%", all->full_mah, all->design_mah,
                                         all->health_percent));
        if (isfinite(all->cycles))
                add_fact(facts, "Cycles", g_strdup_printf("%.1f", all->cycles));
        if (isfinite(all->resistance_mohm))
                add_fact(facts, "Resistance", g_strdup_printf("%.1f mOhm a cell", all->resistance_mohm));
        if (all->watched_s > 0) {
                add_fact(facts, "Hot", describe_share(all->hot_s, all->watched_s, "above 45 C"));
                add_fact(facts, "Full", describe_share(all->full_s, all->watched_s, "at 95 % or more"));
        }
        if (isfinite(all->imbalance_v))
                add_fact(facts, "Imbalance",
                         g_strdup_printf("%.0f mV at most between cells", all->imbalance_v * 1000));

        add_fact(facts, "Chip's forecast",
                 isfinite(health->forecast_cycles)
                         ? g_strdup_printf("%.0f cycles in all", health->forecast_cycles)
                         : g_strdup_printf("none: %s", health->forecast_problem ?: "not read yet"));
        add_fact(facts, "End of life", describe_end(health));
        add_fact(facts, "Based on",
                 g_strdup_printf("%u day%s of records, %u page%s of the life log", health->days->len,
                                 health->days->len == 1 ? "" : "s", health->logged->len,
                                 health->logged->len == 1 ? "" : "s"));

        g_ptr_array_add(facts, NULL);
        return (char **) g_ptr_array_free(facts, FALSE);
}
