#pragma once

/* The log that a chip keeps in its nonvolatile memory, and its forecast of the cell's life. */

#include "chips/chip.h"

#define LOG_PAGES_MAX 203
#define LOG_PAGE_WORDS 16

typedef enum LogValue {
        LOG_AGE_HOURS,
        LOG_CYCLES,
        LOG_CAPACITY_MAH,
        LOG_FULL_CAPACITY_MAH,
        LOG_VOLTAGE_V,
        LOG_VOLTAGE_MIN_V,
        LOG_VOLTAGE_MAX_V,
        LOG_CURRENT_MIN_A,
        LOG_CURRENT_MAX_A,
        LOG_TEMPERATURE_C,
        LOG_TEMPERATURE_MIN_C,
        LOG_TEMPERATURE_MAX_C,
        LOG_VALUE_COUNT,
} LogValue;

extern const char *const log_value_names[LOG_VALUE_COUNT];

typedef struct LogPage {
        unsigned number; /* from 1 */
        uint16_t words[LOG_PAGE_WORDS];
        Value values[LOG_VALUE_COUNT];
        const char *failures[FLAGS_MAX + 1];
} LogPage;

/* Marks the pages that were saved successfully, by number - 1. */
int chip_log_list(Chip *chip, bool good[static LOG_PAGES_MAX], GError **error);
int chip_log_read_page(Chip *chip, unsigned number, LogPage *ret, GError **error);

/* The cycles of the cell's whole life; or unknown, and a static text that says why. Writes nothing. */
int chip_age_forecast(Chip *chip, Value *ret_cycles, const char **ret_problem);
