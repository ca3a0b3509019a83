#pragma once

/* SHA-256 authentication. The vendor withholds the layout of the message, so this one is invented: no real
 * chip gives these answers. */

#include "simulator/family.h"

#define SECRET_SIZE 20
#define SHA_NS (10 * MILLI)

typedef struct Secret {
        uint8_t bytes[SECRET_SIZE];
} Secret;

typedef struct Sha {
        uint16_t command;
        int64_t done_ns;
        Secret intermediate;
} Sha;

/* Starts a computation, if that is what the command asks for. */
void sha_command(Chip *chip, uint16_t command);

/* Completes it once tSHA has passed. */
void sha_elapse(Chip *chip);

/* Replaces the stored secret by the one that follows from the challenge. */
void sha_next_secret(Chip *chip, bool with_rom_id);

/* Counts a violation if a read of these registers meets the buffer during a computation. */
void sha_check_read(Chip *chip, unsigned first, size_t count);
