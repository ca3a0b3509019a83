#pragma once

/* One chip: its memory, and its life from power-up through resets. */

#include "simulator/family.h"
#include "simulator/gauge.h"
#include "simulator/hibernation.h"
#include "simulator/lifelog.h"
#include "simulator/programming.h"
#include "simulator/sha.h"
#include "simulator/violations.h"

#define CHIP_WORDS 0x200

#define NV_FIRST 0x180
#define NV_WORDS 0x70

/* What outlasts a loss of power. */
typedef struct Nonvolatile {
        uint16_t words[NV_WORDS];
        uint16_t checksummed[NV_WORDS]; /* the words that the stored checksum fits */
        Secret secret;
        bool secret_locked;
        unsigned copies_spent, secret_changes_spent;
        LifeLog log;
        unsigned resets; /* since the first start */
} Nonvolatile;

/* The MAX17332's, whose bits are in CommStat. */
typedef struct WriteProtection {
        bool half_written; /* the last access wrote 'word' to CommStat */
        uint16_t word;
        bool closed_unseen; /* by a reset or a swap, under a host that had opened it */
} WriteProtection;

/* The first block is the caller's to set, before chip_power_up(). */
struct Chip {
        const Part *part;
        const AddressPair *address;
        int64_t rsense_nohm;
        uint64_t serial;
        bool never_hibernates;
        Violations *violations;
        const Quirks *quirks;

        uint16_t words[CHIP_WORDS];
        Nonvolatile nv;
        Gauge gauge;
        Hibernation hibernation;
        WriteProtection protection;
        Power power;
        Recall recall;
        Programming programming;
        Sha sha;
        Shutdown shutdown;
        unsigned saves; /* of page 1Ah, by the chip itself, since the last reset */

        /* The chip's own clock, and deadlines on it; 0 where nothing is under way. */
        int64_t now_ns, ready_ns, restart_ns, refresh_ns, load_ns, shutdown_ns;
        double idle_seconds; /* since the last task that ran */

        /* What the surroundings do to it. */
        uint16_t faults, limits; /* as in ProtStatus and ChgStat */
        bool alrt_low;
        bool alrt_pin_low; /* the host holds this chip's own pin low */
        Terminal terminal;
        double supply; /* in volts */
        bool next_write_fails, next_write_is_slow;

        uint64_t writes, loads, shutdowns;
        Attempts attempts;
        Heartbeats heartbeats;
};

/* Makes the chip for the cell. Unless 'unconfigured', it is also set up and has a first reading. */
void chip_power_up(Chip *chip, const Cell *cell, bool unconfigured);

/* A power-on reset: only nonvolatile memory is left. */
void chip_reset(Chip *chip);

/* Moves the chip's clock on, by no more than a task period, and does what falls due between tasks. */
void chip_elapse(Chip *chip, const Cell *cell, int64_t duration_ns);

/* Updates what does not wait for a task: comparators, protector and battery presence. */
void chip_sense(Chip *chip, const Cell *cell);

/* One round of measuring and gauging, 'seconds' after the last, unless the chip sleeps through it. */
void chip_task(Chip *chip, const Cell *cell, double seconds);

/* Counts one cycle that no current was measured for. */
void chip_count_cycle(Chip *chip, const Cell *cell);

bool chip_model_unlocked(const Chip *chip);

#define chip_violation(chip, ...) violations_add((chip)->violations, (chip)->address->low, __VA_ARGS__)

static inline bool chip_bit(const Chip *chip, unsigned reg, unsigned bit) {
        return chip->words[reg] & BIT(bit);
}

static inline void chip_set_bit(Chip *chip, unsigned reg, unsigned bit, bool on) {
        chip->words[reg] = (uint16_t) (on ? chip->words[reg] | BIT(bit) : chip->words[reg] & ~BIT(bit));
}

/* True once, when the deadline has come. */
static inline bool chip_take_deadline(Chip *chip, int64_t *deadline_ns) {
        if (*deadline_ns == 0 || chip->now_ns < *deadline_ns)
                return false;

        *deadline_ns = 0;
        return true;
}
