#pragma once

/* The thread that owns one bus. It runs the Gauges on it, one transaction at a time. */

#include "daemon/mailbox.h"

typedef struct Worker Worker;
typedef struct Gauge Gauge;

int worker_new(Worker **ret);

/* Waits for the thread, so call it only once all its gauges have said that they are gone. */
void worker_free(Worker *worker);

/* What is posted here must be quick, and may run while a gauge waits in the middle of a procedure. */
Mailbox *worker_mailbox(Worker *worker);

/* For any thread: how long it has gone without getting back to its mail, to within a second. */
int64_t worker_stuck_usec(Worker *worker);

/* On the worker's thread. */
void worker_add(Worker *worker, Gauge *gauge);
void worker_remove(Worker *worker, Gauge *gauge);

/* For a procedure that waits: serves mail and polls, sleeping no later than then. It may return early. */
void worker_serve_until(Worker *worker, int64_t until_usec);
