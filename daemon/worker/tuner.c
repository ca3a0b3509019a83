#include "chips/extras.h"
#include "chips/nv.h"
#include "daemon/log.h"
#include "daemon/worker/gauge-private.h"

#define RETRY_USEC (10 * USEC_PER_SEC)
#define TEMPERATURE_LEASE_USEC (2 * USEC_PER_MINUTE)

int tuner_lend_temperature(Gauge *gauge, Value temperature_c, GError **error) {
        int r = chip_set_temperature(gauge->chip, temperature_c, error);
        if (r == -EOPNOTSUPP || r == -ERANGE || r == -EROFS)
                return r;

        /* What failed half-way is taken back as well. */
        gauge->tuner.overrides = true;
        gauge->tuner.temperature_until_usec = r < 0                 ? now_usec() + RETRY_USEC
                                              : temperature_c.known ? now_usec() + TEMPERATURE_LEASE_USEC
                                                                    : 0;
        gauge->poll_due_usec = 0;
        return r;
}

static int tune(Gauge *gauge, GError **error) {
        const Image *shadow = gauge->config->shadow;

        int r = shadow ? chip_nv_try(gauge->chip, shadow, error) : 0;
        if (r < 0)
                return error_prefix(error, r, "ShadowFile=: ");
        if (r > 0)
                gauge_add_event(gauge, event_make(EVENT_RESET, "shadow", "applied ShadowFile="));

        return chip_tune(gauge->chip, error);
}

static int64_t due(const Gauge *gauge) {
        const Tuner *tuner = &gauge->tuner;

        if (!gauge_is_ready(gauge) || !gauge->keeper.put_back)
                return INT64_MAX;

        return MIN(tuner->is_current ? INT64_MAX : tuner->retry_due_usec,
                   tuner->temperature_until_usec ?: INT64_MAX);
}

static void run(Gauge *gauge) {
        Tuner *tuner = &gauge->tuner;
        g_autoptr(GError) error = NULL;

        if (tuner->temperature_until_usec && now_usec() >= tuner->temperature_until_usec) {
                tuner_lend_temperature(gauge, (Value){}, NULL);
                return;
        }

        int r = tune(gauge, &error);

        /* Settings that are refused would be refused again. */
        tuner->is_current = r >= 0 || r == -EINVAL || r == -EDOM || r == -ERANGE || r == -EOPNOTSUPP ||
                            r == -EROFS || r == -EPERM;
        tuner->retry_due_usec = tuner->is_current ? 0 : now_usec() + RETRY_USEC;
        if (r < 0 && r != -ECANCELED)
                log_warning(gauge->config->name, "%s", error->message);
}

const Duty tuner_duty = { due, run };
