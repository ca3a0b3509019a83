/* The commands that do something to a pack. */

#include "simulator/alerts.h"
#include "simulator/options.h"
#include "simulator/request.h"

int command_peek(const Request *request, GError **error) {
        unsigned reg;

        int r = hex_parse(request->arguments[0], CHIP_WORDS - 1, "a register", &reg, error);
        if (r < 0)
                return r;

        g_string_append_printf(request->text, "%04x", request->pack->chip.words[reg]);
        return 0;
}

int command_poke(const Request *request, GError **error) {
        unsigned reg, word;
        int r;

        r = hex_parse(request->arguments[0], CHIP_WORDS - 1, "a register", &reg, error);
        if (r < 0)
                return r;
        r = hex_parse(request->arguments[1], UINT16_MAX, "a word", &word, error);
        if (r < 0)
                return r;

        Chip *chip = &request->pack->chip;

        chip->words[reg] = (uint16_t) word;
        if (reg >= NV_FIRST && reg < NV_FIRST + NV_WORDS)
                chip->nv.words[reg - NV_FIRST] = chip->nv.checksummed[reg - NV_FIRST] = (uint16_t) word;
        return 0;
}

int command_unplug(const Request *request, GError **error) {
        request->pack->unplugged = true;
        return 0;
}

int command_plug(const Request *request, GError **error) {
        request->pack->unplugged = false;
        return 0;
}

int command_reset(const Request *request, GError **error) {
        pack_reset(request->pack);
        return 0;
}

int command_wake(const Request *request, GError **error) {
        if (request->pack->device)
                device_wake(request->pack->device);
        shutdown_wake(&request->pack->chip);
        return 0;
}

int command_add(const Request *request, GError **error) {
        _cleanup_(options_done) Options options = {};
        g_autoptr(Pack) pack = NULL;
        Board *board = request->board;
        int r;

        r = options_parse_words(&options, request->arguments, error);
        if (r < 0)
                return r;
        r = options_build_pack(&options, &pack, error);
        if (r < 0)
                return r;

        bool may_share = board->rail.on && pack->chip.part->family == &family_max17332;
        if (!may_share && board_find(board, pack->chip.address->low) >= 0)
                return error_set(error, -EBUSY, "there is a chip at 0x%02x already; give another address",
                                 pack->chip.address->low);
        if (!options.serial)
                pack->chip.serial = board->packs->len + 1;

        board_add(board, g_steal_pointer(&pack));
        return 0;
}

int command_swap(const Request *request, GError **error) {
        int64_t serial;

        int r = integer_parse(request->arguments[0], 0, SERIAL_MAX, &serial, error);
        if (r < 0)
                return r;

        board_swap(request->board, request->pack_index, (uint64_t) serial);
        return 0;
}

static int set_removed(Pack *pack, bool removed, GError **error) {
        uint16_t flags = pack->chip.part->family->presence_flags;

        if (flags == 0)
                return error_set(error, -EINVAL,
                                 "a %s cannot tell that its cell is gone; use unplug or swap",
                                 pack->chip.part->name);
        if (pack->trace)
                return error_set(error, -EBUSY,
                                 "the cell follows the trace; start without --trace to move it");

        if (removed != pack->cell.removed)
                pack->chip.words[REG_STATUS] |= flags & BIT(removed ? STATUS_BR : STATUS_BI);

        pack->cell.removed = removed;
        cell_settle(&pack->cell);
        return 0;
}

int command_remove(const Request *request, GError **error) {
        return set_removed(request->pack, true, error);
}

int command_insert(const Request *request, GError **error) {
        return set_removed(request->pack, false, error);
}

int command_cycle(const Request *request, GError **error) {
        int64_t cycles;

        int r = integer_parse(request->arguments[0], 0, CYCLES_MAX, &cycles, error);
        if (r < 0)
                return r;

        pack_cycle(request->pack, (unsigned) cycles);
        return 0;
}

int command_history(const Request *request, GError **error) {
        Chip *chip = &request->pack->chip;
        bool spoil = g_ascii_strcasecmp(request->arguments[0], "spoil") == 0;
        int64_t page;

        if (spoil != (request->arguments[1] != NULL))
                return request_usage(request, error);
        if (!chip->part->family->life_log)
                return error_set(error, -EINVAL, "a %s has no life log; choose a part with one",
                                 chip->part->name);

        int r = integer_parse(request->arguments[spoil ? 1 : 0], 1, chip->nv.log.written, &page, error);
        if (r < 0)
                return error_prefix(error, r, "not a written page: ");

        if (spoil)
                lifelog_spoil(chip, (unsigned) page - 1);
        else
                for (unsigned i = 0; i < PAGE_WORDS; i++)
                        g_string_append_printf(request->text, "%s%04x", i > 0 ? " " : "",
                                               chip->nv.log.pages[page - 1][i]);
        return 0;
}

static int switch_bit(const Request *request, const NamedBit *bits, const char *owner, uint16_t *word,
                      GError **error) {
        g_autoptr(GPtrArray) names = g_ptr_array_new();
        bool on;

        if (!bits)
                return error_set(error, -EINVAL, "a %s has no %s; choose a part with one",
                                 request->pack->chip.part->name, owner);

        for (const NamedBit *bit = bits; bit->name; bit++)
                g_ptr_array_add(names, (void *) bit->name);
        g_ptr_array_add(names, NULL);

        int i = word_parse(request->arguments[0], (const char *const *) names->pdata, error);
        if (i < 0)
                return i;
        int r = boolean_parse(request->arguments[1], &on, error);
        if (r < 0)
                return r;

        *word = (uint16_t) (on ? *word | BIT(bits[i].bit) : *word & ~BIT(bits[i].bit));
        return 0;
}

int command_fault(const Request *request, GError **error) {
        Chip *chip = &request->pack->chip;

        return switch_bit(request, chip->part->family->faults, "protector", &chip->faults, error);
}

int command_limit(const Request *request, GError **error) {
        Chip *chip = &request->pack->chip;

        return switch_bit(request, chip->part->family->limits, "charger", &chip->limits, error);
}

int command_pulse(const Request *request, GError **error) {
        static const Quantity duration = { DIMENSION_DURATION, "ms", 1, UNIT };
        Cell *cell = &request->pack->cell;
        int64_t current, ns;
        int r;

        r = quantity_parse(request->arguments[0], &cell_current_quantity, &current, error);
        if (r < 0)
                return r;
        r = quantity_parse(request->arguments[1], &duration, &ns, error);
        if (r < 0)
                return r;

        cell->spike = (double) current / UNIT;
        cell->spike_seconds = (double) ns / UNIT;
        board_settle(request->board);
        cell->spike_seconds = 0;
        return 0;
}
