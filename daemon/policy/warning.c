#include "daemon/policy/warning.h"

#define HYSTERESIS UNIT

/* Polls can follow each other faster than a chip measures. */
#define SAMPLES_NEEDED 3
#define SPAN_NEEDED_USEC USEC_PER_SEC

/* By the current, not by the charger: one that is too weak for the load does not help, and an idle battery
 * may be empty while the system runs on something else. */
static bool is_draining(const Estimate *estimate, Presence charger) {
        return estimate->average_power_nw < 0 ||
               (charger == PRESENCE_OFFLINE && estimate->average_power_nw == 0 &&
                estimate->state != STATE_UNKNOWN);
}

static Level level_of(Level present, const int64_t percentages[static LEVEL_COUNT],
                      const Estimate *estimate) {
        if (estimate->below_floor)
                return LEVEL_ACTION;
        if (!estimate->trusted)
                return MIN(present, LEVEL_CRITICAL);

        for (Level level = LEVEL_ACTION; level > LEVEL_NONE; level--)
                if (estimate->percentage.nano <= percentages[level] + (level <= present ? HYSTERESIS : 0))
                        return level;

        return LEVEL_NONE;
}

Warning warning_next(Warning warning, const int64_t percentages[static LEVEL_COUNT],
                     const Estimate *estimate, Presence charger, int64_t now_usec) {
        Level level = estimate->present && is_draining(estimate, charger)
                              ? level_of(warning.level, percentages, estimate)
                              : LEVEL_NONE;

        if (level <= warning.level)
                return (Warning){ level };

        if (warning.n_worse++ == 0) {
                warning.worse_since_usec = now_usec;
                warning.least_worse = level;
        }
        warning.least_worse = MIN(warning.least_worse, level);

        if (warning.n_worse < SAMPLES_NEEDED || now_usec - warning.worse_since_usec < SPAN_NEEDED_USEC)
                return warning;

        /* Only as far as all of those samples agree. */
        return (Warning){ warning.least_worse, .n_worse = level > warning.least_worse, now_usec, level };
}

const char *level_to_string(Level level) {
        static const char *const names[LEVEL_COUNT] = { "none", "low", "critical", "action" };

        return names[level];
}

const char *presence_to_string(Presence presence) {
        return presence == PRESENCE_ONLINE ? "online" : presence == PRESENCE_OFFLINE ? "offline" : "unknown";
}
