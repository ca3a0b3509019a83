#pragma once

/* A target takes any bytes, and aborts if the code under test breaks a promise. */

#include "common/error.h"
#include "common/macro.h"

typedef struct FuzzTarget {
        const char *name; /* also that of its directory of seeds */
        void (*run)(const uint8_t *data, size_t size);
} FuzzTarget;

/* Ends with a NULL name. */
extern const FuzzTarget fuzz_targets[];

/* While a target runs, text_file_read_lines() opens nothing. FUZZ_FILE holds the input up to its first form
 * feed, and every other path what follows that. */
#define FUZZ_FILE "/fuzz/input"

void fuzz_run(const FuzzTarget *target, const uint8_t *data, size_t size);

/* Replaces the input, to read back what was written. 'text' is not copied. */
void fuzz_set_file(const char *text);

/* A failure has a message and a success has none. Clears the error, and yields whether it was a success. */
bool fuzz_succeeded(int result, GError **error);

/* files.c */
void fuzz_auth_file(const uint8_t *data, size_t size);
void fuzz_config(const uint8_t *data, size_t size);
void fuzz_dump(const uint8_t *data, size_t size);
void fuzz_learned_file(const uint8_t *data, size_t size);
void fuzz_model_file(const uint8_t *data, size_t size);
void fuzz_nv_file(const uint8_t *data, size_t size);

/* values.c */
void fuzz_quantity(const uint8_t *data, size_t size);
void fuzz_time(const uint8_t *data, size_t size);

/* decoders.c */
void fuzz_lifelog(const uint8_t *data, size_t size);
void fuzz_registers(const uint8_t *data, size_t size);
