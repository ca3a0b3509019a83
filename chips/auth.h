#pragma once

/* SHA-256 authentication. The vendor withholds the message's layout, so nothing here computes a MAC: bytes
 * go to the chip and come back in the order of the wire. */

#include "chips/consent.h"

#define CHALLENGE_SIZE 20
#define MAC_SIZE 32

typedef struct Challenge {
        uint8_t bytes[CHALLENGE_SIZE];
        bool with_rom_id;

        /* The two-stage form first derives a secret from this, in RAM. */
        bool has_seed, seed_with_rom_id;
        uint8_t seed[CHALLENGE_SIZE];
} Challenge;

int chip_auth_challenge(Chip *chip, const Challenge *challenge, uint8_t ret_mac[static MAC_SIZE],
                        GError **error);

#define SECRET_CHANGES_NEW 5

typedef struct SecretStatus {
        int changes_left; /* all of them: it is still the factory's zeros */
        bool locked;
} SecretStatus;

int chip_auth_read_status(Chip *chip, SecretStatus *ret, GError **error);

typedef enum SecretChange {
        SECRET_NEXT, /* from the present one and the challenge's bytes */
        SECRET_CLEAR,
        SECRET_LOCK,
} SecretChange;

int chip_auth_check_change(Chip *chip, SecretChange change, GError **error);
int chip_auth_change_secret(Chip *chip, SecretChange change, const Challenge *seed, Consent *consent,
                            GError **error);
