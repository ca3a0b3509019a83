#pragma once

/* The commands that keep nonvolatile memory busy: their time, their budgets and their failures. */

#include "simulator/family.h"

#define COMM_STAT_NV_BUSY 1
#define COMM_STAT_NV_ERROR 2

typedef struct Programming {
        uint16_t command;
        int64_t done_ns; /* 0 while idle */
        bool fails;
} Programming;

/* What the host has asked for, whether or not it came about. */
typedef struct Attempts {
        unsigned copies, locks, secret_changes;
} Attempts;

/* Carries out a word that was written to the command register of a part with nonvolatile memory. */
void programming_command(Chip *chip, uint16_t command);

/* Completes the command under way, once its time has passed. */
void programming_elapse(Chip *chip);

/* Counts a violation if the host does 'what' while memory is being written. Returns whether it did. */
bool programming_check_idle(Chip *chip, const char *what);

/* The word that shows how many writes are used, given how many the host has spent. */
uint16_t programming_budget_word(unsigned spent);
