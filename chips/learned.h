#pragma once

/* What a gauge has learned about its cell. */

#include "chips/chip.h"

#define FINGERPRINT_SIZE 17

typedef enum LearnedWord {
        LEARNED_RCOMP0,
        LEARNED_TEMP_CO,
        LEARNED_FULL_CAP_REP,
        LEARNED_FULL_CAP_NOM,
        LEARNED_CYCLES,
        LEARNED_QR_TABLE00,
        LEARNED_QR_TABLE10,
        LEARNED_QR_TABLE20,
        LEARNED_QR_TABLE30,
        LEARNED_IAVG_EMPTY,
        LEARNED_TIMER_H,
        LEARNED_COUNT,
} LearnedWord;

/* The registers' names, which are stored. Ends with NULL. */
extern const char *const learned_word_names[LEARNED_COUNT + 1];

typedef struct Learned {
        uint32_t present; /* a bit for each word; 0 where only the cycles are known */
        uint16_t words[LEARNED_COUNT];
        int64_t cycles_percent; /* unlike the word, it goes on past the register's limit */
        int64_t full_capacity_nah;
} Learned;

/* Names what a set must have been learned with to suit this chip. */
void chip_learned_model(const Chip *chip, char ret[static FINGERPRINT_SIZE]);

bool chip_can_restore(const Chip *chip);

/* -EAGAIN if a reset may have spoilt the values. They are not checked. */
int chip_read_learned(Chip *chip, Learned *ret, GError **error);

/* -EDOM for a set that is incomplete, or that no cell of this size can have. Fills in the capacity. */
int chip_check_learned(const Chip *chip, Learned *learned, GError **error);

/* Gives the pack's last known count, from which later ones are carried past the register's limit. */
void chip_anchor_cycles(Chip *chip, int64_t cycles_percent);

/* Once the count is stored: takes a round sum off the register if it nears its limit. */
int chip_fold_cycles(Chip *chip);
