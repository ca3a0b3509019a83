#pragma once

/* The cell model for chips that the host must set up after each reset. */

#include "common/error.h"
#include "common/reading.h"

typedef struct Model Model;

typedef enum Chemistry {
        CHEMISTRY_UNSET,
        CHEMISTRY_COBALT,
        CHEMISTRY_NCA,
        CHEMISTRY_LIFEPO4,
} Chemistry;

typedef enum Thermistor {
        THERMISTOR_NONE, /* the chip gauges on its die temperature */
        THERMISTOR_3435,
        THERMISTOR_3974,
        THERMISTOR_4550,
} Thermistor;

/* Zero, or unknown, leaves each to its default. Voltages are of one cell. */
typedef struct ModelSettings {
        Model *file; /* in place of the next six */
        int64_t design_capacity_nah;
        int64_t termination_current_na;
        int64_t empty_voltage_nv, recovery_voltage_nv, charge_voltage_nv;
        Chemistry chemistry;

        Thermistor thermistor;
        int64_t thermistor_nohm;
        bool copper_trace;
        Value full_hold;  /* 0 or 1: stay at 99 % until full is detected */
        Value empty_hold; /* the percentage to stay at until the empty voltage is reached */
} ModelSettings;

/* Reads one of the vendor's .ini files. The result is freed with g_free(). 'warnings' gets a sentence for
 * each key that is not used. */
int model_file_load(const char *path, Model **ret, GPtrArray *warnings, GError **error);

/* As configured, or as the file says. */
Chemistry model_chemistry(const ModelSettings *settings);
