#pragma once

/* Decides, for packs in parallel, which may charge, how fast, and which must not discharge. Pure: no I/O,
 * and time is an argument. It runs after each poll of a pack and at least twice a second while a charger is
 * there. */

#include "daemon/policy/warning.h"

#define GROUP_PACKS_MAX 8

typedef enum PackControl {
        CONTROL_NONE,     /* it can only be watched */
        CONTROL_SWITCH,   /* its charging can be switched off, and nothing else */
        CONTROL_PARALLEL, /* it charges only with a heartbeat; its current can be lowered and its discharge
                             blocked */
} PackControl;

typedef enum PackPresence {
        PACK_ABSENT,
        PACK_MISPLACED, /* it answers at another pack's address, or two do at its own */
        PACK_SILENT,    /* its reading is too old to decide by */
        PACK_PRESENT,
} PackPresence;

/* Unless the pack is present, only 'presence' counts. Currents are positive while charging. */
typedef struct PackView {
        PackPresence presence;
        PackControl control;
        int64_t time_usec; /* of the reading */

        int64_t cell_nv, current_na, average_current_na;
        Value terminal_nv; /* on the system's side of the FETs */
        Value percentage, capacity_nah, resistance_nohm;
        Value own_current_na; /* what its charger would take, left alone */
        Value termination_na;
        Value discharge_limit_na; /* positive: where its protector trips */

        bool full, at_limit; /* the chip has ended the charge; the owner's charge limit has */
        bool charge_fault, discharge_fault;
        bool dropout, hot; /* what holds its charger back */

        /* What its worker has done so far. */
        bool beating, discharge_blocked;
} PackView;

typedef struct CoordinatorSettings {
        int64_t block_above_nv;    /* discharge is blocked on packs this far above the lowest */
        int64_t minimum_nv;        /* the lowest cell voltage, under load, that carries the system */
        int64_t peak_load_na;      /* 0: the highest that was seen */
        int64_t source_limit_na;   /* 0: not known */
        int64_t charger_margin_nv; /* for charger_from_voltages() */

        /* The converter that feeds the packs; not steered while the step is 0. */
        int64_t source_min_nv, source_max_nv, source_step_nv, source_period_usec;
} CoordinatorSettings;

typedef enum Role {
        ROLE_ABSENT,
        ROLE_FAULTED,
        ROLE_FREE, /* it carries the load, or rests, as it would alone */
        ROLE_CHARGING,
        ROLE_HELD,              /* it could charge, and is kept from it or slowed down */
        ROLE_DISCHARGE_BLOCKED, /* it may still be charging */
} Role;

typedef struct PackOrder {
        Role role;
        const char *
                reason; /* static, for people. A change of role or reason is an event, so neither may flap */
        bool may_charge; /* the heartbeat; for CONTROL_SWITCH, the switch */
        bool block_discharge;
        Value current_limit_na;
} PackOrder;

typedef struct Decision {
        PackOrder orders[GROUP_PACKS_MAX];
        int64_t cross_charge_na; /* flowing from packs into packs */
        bool cross_charge_alert; /* that has lasted, and nothing here can stop it */
        Value source_nv;         /* what the converter should give */
} Decision;

/* What is carried from one decision to the next. Starts out zeroed. */
typedef struct Coordinator {
        Decision last;
        int64_t peak_load_na;
        bool carrying;
        Value budget_na;
        int64_t ceiling_na; /* the budget, if nothing has cut it */
        bool cut_in_doubt;
        unsigned n_raises;
        int64_t block_ordered_usec, budget_changed_usec, steered_usec, alert_agreed_usec;
        int64_t took_all_usec[GROUP_PACKS_MAX], limited_usec[GROUP_PACKS_MAX];
} Coordinator;

Decision coordinate(Coordinator *coordinator, const CoordinatorSettings *settings, const PackView *packs,
                    size_t n_packs, Presence charger, int64_t now_usec);

/* For ChargerOnline=pack-voltage. */
Presence charger_from_voltages(Presence former, const CoordinatorSettings *settings, const PackView *packs,
                               size_t n_packs);

/* "absent", "faulted", "free", "charging", "held", "discharge-blocked" */
const char *role_to_string(Role role);
