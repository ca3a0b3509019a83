#pragma once

/* Restarts and power modes. What needs a Consent may cut the host's own power. */

#include "chips/consent.h"

/* Of the gauge alone; it keeps shadow RAM and the FETs. */
int chip_restart(Chip *chip, GError **error);

/* Estimates the charge afresh from the voltage. */
int chip_quick_start(Chip *chip, GError **error);

int chip_reset(Chip *chip, Consent *consent, GError **error);

/* Ship mode with a protector, shutdown without. Any edge on the bus may wake the chip again. */
int chip_shut_down(Chip *chip, Consent *consent, GError **error);

/* Until the next call, or chip_put_back(). 'consent' may be NULL unless discharge goes off. */
int chip_force_fets_off(Chip *chip, bool charge, bool discharge, Consent *consent, GError **error);
