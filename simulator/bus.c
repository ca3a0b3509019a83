#include "simulator/bus.h"

#include "simulator/board.h"

#define LOG_ENTRIES_MAX 10000
#define CORRUPTED_BITS 0x5a
#define KINDS_THAT_SPOIL (BIT(INJECT_CORRUPT) | BIT(INJECT_ONES) | BIT(INJECT_ZEROS) | BIT(INJECT_FLIP))
#define KINDS_THAT_ALWAYS_HIT (BIT(INJECT_RESET) | BIT(INJECT_FLAG) | BIT(INJECT_HOLD))

void bus_init(Bus *bus) {
        *bus = (Bus){
                /* Seeded, so that a failure under noise can be repeated. */
                .noise = g_rand_new_with_seed(1),
                .injections = g_array_new(FALSE, FALSE, sizeof(Injection)),
        };
}

void bus_done(Bus *bus) {
        g_rand_free(bus->noise);
        g_array_unref(bus->injections);
        g_queue_clear_full(&bus->log, g_free);
}

/* Does what comes before the transfer, and returns a bit for each kind that is due. */
static unsigned inject(Board *board, const Transfer *transfer) {
        GArray *injections = board->bus.injections;
        unsigned kinds = 0;

        for (unsigned i = 0; i < injections->len;) {
                Injection *injection = &g_array_index(injections, Injection, i);
                Pack *pack = board->packs->pdata[injection->pack_index];

                if (injection->first > board->bus.transfers ||
                    ((BIT(injection->kind) & KINDS_THAT_SPOIL) && transfer->n_read == 0)) {
                        i++;
                        continue;
                }

                kinds |= BIT(injection->kind);
                if (BIT(injection->kind) & KINDS_THAT_ALWAYS_HIT)
                        board->bus.hits[injection->kind]++;
                if (injection->kind == INJECT_RESET)
                        pack_reset(pack);
                if (injection->kind == INJECT_FLAG)
                        pack->chip.words[REG_STATUS] |= injection->mask;

                if (--injection->count == 0)
                        g_array_remove_index(injections, i);
                else
                        i++;
        }

        if (kinds != 0)
                board_settle(board);
        return kinds;
}

/* In bytes. */
static size_t register_width(const Transfer *transfer) {
        return device_has_address(transfer->address) ? 1 : 2;
}

static bool fill(const Transfer *transfer, uint8_t byte) {
        bool changed = false;

        for (size_t i = 0; i < transfer->n_read; i++) {
                changed |= transfer->read[i] != byte;
                transfer->read[i] = byte;
        }

        return changed;
}

static void spoil(Bus *bus, const Transfer *transfer, unsigned injected) {
        if (bus->garble == GARBLE_RANDOM)
                for (size_t i = 0; i < transfer->n_read; i++)
                        transfer->read[i] = (uint8_t) g_rand_int(bus->noise);
        else if (bus->garble != GARBLE_OFF)
                fill(transfer, bus->garble == GARBLE_ONES ? 0xff : 0);

        if (injected & BIT(INJECT_ONES))
                bus->hits[INJECT_ONES] += fill(transfer, 0xff);
        else if (injected & BIT(INJECT_ZEROS))
                bus->hits[INJECT_ZEROS] += fill(transfer, 0);
        else if (injected & BIT(INJECT_FLIP)) {
                int bit = g_rand_int_range(bus->noise, 0, (int32_t) transfer->n_read * 8);

                transfer->read[bit / 8] ^= BIT(bit % 8);
                bus->hits[INJECT_FLIP]++;
        } else if (injected & BIT(INJECT_CORRUPT)) {
                for (size_t i = 0; i < MIN(transfer->n_read, register_width(transfer)); i++)
                        transfer->read[i] ^= CORRUPTED_BITS;
                bus->hits[INJECT_CORRUPT]++;
        }
}

static int carry_out(Board *board, const Transfer *transfer, unsigned injected) {
        bool acknowledged = false;

        if (injected & BIT(INJECT_TIMEOUT)) {
                board->bus.hits[INJECT_TIMEOUT]++;
                return -ETIMEDOUT;
        }
        if (injected & BIT(INJECT_NAK)) {
                board->bus.hits[INJECT_NAK]++;
                return -ENXIO;
        }

        memset(transfer->read, 0xff, transfer->n_read);
        for (unsigned i = 0; i < board->packs->len; i++) {
                Pack *pack = board->packs->pdata[i];

                if (pack->unplugged)
                        continue;
                if (pack->device ? device_transfer(pack->device, transfer)
                                 : chip_transfer(&pack->chip, transfer))
                        acknowledged = true;
        }
        if (!acknowledged)
                return -ENXIO;

        spoil(&board->bus, transfer, injected);
        return 0;
}

static void append_registers(GString *text, const uint8_t *bytes, size_t size, size_t width) {
        for (size_t i = 0; i < size; i += width)
                if (width == 2 && i + 1 < size)
                        g_string_append_printf(text, " %02x%02x", bytes[i + 1], bytes[i]);
                else
                        g_string_append_printf(text, " %02x", bytes[i]);
}

static void record(Bus *bus, const Transfer *transfer, int result) {
        GString *entry = g_string_new(NULL);
        bool writes = transfer->n_written > 1;

        g_string_printf(entry, "%02x %c %02x", transfer->address, writes ? 'w' : 'r', transfer->written[0]);
        if (writes)
                append_registers(entry, transfer->written + 1, transfer->n_written - 1,
                                 register_width(transfer));
        else if (result >= 0)
                append_registers(entry, transfer->read, transfer->n_read, register_width(transfer));
        if (result < 0)
                g_string_append(entry, result == -ETIMEDOUT ? " timeout" : " nak");

        g_queue_push_tail(&bus->log, g_string_free(entry, FALSE));
        if (bus->log.length > LOG_ENTRIES_MAX)
                g_free(g_queue_pop_head(&bus->log));
}

int bus_transfer(Board *board, const Transfer *transfer) {
        board->bus.transfers++;

        unsigned injected = inject(board, transfer);
        int r = carry_out(board, transfer, injected);

        record(&board->bus, transfer, r);
        return injected & BIT(INJECT_HOLD) ? -EINPROGRESS : r;
}
