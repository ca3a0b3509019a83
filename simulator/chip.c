#include "simulator/chip.h"

#include "simulator/alerts.h"
#include "simulator/nonvolatile.h"
#include "simulator/protection.h"

#define ROM_FAMILY_CODE 0x26

/* The 1-Wire CRC: x^8 + x^5 + x^4 + 1, low bit first. */
static uint8_t rom_crc(uint64_t id) {
        unsigned crc = 0;

        for (unsigned bit = 0; bit < 56; bit++)
                crc = (crc >> 1) ^ (((crc ^ (id >> bit)) & 1) ? 0x8c : 0);

        return (uint8_t) crc;
}

static void rom_id_store(uint16_t *words, uint64_t serial) {
        uint64_t id = serial << 8 | ROM_FAMILY_CODE;

        id |= (uint64_t) rom_crc(id) << 56;
        for (unsigned i = 0; i < ROM_ID_WORDS; i++)
                words[i] = (uint16_t) (id >> (16 * i));
}

/* Of the registers under 'end'. */
static void load_defaults(Chip *chip, unsigned end) {
        memset(chip->words, 0, end * sizeof(chip->words[0]));
        gauge_reset(chip);

        for (const Word *word = chip->part->family->defaults; word->reg != 0; word++)
                if (word->reg < end)
                        chip->words[word->reg] = word->value;

        chip->words[REG_DEV_NAME] = chip->part->dev_name;
}

void chip_power_up(Chip *chip, const Cell *cell, bool unconfigured) {
        const Family *family = chip->part->family;

        load_defaults(chip, CHIP_WORDS);
        if (family->map.rom_id != 0)
                rom_id_store(&chip->words[family->map.rom_id], chip->serial);

        gauge_configure(chip, cell);
        family->configure(chip, cell);
        nonvolatile_copy(chip);
        memcpy(chip->nv.checksummed, chip->nv.words, sizeof(chip->nv.words));
        lifelog_append(chip); /* the factory's page */

        if (unconfigured) {
                chip_reset(chip);
                chip->nv.resets = 0;
        } else
                chip_task(chip, cell, 0);
        chip_sense(chip, cell);
}

/* The gauge starts again from shadow RAM. Locks and CommStat belong to the hardware, and stay. */
static void restart(Chip *chip) {
        const Family *family = chip->part->family;
        uint16_t *words = chip->words;
        uint16_t lock = words[REG_LOCK], comm_stat = words[REG_COMM_STAT];

        load_defaults(chip, NV_FIRST);
        words[REG_LOCK] = lock;
        words[REG_COMM_STAT] = comm_stat;
        words[REG_STATUS] = BIT(STATUS_POR);
        words[REG_FSTAT] = BIT(FSTAT_DNR);

        chip->hibernation = (Hibernation){};
        chip->restart_ns = chip->refresh_ns = chip->load_ns = chip->shutdown_ns = 0;
        chip->ready_ns = chip->now_ns + family->start_up_ns;

        family->restart(chip);
}

void chip_reset(Chip *chip) {
        const Family *family = chip->part->family;

        chip->protection = (WriteProtection){ .closed_unseen = protection_looks_open(chip) };
        chip->words[REG_COMM_STAT] = family->write_protected ? COMM_STAT_PROTECTION : 0;

        chip->power = (Power){ .fets = chip->power.fets, .moved = chip->power.moved };

        chip->nv.resets++;
        chip->saves = 0;
        chip->recall = (Recall){};
        chip->programming = (Programming){};
        chip->sha = (Sha){};
        chip->shutdown = (Shutdown){};
        if (family->life_log)
                memset(&chip->words[family->life_log->window], 0, PAGE_WORDS * sizeof(chip->words[0]));

        nonvolatile_recall(chip);
        restart(chip);
}

bool chip_model_unlocked(const Chip *chip) {
        return chip->part->family->model_in_ram && chip->words[REG_MODEL_LOCK1] == 0x0059 &&
               chip->words[REG_MODEL_LOCK2] == 0x00c4;
}

static void run_task(Chip *chip, const Cell *cell, double seconds) {
        uint16_t soc_before = chip->words[REG_REP_SOC];

        chip->idle_seconds = 0;

        gauge_measure(chip, cell, seconds);
        if (chip_model_unlocked(chip))
                return;

        gauge_estimate(chip, cell, seconds);
        chip->part->family->task(chip, cell);
        alerts_task(chip, seconds > 0 ? soc_before : chip->words[REG_REP_SOC]);
        nonvolatile_save_if_due(chip);
        lifelog_update_forecast(chip);
        hibernation_task(chip, seconds);
        shutdown_task(chip);
}

void chip_task(Chip *chip, const Cell *cell, double seconds) {
        if (chip->ready_ns != 0 || shutdown_is_unpowered(chip))
                return;

        chip->idle_seconds += seconds;
        if (!hibernation_skips_task(chip))
                run_task(chip, cell, chip->idle_seconds);
}

void chip_elapse(Chip *chip, const Cell *cell, int64_t duration_ns) {
        chip->now_ns += duration_ns;

        lifelog_elapse(chip);
        programming_elapse(chip);
        sha_elapse(chip);
        if (chip_take_deadline(chip, &chip->shutdown_ns))
                chip_reset(chip);
        if (chip_take_deadline(chip, &chip->restart_ns))
                restart(chip);
        if (chip_take_deadline(chip, &chip->ready_ns)) {
                chip_set_bit(chip, REG_FSTAT, FSTAT_DNR, false);
                gauge_seed(chip, cell);
                run_task(chip, cell, 0);
        }
}

void chip_sense(Chip *chip, const Cell *cell) {
        const Family *family = chip->part->family;

        if (family->has_protector && chip->terminal.supplied)
                shutdown_wake(chip);

        chip->supply = cell->terminals.voltage * cell->count;
        if (family->presence_flags & BIT(STATUS_BST))
                chip_set_bit(chip, REG_STATUS, STATUS_BST, cell->removed);
        if (family->sense)
                family->sense(chip, cell);
}

void chip_count_cycle(Chip *chip, const Cell *cell) {
        /* In parts finer than a step of Cycles, so that saves fall where they would in use. */
        const unsigned parts = 8;

        for (unsigned i = 0; i < parts; i++) {
                if (chip->part->family->life_log)
                        gauge_imagine_use(chip, cell, 1.0 / parts);
                gauge_count_cycles(chip, 1.0 / parts);
                nonvolatile_save_if_due(chip);
        }

        lifelog_update_forecast(chip);
}
