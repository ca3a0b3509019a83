#pragma once

/* Noticing that a chip has lost its state, and giving it back. */

#include "chips/learned.h"

typedef enum Condition {
        CONDITION_READY,
        CONDITION_RESET,
        CONDITION_OTHER_MODEL, /* or half of one */
} Condition;

/* These go by the last poll. They touch the bus only to confirm what looks wrong, or if asked to be
 * thorough. */
int chip_examine(Chip *chip, bool thorough, Condition *ret);
int chip_battery_is_absent(Chip *chip);

/* False from a reset on, until a model is loaded by anybody, on a chip that has none of its own. */
bool chip_knows_its_cell(const Chip *chip);

/* Whether gauged sets this chip up. If so, the fingerprint changes with anything that the set-up writes. */
bool chip_has_model(const Chip *chip);
void chip_model_fingerprint(const Chip *chip, char ret[static FINGERPRINT_SIZE]);

/* Some chips show their serial number only through a procedure, so not at each poll. For those, the trace is
 * what the last poll saw of the pack's learning: where it does not go on from an earlier one, read the
 * number again. */
typedef struct Trace {
        uint16_t cycles, capacity;
} Trace;

bool chip_serial_needs_procedure(const Chip *chip);
Trace chip_trace(const Chip *chip);
bool chip_trace_continues(const Chip *chip, Trace earlier);

/* Fills in the serial of chip_info(), where the chip has one and may be written to. */
int chip_read_serial(Chip *chip, GError **error);

/* Does what the chip needs after a reset, clearing POR last: loads the model, if there is one, and
 * 'learned'. A chip with a copy of its own takes that only if it is newer, or with 'insist'. Yields whether
 * it was taken. */
int chip_recover(Chip *chip, const Learned *learned, bool insist, GError **error);

/* Undoes what gauged changes for a while, and a crash may have left. */
int chip_put_back(Chip *chip, GError **error);
