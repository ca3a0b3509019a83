#include "daemon/policy/coordinator.h"

#define BLOCK_HYSTERESIS_NV (50 * MILLI)
#define CARRY_HYSTERESIS_NV (50 * MILLI)
#define ASSUMED_RESISTANCE_NOHM (150 * MILLI)

/* A chip that does not take its block must not keep the others from charging for ever. */
#define BLOCK_WAIT_USEC (5 * USEC_PER_SEC)

/* Below this, a current is the gauges' noise. */
#define NOISE_NA (5 * MILLI)
#define ALERT_NA (50 * MILLI)
#define ALERT_AFTER_USEC (10 * USEC_PER_SEC)

/* A chip has taken up a new current, and measured it, within this. */
#define BUDGET_PERIOD_USEC (1500 * USEC_PER_MSEC)
#define BUDGET_STEP_NA (20 * MILLI)
#define RAISES_PER_DOUBLING 2U
#define DOUBLINGS_MAX 5U
#define SLACK_NA (50 * MILLI)
#define SLACK_AFTER_USEC (2 * BUDGET_PERIOD_USEC)
#define TURN_HYSTERESIS_NV (20 * MILLI)
#define HELD_LINGERS_USEC (120 * USEC_PER_SEC)
#define TAPER_PERCENT (95 * UNIT)

/* MAX17332 datasheet, Parallel Battery Management: the source stays this far above the cells. */
#define HEADROOM_NV (50 * MILLI)

typedef struct Scene {
        const CoordinatorSettings *settings;
        const PackView *packs;
        size_t n;
        int64_t now_usec;
        int64_t inflow_na, outflow_na;
} Scene;

static bool is_present(const PackView *pack) {
        return pack->presence == PACK_PRESENT;
}

static bool wants_charge(const PackView *pack) {
        return is_present(pack) && !pack->charge_fault && !pack->full && !pack->at_limit;
}

static int64_t drop_nv(const PackView *pack, int64_t current_na) {
        return current_na / MICRO * ((pack->resistance_nohm.nano ?: ASSUMED_RESISTANCE_NOHM) / MICRO) / 1000;
}

static int64_t resting_nv(const PackView *pack) {
        return pack->cell_nv - drop_nv(pack, pack->current_na);
}

static PackOrder order_for_state(const PackView *pack, bool online) {
        if (pack->presence == PACK_ABSENT)
                return (PackOrder){ ROLE_ABSENT, "It is not present" };
        if (pack->presence == PACK_MISPLACED)
                return (PackOrder){ ROLE_ABSENT,
                                    "Its chip, or another's, has fallen back to the wrong address" };
        if (pack->presence == PACK_SILENT)
                return (PackOrder){ ROLE_ABSENT, "It does not answer" };
        if (pack->discharge_fault || (pack->charge_fault && online))
                return (PackOrder){ ROLE_FAULTED, "Its protector has tripped",
                                    .may_charge = online && !pack->at_limit };
        if (pack->control == CONTROL_NONE)
                return (PackOrder){ ROLE_FREE, "It can only be watched" };
        if (!online)
                return (PackOrder){ ROLE_FREE, "There is no charger",
                                    .may_charge = pack->control == CONTROL_SWITCH };
        if (pack->at_limit)
                return (PackOrder){ ROLE_HELD, "It has reached its charge limit" };
        if (pack->full)
                return (PackOrder){ ROLE_FREE, "It is full", .may_charge = true };

        return (PackOrder){ ROLE_CHARGING, "A charger is there", .may_charge = true };
}

/* With the charger gone, the packs that are not blocked are alone with the load for a moment. One that is
 * switched off would feed it through a body diode. */
static bool can_carry(const Coordinator *c, const Scene *s, const Decision *d, const bool *blocked) {
        int64_t load_na = s->settings->peak_load_na ?: c->peak_load_na;
        int64_t needed_nv = s->settings->minimum_nv + (c->carrying ? 0 : CARRY_HYSTERESIS_NV);

        for (size_t i = 0; i < s->n; i++) {
                const PackView *pack = &s->packs[i];

                if (!is_present(pack) || blocked[i] || pack->discharge_fault)
                        continue;
                if (pack->control == CONTROL_SWITCH && !d->orders[i].may_charge)
                        continue;
                if (pack->discharge_limit_na.known && load_na >= pack->discharge_limit_na.nano)
                        continue;
                if (resting_nv(pack) - drop_nv(pack, load_na) >= needed_nv)
                        return true;
        }

        return false;
}

static void block_discharges(Coordinator *c, const Scene *s, Decision *d) {
        bool blocked[GROUP_PACKS_MAX] = {}, any_pending = false;
        int64_t lowest_nv = INT64_MAX;

        for (size_t i = 0; i < s->n; i++)
                if (wants_charge(&s->packs[i]))
                        lowest_nv = MIN(lowest_nv, resting_nv(&s->packs[i]));

        for (size_t i = 0; i < s->n; i++)
                blocked[i] = is_present(&s->packs[i]) && s->packs[i].control == CONTROL_PARALLEL &&
                             d->orders[i].may_charge &&
                             resting_nv(&s->packs[i]) - s->settings->block_above_nv +
                                             (c->last.orders[i].block_discharge ? BLOCK_HYSTERESIS_NV : 0) >
                                     lowest_nv;

        c->carrying = can_carry(c, s, d, blocked);

        for (size_t i = 0; i < s->n; i++) {
                if (!blocked[i] || d->orders[i].role == ROLE_FAULTED)
                        continue;

                if (!c->carrying) {
                        d->orders[i].reason = "It stays able to discharge, since the lowest pack could not "
                                              "carry the system";
                        continue;
                }

                d->orders[i].block_discharge = true;
                d->orders[i].role = ROLE_DISCHARGE_BLOCKED;
                d->orders[i].reason = "It is so much fuller that it would charge the lowest pack";
                any_pending |= !s->packs[i].discharge_blocked || !s->packs[i].beating;
        }

        c->block_ordered_usec = any_pending ? (c->block_ordered_usec ?: s->now_usec) : 0;
        if (!any_pending || s->now_usec - c->block_ordered_usec > BLOCK_WAIT_USEC)
                return;

        /* Break before make: a block holds only once its own pack has a heartbeat. */
        for (size_t i = 0; i < s->n; i++)
                if (s->packs[i].control == CONTROL_PARALLEL && !d->orders[i].block_discharge &&
                    !s->packs[i].beating)
                        d->orders[i].may_charge = false;
}

/* What the source has left for charging is not measured, so it is felt for: down to the net inflow when a
 * pack has to help out, and up again in small steps. */
static void adjust_budget(Coordinator *c, const Scene *s, int64_t demand_na) {
        int64_t ceiling_na = MIN(s->settings->source_limit_na ?: demand_na, demand_na);
        bool is_first = !c->budget_na.known;

        /* A source that has fed all so far is trusted with a pack that joins, or asks for more. */
        if (is_first || c->budget_na.nano >= c->ceiling_na)
                c->budget_na = value_of(ceiling_na);
        c->ceiling_na = ceiling_na;

        if (s->now_usec - c->budget_changed_usec < BUDGET_PERIOD_USEC)
                return;

        bool overloaded = MIN(s->inflow_na, s->outflow_na) > NOISE_NA;

        if (overloaded) {
                c->budget_na.nano = MAX(s->inflow_na - s->outflow_na - BUDGET_STEP_NA, 0);
                c->n_raises = 0;
        } else if (c->cut_in_doubt)
                c->budget_na.nano = ceiling_na;
        else if (s->outflow_na <= NOISE_NA) {
                c->budget_na.nano += BUDGET_STEP_NA << (c->n_raises / RAISES_PER_DOUBLING);
                c->n_raises = MIN(c->n_raises + 1, DOUBLINGS_MAX * RAISES_PER_DOUBLING);
        }

        /* The first currents may have been measured before the charger came. */
        c->cut_in_doubt = overloaded && is_first;
        c->budget_na.nano = MIN(c->budget_na.nano, ceiling_na);
        c->budget_changed_usec = s->now_usec;
}

static bool takes_share(const Scene *s, size_t i) {
        return wants_charge(&s->packs[i]) && s->packs[i].control == CONTROL_PARALLEL &&
               s->packs[i].own_current_na.known;
}

/* A pack that its own voltage or heat limit holds under what it may take leaves the rest to the others. Nor
 * must it stay under manual control, in which its chip would never move on to the next step. */
static int64_t claim_na(Coordinator *c, const Scene *s, size_t i) {
        const PackView *pack = &s->packs[i];
        const Value *limit_na = &c->last.orders[i].current_limit_na;
        int64_t allowed_na = limit_na->known ? limit_na->nano : pack->own_current_na.nano;

        if (!pack->beating || pack->dropout || pack->current_na <= NOISE_NA ||
            pack->current_na + SLACK_NA > allowed_na || c->took_all_usec[i] == 0)
                c->took_all_usec[i] = s->now_usec;

        return s->now_usec - c->took_all_usec[i] >= SLACK_AFTER_USEC ? pack->current_na + SLACK_NA
                                                                     : pack->own_current_na.nano;
}

/* A gauge learns "full" from a current that tapers to its termination value. One that we had lowered so far
 * would pass for that, and one that we had cut would never get there. */
static int64_t taper_na(const PackView *pack) {
        return pack->percentage.known && pack->percentage.nano >= TAPER_PERCENT
                       ? 2 * pack->termination_na.nano
                       : 0;
}

/* Packs that are nearly level keep their turn. */
static int64_t rank_nv(const Coordinator *c, const Scene *s, size_t i) {
        return resting_nv(&s->packs[i]) +
               (c->last.orders[i].current_limit_na.known ? TURN_HYSTERESIS_NV : 0);
}

static size_t sort_emptiest_first(const Coordinator *c, const Scene *s,
                                  size_t queue[static GROUP_PACKS_MAX]) {
        size_t n = 0;

        for (size_t i = 0; i < s->n; i++) {
                if (!takes_share(s, i))
                        continue;

                size_t place = n++;
                for (; place > 0 && rank_nv(c, s, queue[place - 1]) > rank_nv(c, s, i); place--)
                        queue[place] = queue[place - 1];
                queue[place] = i;
        }

        return n;
}

static void share_source(Coordinator *c, const Scene *s, Decision *d) {
        int64_t claims_na[GROUP_PACKS_MAX], shares_na[GROUP_PACKS_MAX], demand_na = 0;
        size_t queue[GROUP_PACKS_MAX], n = sort_emptiest_first(c, s, queue);

        for (size_t k = 0; k < n; k++) {
                claims_na[k] = claim_na(c, s, queue[k]);
                demand_na += s->packs[queue[k]].own_current_na.nano;
        }

        adjust_budget(c, s, demand_na);
        int64_t left_na = c->budget_na.nano;

        for (size_t k = 0; k < n; k++) {
                int64_t reserved_na = MIN(taper_na(&s->packs[queue[k]]), claims_na[k]);

                shares_na[k] = reserved_na <= left_na ? reserved_na : 0;
                left_na -= shares_na[k];
        }

        for (size_t k = 0; k < n; k++) {
                PackOrder *order = &d->orders[queue[k]];
                int64_t more_na = MIN(claims_na[k] - shares_na[k], left_na);

                if (shares_na[k] == 0 && taper_na(&s->packs[queue[k]]) > 0)
                        more_na = 0;

                shares_na[k] += more_na;
                left_na -= more_na;
                if (shares_na[k] < claims_na[k]) {
                        order->current_limit_na = value_of(shares_na[k]);
                        c->limited_usec[queue[k]] = s->now_usec;
                }
        }
}

/* The share follows every step of the load; the role, which is recorded, does not. */
static void name_held_packs(const Coordinator *c, const Scene *s, Decision *d) {
        if (c->cut_in_doubt)
                return;

        for (size_t i = 0; i < s->n; i++)
                if (d->orders[i].role == ROLE_CHARGING &&
                    (d->orders[i].current_limit_na.known ||
                     (c->last.orders[i].role == ROLE_HELD && c->limited_usec[i] != 0 &&
                      s->now_usec - c->limited_usec[i] < HELD_LINGERS_USEC))) {
                        d->orders[i].role = ROLE_HELD;
                        d->orders[i].reason = "The source cannot feed all, and emptier packs go first";
                }
}

/* A pack with only a switch is cut off once it is seen to draw on the others, until a charger comes. */
static void switch_off_takers(const Coordinator *c, const Scene *s, Decision *d) {
        for (size_t i = 0; i < s->n; i++) {
                const PackView *pack = &s->packs[i];
                bool was_off = c->last.orders[i].role == ROLE_HELD && pack->current_na > -NOISE_NA;

                if (is_present(pack) && pack->control == CONTROL_SWITCH && !pack->discharge_fault &&
                    (was_off || (pack->current_na > NOISE_NA && pack->average_current_na > NOISE_NA &&
                                 s->outflow_na > NOISE_NA)))
                        d->orders[i] =
                                (PackOrder){ ROLE_HELD,
                                             "There is no charger, and it would draw on the other packs" };
        }
}

/* A source under a cell draws no current, and so no dropout alert: the cells' voltages are watched too. */
static Value steer(Coordinator *c, const Scene *s, bool online) {
        const CoordinatorSettings *settings = s->settings;
        int64_t floor_nv = 0;
        bool hot = false, dropout = false;

        if (settings->source_step_nv == 0)
                return (Value){};

        for (const PackView *pack = s->packs; pack < s->packs + s->n; pack++) {
                if (is_present(pack))
                        floor_nv = MAX(floor_nv, pack->cell_nv + HEADROOM_NV);
                hot |= wants_charge(pack) && pack->hot;
                dropout |= wants_charge(pack) && pack->dropout;
        }

        if (!c->last.source_nv.known && floor_nv == 0)
                return (Value){};

        int64_t source_nv = c->last.source_nv.known ? c->last.source_nv.nano : floor_nv;
        if (online && (hot || dropout || source_nv < floor_nv) &&
            s->now_usec - c->steered_usec >= settings->source_period_usec) {
                source_nv += hot ? -settings->source_step_nv : settings->source_step_nv;
                c->steered_usec = s->now_usec;
        }

        return value_of(CLAMP(source_nv, settings->source_min_nv, settings->source_max_nv));
}

static bool alert_on_cross_charge(Coordinator *c, int64_t cross_charge_na, int64_t now_usec) {
        bool active = c->last.cross_charge_alert;

        if ((cross_charge_na > (active ? ALERT_NA / 2 : ALERT_NA)) == active || c->alert_agreed_usec == 0)
                c->alert_agreed_usec = now_usec;

        return now_usec - c->alert_agreed_usec >= ALERT_AFTER_USEC ? !active : active;
}

Decision coordinate(Coordinator *c, const CoordinatorSettings *settings, const PackView *packs,
                    size_t n_packs, Presence charger, int64_t now_usec) {
        Scene scene = { settings, packs, n_packs, now_usec };
        bool online = charger == PRESENCE_ONLINE;
        Decision d = {};

        for (size_t i = 0; i < n_packs; i++) {
                d.orders[i] = order_for_state(&packs[i], online);
                if (is_present(&packs[i]))
                        *(packs[i].current_na > 0 ? &scene.inflow_na : &scene.outflow_na) +=
                                ABS(packs[i].current_na);
        }

        c->peak_load_na = MAX(c->peak_load_na, scene.outflow_na - scene.inflow_na);

        if (online) {
                block_discharges(c, &scene, &d);
                share_source(c, &scene, &d);
                name_held_packs(c, &scene, &d);
        } else {
                c->budget_na = (Value){};
                c->cut_in_doubt = false;
                c->block_ordered_usec = 0;
                memset(c->took_all_usec, 0, sizeof(c->took_all_usec));
        }

        if (charger == PRESENCE_OFFLINE)
                switch_off_takers(c, &scene, &d);

        d.cross_charge_na = MIN(scene.inflow_na, scene.outflow_na);
        d.cross_charge_alert = alert_on_cross_charge(c, d.cross_charge_na, now_usec);
        d.source_nv = steer(c, &scene, online);
        return c->last = d;
}

Presence charger_from_voltages(Presence former, const CoordinatorSettings *settings, const PackView *packs,
                               size_t n_packs) {
        int64_t highest_cell_nv = 0, net_na = 0;
        Value terminal_nv = {};
        bool all_known = true;

        for (const PackView *pack = packs; pack < packs + n_packs; pack++) {
                all_known &= pack->presence == PACK_PRESENT || pack->presence == PACK_ABSENT;
                if (!is_present(pack))
                        continue;

                highest_cell_nv = MAX(highest_cell_nv, pack->cell_nv);
                net_na += pack->current_na;
                if (pack->terminal_nv.known &&
                    (!terminal_nv.known || pack->terminal_nv.nano < terminal_nv.nano))
                        terminal_nv = pack->terminal_nv;
        }

        /* A pack that we cannot see may be what lifts the rail. */
        if (!terminal_nv.known || !all_known)
                return PRESENCE_UNKNOWN;

        /* A source at its limit lets the rail sag; that more flows in than out still proves it. */
        return terminal_nv.nano > highest_cell_nv + settings->charger_margin_nv ||
                               (former == PRESENCE_ONLINE && net_na > 4 * NOISE_NA)
                       ? PRESENCE_ONLINE
                       : PRESENCE_OFFLINE;
}

const char *role_to_string(Role role) {
        static const char *const names[] = { "absent",   "faulted", "free",
                                             "charging", "held",    "discharge-blocked" };

        return names[role];
}
