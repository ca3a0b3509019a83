#pragma once

/* Keeps a gauge right: knows which pack it measures, sets it up after a reset, and saves what it learns.
 * Polls only take notes here; the work is done in procedures. */

#include "daemon/worker/gauge.h"

typedef struct Keeper {
        /* What the polls saw. */
        Condition condition;
        Trace trace;
        Value cycles;
        bool examined;   /* thoroughly, since the chip was opened */
        bool identified; /* the serial number is current */
        bool identifying;
        bool retrace; /* we changed what the trace follows */
        bool battery_absent, was_absent;
        bool has_been_ready;
        bool swapped; /* the cell was taken off the gauge */

        bool put_back; /* what a crash may have left */
        bool setting_up;
        bool warned_of_store, restore_refused;
        char problem[PROBLEM_SIZE];
        int64_t retry_due_usec, retry_delay_usec;

        GaugeRecord record;
        bool must_load; /* the chip holds another pack's learning, or another model */

        /* The newest set of this pack and model, whether or not it has reached the disk. */
        LearnedSet newest;
        bool newest_recalled, newest_unsaved;
        int64_t considered_block; /* the count of cycles, in steps between saves, that was last looked at */
        int64_t save_retry_usec;
} Keeper;

/* By the chip's serial number, or else by the battery's name. */
void gauge_identity(const Gauge *gauge, char ret[static IDENTITY_SIZE]);

/* For polls. */
void keeper_chip_opened(Gauge *gauge);
void keeper_poll_failed(Keeper *keeper);
void keeper_saw_swap(Gauge *gauge);
/* Sets the outcome and the trust, and blanks a reading that is not the cell's. */
int keeper_observe(Gauge *gauge, Report *report, GError **error);
void keeper_describe(const Gauge *gauge, Report *report);
/* Whether the chip has its state, so that its flags mean something and settings will last. */
bool keeper_is_settled(const Keeper *keeper);

/* Procedures. */
int64_t keeper_due(const Gauge *gauge);
void keeper_run(Gauge *gauge);
void keeper_finish(Gauge *gauge);

/* For the other procedures. */
int keeper_identify(Gauge *gauge, GError **error);
int keeper_assign_pack(Gauge *gauge, const char *pack, GError **error);
int keeper_store_record(Gauge *gauge, GError **error);
int keeper_load(Gauge *gauge, bool insist, GError **error);
int keeper_save(Gauge *gauge, const char *reason, GError **error);
int keeper_adopt(Gauge *gauge, const Learned *learned, const char *reason, GError **error);

/* The steps between saves: 0.64 cycles, as when bit 6 of a MAX1726x's Cycles toggles. */
#define SAVE_STEP_PERCENT 64
