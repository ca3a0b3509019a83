#pragma once

/* Checks a pack against the pairs that a good one gave: on request, and with VerifyOnInsertion= unasked. */

#include "daemon/worker/gauge.h"

typedef struct Verifier {
        char pack[IDENTITY_SIZE]; /* that the verdict is about */
        const char *verdict;
        int64_t retry_due_usec;
} Verifier;

extern const Duty verifier_duty;

/* Static, and about the pack that is there now. */
const char *verifier_verdict(const Gauge *gauge);

int verifier_verify(Gauge *gauge, GError **error);
int verifier_enroll(Gauge *gauge, unsigned count, GError **error);
int verifier_export(Gauge *gauge, char ***ret_lines, GError **error);
int verifier_import(Gauge *gauge, char *const *lines, bool replace, GError **error);
