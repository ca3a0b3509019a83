#pragma once

/* GaugeWork that only hands a question to the chip. */

#include "chips/extras.h"
#include "chips/registers.h"
#include "daemon/worker/gauge.h"

typedef struct EstimateJob {
        int64_t load_na;
        Forecast forecast;
} EstimateJob;

typedef struct WriteJob {
        uint16_t address, word;
} WriteJob;

/* For an answer that should find the effect of an order published. */
int job_poll(Gauge *gauge, void *unused, GError **error);
int job_estimate(Gauge *gauge, void *estimate_job, GError **error);
int job_set_temperature(Gauge *gauge, void *value, GError **error);
int job_read_registers(Gauge *gauge, void *image, GError **error);
int job_write_register(Gauge *gauge, void *write_job, GError **error);
int job_inspect(Gauge *gauge, void *inspection, GError **error);
