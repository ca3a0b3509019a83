#include "simulator/access.h"

#include "simulator/protection.h"

#define WORD_ONLY_FIRST 0x100
#define WORD_ONLY_LAST 0x17f

#define COMMAND_RESET 0x000f
#define RESTART_NS (10 * MILLI)

static bool is_led_register(unsigned reg) {
        return reg == 0x037 || reg == 0x040 || reg == 0x04b || reg == 0x064;
}

static bool is_reserved(const Chip *chip, unsigned reg) {
        if (chip->part->has_leds && is_led_register(reg))
                return false;

        return !(chip->part->family->documented[reg >> 4] & BIT(reg & 15));
}

static bool is_read_only(const Chip *chip, unsigned reg) {
        unsigned rom_id = chip->part->family->map.rom_id;

        return reg == REG_DEV_NAME || reg == REG_FSTAT || reg == REG_LOCK ||
               (rom_id != 0 && reg >= rom_id && reg < rom_id + ROM_ID_WORDS);
}

static bool is_sbs_block(const Chip *chip, unsigned reg) {
        return chip->part->family->has_sbs &&
               (reg == 0x11c || (reg >= 0x120 && reg <= 0x123) || reg == 0x170);
}

static void run_command(Chip *chip, uint16_t command) {
        if (command == COMMAND_RESET) {
                (void) programming_check_idle(chip, "reset");
                chip_reset(chip);
                protection_after_reset_command(chip);
        } else if (chip->part->family->model_in_ram)
                hibernation_command(chip, command);
        else
                programming_command(chip, command);
}

static void write_word(Chip *chip, unsigned reg, uint16_t word) {
        const Family *family = chip->part->family;

        if (is_reserved(chip, reg))
                chip_violation(chip, "write to the reserved word %03Xh", reg);
        if (!protection_passes_write(chip, reg, word) || is_read_only(chip, reg))
                return;

        chip->words[reg] = family->write ? family->write(chip, reg, word) : word;

        if (reg == REG_COMM_STAT)
                chip_set_bit(chip, reg, COMM_STAT_NV_BUSY, chip->programming.done_ns != 0);
        if (reg == REG_COMMAND)
                run_command(chip, word);
        if (reg == family->map.config2 && (word & family->restart_command)) {
                (void) programming_check_idle(chip, "restart");
                chip->restart_ns = chip->now_ns + RESTART_NS;
        }
}

static uint16_t read_word(Chip *chip, unsigned reg) {
        bool in_model = chip->part->family->model_in_ram && reg >= REG_MODEL_FIRST && reg <= REG_MODEL_LAST;

        protection_note_read(chip, reg);
        return in_model && !chip_model_unlocked(chip) ? 0 : chip->words[reg];
}

bool chip_has_address(const Chip *chip, unsigned address) {
        return address == chip->address->low || (chip->address->high != 0 && address == chip->address->high);
}

bool chip_transfer(Chip *chip, const Transfer *transfer) {
        if (!shutdown_note_transfer(chip) || !chip_has_address(chip, transfer->address))
                return false;

        /* The pointer does not wrap, and does not move on at all in the SBS range. */
        unsigned reg = (transfer->address == chip->address->low ? 0 : 0x100) + transfer->written[0];
        bool word_only = reg >= WORD_ONLY_FIRST && reg <= WORD_ONLY_LAST;
        unsigned last = word_only ? reg : reg | 0xff;

        /* A third byte may be a PEC. */
        if (word_only && (transfer->n_written - 1 > 3 || (transfer->n_read > 3 && !is_sbs_block(chip, reg))))
                chip_violation(chip, "burst at %03Xh, in the word-only range", reg);
        if (transfer->n_written > 1)
                chip->writes++;

        /* Half a word is dropped. */
        for (size_t i = 1; i + 1 < transfer->n_written && reg <= last; i += 2, reg++)
                write_word(chip, reg, (uint16_t) (transfer->written[i] | transfer->written[i + 1] << 8));

        sha_check_read(chip, reg, (transfer->n_read + 1) / 2);
        if (reg > WORD_ONLY_LAST)
                lifelog_check_read(chip, reg, (transfer->n_read + 1) / 2);
        for (size_t i = 0; i < transfer->n_read && reg + i / 2 <= last; i++)
                transfer->read[i] &= (uint8_t) (read_word(chip, reg + (unsigned) i / 2) >> (8 * (i % 2)));

        return true;
}
