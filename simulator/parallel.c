#include "simulator/parallel.h"

#include "simulator/protector.h"
#include "simulator/trips.h"

#define REG_CONFIG2 0x0ab
#define REG_I2C_CMD 0x12b

#define STATUS_ALLOW_CHG_B 5
#define CONFIG2_BLOCK_DIS 0
#define PACK_CFG_PAR_EN 6
#define PROT_STATUS_BLOCK_DIS 1
#define PROT_STATUS_BLOCK_CHG 7
#define I2C_CMD_INC_SID 0

/* Four tasks: 1.4 s. */
#define PERIOD_NS (4 * TASK_PERIOD_351_MS)
#define ADDRESS_PAIRS 4

static bool enabled(const Chip *chip) {
        return chip_bit(chip, REG_N_PACK_CFG, PACK_CFG_PAR_EN);
}

static void run_timer(Chip *chip) {
        Power *power = &chip->power;

        if (chip->quirks->timer_restarts) {
                if (chip->now_ns < power->timeout_ns)
                        return;
                power->allowed = false;
        } else {
                if (chip->now_ns % PERIOD_NS >= TASK_PERIOD_351_MS)
                        return;
                if (chip_bit(chip, REG_STATUS, STATUS_ALLOW_CHG_B))
                        power->allowed = false;
        }

        chip_set_bit(chip, REG_STATUS, STATUS_ALLOW_CHG_B, true);
}

static void move(Chip *chip) {
        unsigned row = chip_field(chip, REG_I2C_CMD, 5, 4) + !(chip->alrt_low || chip->alrt_pin_low);

        chip->address = &chip->part->addresses[row % ADDRESS_PAIRS];
        chip->power.moved = true;
}

void parallel_task(Chip *chip, const Cell *cell) {
        run_timer(chip);
        if (chip_take_deadline(chip, &chip->power.move_ns))
                move(chip);
}

uint16_t parallel_blocks(Chip *chip) {
        Power *power = &chip->power;

        /* Without ParEn, BlockChg stays as it was until the host clears it. */
        if (enabled(chip))
                power->block_charge = !power->allowed;
        if (!enabled(chip) || !chip->terminal.supplied)
                chip->heartbeats.running = false;

        bool block_discharge =
                enabled(chip) && power->allowed && chip_bit(chip, REG_CONFIG2, CONFIG2_BLOCK_DIS);
        return (power->block_charge ? BIT(PROT_STATUS_BLOCK_CHG) : 0) |
               (block_discharge ? BIT(PROT_STATUS_BLOCK_DIS) : 0);
}

static void count_heartbeat(Chip *chip) {
        Heartbeats *h = &chip->heartbeats;
        int64_t real_usec = g_get_monotonic_time();

        if (h->running) {
                h->gap_ns = MAX(h->gap_ns, chip->now_ns - h->last_ns);
                h->gap_real_usec = MAX(h->gap_real_usec, real_usec - h->last_real_usec);
        }

        h->count++;
        h->running = true;
        h->last_ns = chip->now_ns;
        h->last_real_usec = real_usec;
}

static uint16_t write_status(Chip *chip, uint16_t word) {
        const Terminal *terminal = &chip->terminal;
        bool supplied = terminal->supplied ||
                        (terminal->supplied_ns != 0 && chip->now_ns - terminal->supplied_ns <= UNIT);

        if (!(word & BIT(STATUS_ALLOW_CHG_B))) {
                if (chip_bit(chip, REG_STATUS, STATUS_ALLOW_CHG_B) && !(enabled(chip) && supplied))
                        chip_violation(chip, "AllowChgB cleared%s",
                                       enabled(chip) ? " without a source" : "");

                if (enabled(chip)) {
                        chip->power.allowed = true;
                        /* A task ends the wait, so it starts one early: the timeout is never late. */
                        chip->power.timeout_ns = chip->now_ns + PERIOD_NS - TASK_PERIOD_351_MS;
                        count_heartbeat(chip);
                }
        }

        return chip->quirks->status_write_sets ? word : word & chip->words[REG_STATUS];
}

uint16_t parallel_write(Chip *chip, unsigned reg, uint16_t word) {
        if (reg == REG_STATUS)
                return write_status(chip, word);
        if (reg == REG_PROT_STATUS && !(word & BIT(PROT_STATUS_BLOCK_CHG)))
                chip->power.block_charge = false;
        if (reg == REG_I2C_CMD && (word & BIT(I2C_CMD_INC_SID)))
                chip->power.move_ns = chip->now_ns + PERIOD_NS - TASK_PERIOD_351_MS;

        return word;
}

void parallel_restart(Chip *chip) {
        if (chip->power.moved || chip->terminal.on_rail)
                chip->address = &chip->part->addresses[chip_field(chip, REG_N_PACK_CFG, 5, 4)];

        chip->power.moved = chip->power.allowed = false;
}

void parallel_fall_back(Chip *chip) {
        chip->address = &chip->part->addresses[0];
        chip->power.moved = true;
}
