#pragma once

/* The side of a Gauge that belongs to the worker's thread. */

#include "daemon/worker/control.h"
#include "daemon/worker/docking.h"
#include "daemon/worker/keeper.h"
#include "daemon/worker/lifelog.h"
#include "daemon/worker/tuner.h"
#include "daemon/worker/verifier.h"

struct Gauge {
        Worker *worker;
        GaugeHost host;
        BatteryConfig *config, *next_config;
        GQueue jobs;
        bool stopping;
        bool quiet; /* the chip was told to shut down, and any traffic would wake it */

        Bus *bus;
        Chip *chip;
        bool busy;      /* a procedure holds the chip */
        bool chip_lost; /* so it can only be closed afterwards */
        bool finishing; /* a procedure that nothing interrupts, such as the last before it is closed */

        unsigned n_failures, ticket;
        int64_t poll_due_usec;
        GArray *events; /* for the next report */
        Details details;
        Controller controller;
        Docking docking;
        Keeper keeper;
        LogReader log_reader;
        Tuner tuner;
        Verifier verifier;

        AlertOrders orders;
        AlertState alerts;
        bool owns_thresholds, thresholds_refused;
};

/* gauge.c: the procedures, one at a time. Yields when there will be one, or INT64_MAX. */
int64_t gauge_procedure_due(const Gauge *gauge);
/* The last one frees the gauge. */
void gauge_run_procedure(Gauge *gauge);

/* Whether there is a chip that answers, has its state, and whose pack is known. */
bool gauge_is_ready(const Gauge *gauge);

/* After a procedure that may have taken settings out of the chip. */
void gauge_unsettle(Gauge *gauge);

/* For procedures. -ECANCELED when the chip is lost, or the gauge must stop. */
int gauge_wait(void *userdata, int64_t usec);
/* Runs 'work' on a copy of 'data', and copies that back. */
int gauge_await_store(Gauge *gauge, StoreMode mode, StoreWork work, void *data, size_t size, GError **error);

/* poll.c: polls if that is due. It never waits, so procedures may. */
void gauge_serve(Gauge *gauge);
void gauge_close_chip(Gauge *gauge);
void gauge_add_event(Gauge *gauge, Event event);
