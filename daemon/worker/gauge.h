#pragma once

/* A battery's other half, on its bus's thread: it finds the chip, polls it, keeps it right, and reports. The
 * functions here are for the main loop, and never wait. */

#include "chips/control.h"
#include "daemon/clock.h"
#include "daemon/config/config.h"
#include "daemon/store/learned.h"
#include "daemon/worker/worker.h"

/* After this many polls have failed in a row the chip counts as gone, and is identified afresh. */
#define FAILURES_UNTIL_GONE 3

#define PROBLEM_SIZE 400

typedef enum Outcome {
        OUTCOME_FAILED,
        OUTCOME_SHARED_ADDRESS, /* likewise, and because two chips answer */
        OUTCOME_QUIET,          /* likewise, and because it was told to shut down */
        OUTCOME_NO_BATTERY,     /* the chip answers, and says so */
        OUTCOME_READ,
} Outcome;

typedef struct LinkDetails {
        const char *transfer, *problem;
        int64_t transferred;
        uint32_t messages_waiting;
} LinkDetails;

/* What is known of the chip beyond its reading. It goes along with each report. */
typedef struct Details {
        Value log_progress, forecast_cycles;
        const char *forecast_problem;
        ControlState control;
        bool beating;
        LinkDetails link;
        const char *verdict;
        const char *past_faults[CAUSES_MAX];
} Details;

/* A procedure that a gauge runs by itself. */
typedef struct Duty {
        int64_t (*due)(const Gauge *gauge); /* when, or INT64_MAX */
        void (*run)(Gauge *gauge);
} Duty;

typedef struct Report {
        Outcome outcome;
        Timestamp time;
        int64_t interval_usec; /* until the next routine poll */
        unsigned ticket;       /* the last that gauge_poll_now() was given before this poll began */
        char problem[PROBLEM_SIZE];
        GArray *events; /* of Event */

        /* The rest counts unless the poll failed. */
        ChipInfo chip;
        Reading reading;
        bool trusted, was_reset;
        Details details;

        char pack[IDENTITY_SIZE];
        bool pack_is_certain; /* not so while the serial number is being read again */
        char model[FINGERPRINT_SIZE];
        bool restorable;

        const char *active_alerts[ACTIVE_ALERTS_MAX + 1];
        bool alrt_is_hazard;
        bool interrupts;
        const char *alerts_problem; /* static: why this chip cannot use a line */
} Report;

/* The callbacks run in the main loop. */
typedef struct GaugeHost {
        Mailbox *mailbox;
        Store *store;
        const char *state_directory;
        void (*report)(void *userdata, const Report *report);
        void (*gone)(void *userdata); /* the last call, some time after gauge_stop() */
        void *userdata;
} GaugeHost;

typedef struct AlertOrders {
        Limits limits;
        Pin pin;
        bool listening; /* an edge on the line leads to gauge_poll_now() */
} AlertOrders;

/* A quiet gauge keeps off the bus until gauge_wake(). */
Gauge *gauge_start(Worker *worker, BatteryConfig *config, const AlertOrders *orders, bool quiet,
                   const GaugeHost *host);
void gauge_reconfigure(Gauge *gauge, BatteryConfig *config);
void gauge_wake(Gauge *gauge);
void gauge_stop(Gauge *gauge);

typedef struct ChargeOrders {
        ControlOrders chip;
        bool heartbeat;
        int64_t valid_until_usec; /* of the heartbeat */
        int64_t poll_usec;        /* at least this often; 0 for as usual */
} ChargeOrders;

void gauge_order_charge(Gauge *gauge, const ChargeOrders *orders);
void gauge_order_alerts(Gauge *gauge, const AlertOrders *orders);

void gauge_feed_watchdog(Gauge *gauge);
void gauge_cancel_transfer(Gauge *gauge);

/* The report gives the ticket back. It may be 0. */
void gauge_poll_now(Gauge *gauge, unsigned ticket);

/* 'work' runs on the bus's thread, with an identified chip, and may wait. 'done' follows in the main loop
 * in any case. */
typedef int (*GaugeWork)(Gauge *gauge, void *data, GError **error);
void gauge_submit(Gauge *gauge, GaugeWork work, DoneFunction done, void *data);
