#pragma once

/* What the owner says about a chip that is charged from a case, over a link. Zero, or unknown, leaves each
 * to its default. */

#include "common/reading.h"

/* Without 'current_na' the charger is left alone. The cell's voltage and capacity are the model's. */
typedef struct ChargerSettings {
        int64_t current_na, cell_current_max_na, input_limit_na;
        int64_t step_current_na, step_voltage_nv;
        int64_t precharge_current_na, precharge_voltage_nv;
        int64_t recharge_drop_nv;
        Value safety_timer_s, precharge_timer_s, maintain_timer_s;
        Value cold_c, cool_c, warm_c, hot_c;
        Value cool_current_percent, warm_current_percent, cool_drop_v, warm_drop_v;
} ChargerSettings;

typedef enum CaseRequest {
        CASE_REQUEST_BULK = BIT(0),
        CASE_REQUEST_SEAL = BIT(1),
        CASE_REQUEST_UART = BIT(2),
        CASE_REQUEST_IDLE = BIT(3),
} CaseRequest;

/* By bit number; ends with NULL. */
extern const char *const case_request_names[];

typedef enum ResetKind {
        RESET_NONE,
        RESET_SOFT, /* the charger and the link lose their settings */
        RESET_HARD, /* the host's supply is cut for a moment */
        RESET_BOTH,
} ResetKind;

typedef struct LinkSettings {
        bool refusals_given;
        CaseRequest refusals;
        int64_t moisture_threshold_nohm;
        ResetKind watchdog;
        int64_t watchdog_usec;
} LinkSettings;

#define WATCHDOG_DEFAULT_USEC (32 * USEC_PER_SEC)
