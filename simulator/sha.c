#include "simulator/sha.h"

#include "simulator/chip.h"

#define REG_SHA_FIRST 0x0c0
#define CHALLENGE_WORDS 10
#define MAC_SIZE 32

#define COMMAND_MAC_WITH_ROM_ID 0x3500
#define COMMAND_MAC 0x3600
#define COMMAND_COPY_INTERMEDIATE 0x3800
#define COMMAND_NEXT_INTERMEDIATE_WITH_ROM_ID 0x3900
#define COMMAND_NEXT_INTERMEDIATE 0x3a00
#define COMMAND_INTERMEDIATE_MAC 0x3c00
#define COMMAND_INTERMEDIATE_MAC_WITH_ROM_ID 0x3d00

typedef struct Mac {
        uint8_t bytes[MAC_SIZE];
} Mac;

static void hash_word(GChecksum *checksum, uint16_t word) {
        const uint8_t bytes[] = { (uint8_t) word, (uint8_t) (word >> 8) };

        g_checksum_update(checksum, bytes, sizeof(bytes));
}

static Mac compute(const Chip *chip, const Secret *secret, bool with_rom_id) {
        g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
        Mac mac;
        gsize size = sizeof(mac.bytes);

        g_checksum_update(checksum, secret->bytes, sizeof(secret->bytes));
        for (unsigned i = 0; i < CHALLENGE_WORDS; i++)
                hash_word(checksum, chip->words[REG_SHA_FIRST + i]);
        for (unsigned i = 0; i < ROM_ID_WORDS; i++)
                hash_word(checksum, with_rom_id ? chip->words[REG_N_ROM_ID + i] : 0xffff);

        g_checksum_get_digest(checksum, mac.bytes, &size);
        return mac;
}

static Secret last_160_bits(Mac mac) {
        Secret secret;

        memcpy(secret.bytes, mac.bytes + MAC_SIZE - SECRET_SIZE, SECRET_SIZE);
        return secret;
}

/* The intermediate secret shares its RAM with the computation, and so does not outlast it. */
static void answer(Chip *chip, const Secret *secret, bool with_rom_id) {
        Mac mac = compute(chip, secret, with_rom_id);

        for (size_t i = 0; i < MAC_SIZE / 2; i++)
                chip->words[REG_SHA_FIRST + i] = (uint16_t) (mac.bytes[2 * i] | mac.bytes[2 * i + 1] << 8);
        chip->sha.intermediate = last_160_bits(mac);
}

void sha_next_secret(Chip *chip, bool with_rom_id) {
        chip->sha.intermediate = chip->nv.secret =
                last_160_bits(compute(chip, &chip->nv.secret, with_rom_id));
}

void sha_command(Chip *chip, uint16_t command) {
        bool two_stage = chip->part->family->has_protector;

        if (two_stage && command == COMMAND_COPY_INTERMEDIATE)
                chip->sha.intermediate = chip->nv.secret;

        if (command == COMMAND_MAC || command == COMMAND_MAC_WITH_ROM_ID ||
            (two_stage &&
             (command == COMMAND_NEXT_INTERMEDIATE || command == COMMAND_NEXT_INTERMEDIATE_WITH_ROM_ID ||
              command == COMMAND_INTERMEDIATE_MAC || command == COMMAND_INTERMEDIATE_MAC_WITH_ROM_ID))) {
                chip->sha.command = command;
                chip->sha.done_ns = chip->now_ns + SHA_NS;
        }
}

void sha_elapse(Chip *chip) {
        Sha *sha = &chip->sha;

        if (!chip_take_deadline(chip, &sha->done_ns))
                return;

        switch (sha->command) {
        case COMMAND_MAC:
        case COMMAND_MAC_WITH_ROM_ID:
                answer(chip, &chip->nv.secret, sha->command == COMMAND_MAC_WITH_ROM_ID);
                break;
        case COMMAND_INTERMEDIATE_MAC:
        case COMMAND_INTERMEDIATE_MAC_WITH_ROM_ID:
                answer(chip, &sha->intermediate, sha->command == COMMAND_INTERMEDIATE_MAC_WITH_ROM_ID);
                break;
        default:
                sha->intermediate = last_160_bits(compute(
                        chip, &sha->intermediate, sha->command == COMMAND_NEXT_INTERMEDIATE_WITH_ROM_ID));
        }
}

void sha_check_read(Chip *chip, unsigned first, size_t count) {
        if (chip->sha.done_ns != 0 && count > 0 && first < REG_SHA_FIRST + PAGE_WORDS &&
            first + count > REG_SHA_FIRST)
                chip_violation(chip, "MAC read within tSHA of %04Xh", chip->sha.command);
}
