#pragma once

/* Stopping a charge short of full, to spare the cell. Pure. */

#include "common/error.h"
#include "daemon/policy/estimate.h"

typedef struct ChargeLimit {
        bool enabled;
        bool full_once; /* set aside until the next time that the battery is full */
        Value stop_percent, resume_percent;
} ChargeLimit;

static inline ChargeLimit charge_limit_make(Value stop, Value resume) {
        return (ChargeLimit){ .enabled = true,
                              .stop_percent = stop,
                              .resume_percent = resume.known ? resume : value_of(stop.nano - 5 * UNIT) };
}

static inline int charge_limit_check(const ChargeLimit *limit, GError **error) {
        if (limit->stop_percent.nano < 30 * UNIT || limit->stop_percent.nano > 100 * UNIT ||
            limit->resume_percent.nano < 25 * UNIT ||
            limit->resume_percent.nano > limit->stop_percent.nano - UNIT)
                return error_set(error, -ERANGE,
                                 "A charge limit stops at 30%% to 100%%, and resumes at 25%% or more and at "
                                 "least 1%% below that");

        return 0;
}

/* A charge that cannot be trusted holds nothing back: the chip's own protection is still there. */
static inline bool charge_limit_holds(const ChargeLimit *limit, bool held, const Estimate *estimate) {
        if (!limit->enabled || limit->full_once || !estimate->trusted)
                return false;

        return held ? estimate->percentage.nano > limit->resume_percent.nano
                    : estimate->percentage.nano >= limit->stop_percent.nano;
}
