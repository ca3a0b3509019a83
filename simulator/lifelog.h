#pragma once

/* The snapshots of page 1Ah that a chip keeps, the window that shows them, and its age forecast. */

#include "simulator/family.h"

#define PAGE_WORDS 16
#define RECALL_NS (5 * MILLI)
#define LIFE_LOG_PAGES_MAX 203

struct LifeLogLayout {
        unsigned pages;
        uint16_t window;       /* its first register */
        uint16_t recall_first; /* the command for page 1 */
        bool copy_takes_page;

        /* A run of pages holds the budgets and the flags. The valid flags follow the write flags. */
        uint16_t recall_flags_first, recall_flags_last;
        unsigned write_flags_offset; /* in words from the start of that run */
        unsigned secret_budget_offset;

        uint16_t nv_cfg0, age_fc_cfg;
        double forecast_lsb;
};

typedef struct LifeLog {
        uint16_t pages[LIFE_LOG_PAGES_MAX][PAGE_WORDS];
        bool spoilt[LIFE_LOG_PAGES_MAX];
        unsigned written;
} LifeLog;

/* A recall that is under way. */
typedef struct Recall {
        uint16_t command;
        int64_t done_ns;
} Recall;

bool lifelog_is_full(const Chip *chip);

/* Takes the next page, if there is one, for page 1Ah as it is in shadow RAM. */
void lifelog_append(Chip *chip);

/* Turns a page, counted from 0, into a failed save. */
void lifelog_spoil(Chip *chip, unsigned index);

/* Starts a recall, if that is what the command asks for. */
void lifelog_command(Chip *chip, uint16_t command);

/* Fills the window once tRECALL has passed. */
void lifelog_elapse(Chip *chip);

/* Counts a violation if a read of these registers meets the window during a recall. */
void lifelog_check_read(Chip *chip, unsigned first, size_t count);

bool lifelog_forecasts(const Chip *chip);
void lifelog_update_forecast(Chip *chip);
