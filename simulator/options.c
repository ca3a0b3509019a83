#include "simulator/options.h"

void options_done(Options *o) {
        char *all[] = { o->socket,  o->chip,        o->address, o->rsense, o->capacity, o->cells, o->charge,
                        o->current, o->temperature, o->serial,  o->trace,  o->speed,    o->used };

        for (size_t i = 0; i < G_N_ELEMENTS(all); i++)
                g_free(all[i]);
}

/* As a file name, GLib passes "10mΩ" through whatever the locale. */
#define TEXT_OPTION(name, target, placeholder, help)                                                        \
        { name, 0, 0, G_OPTION_ARG_FILENAME, target, help, placeholder }

int options_parse(Options *o, char **argv, GError **error) {
        const GOptionEntry entries[] = {
                TEXT_OPTION("socket", &o->socket, "PATH", "Listen on this Unix socket"),
                TEXT_OPTION("chip", &o->chip, "PART", "The part, such as max17260"),
                TEXT_OPTION("address", &o->address, "ADDRESS", "7-bit I2C address (0x36)"),
                TEXT_OPTION("rsense", &o->rsense, "RESISTANCE", "Sense resistor (10mOhm)"),
                TEXT_OPTION("capacity", &o->capacity, "CAPACITY", "Capacity of the cell (3000mAh)"),
                TEXT_OPTION("cells", &o->cells, "N", "Cells in series (the fewest that the part takes)"),
                TEXT_OPTION("charge", &o->charge, "PERCENT", "Charge at the start (80%)"),
                TEXT_OPTION("current", &o->current, "CURRENT", "A charger, or if negative a load (-500mA)"),
                TEXT_OPTION("temperature", &o->temperature, "DEGREES", "Temperature of the cell (25C)"),
                TEXT_OPTION("serial", &o->serial, "N", "Serial number of the chip (1)"),
                TEXT_OPTION("used", &o->used, "CYCLES", "Cycles that the pack has behind it (0)"),
                TEXT_OPTION("trace", &o->trace, "FILE", "Replay voltage, current and temperature from CSV"),
                TEXT_OPTION("speed", &o->speed, "N",
                            "Simulated seconds per second; 0 is a manual clock (1)"),
                { "unconfigured", 0, 0, G_OPTION_ARG_NONE, &o->unconfigured,
                  "Start just out of power-on reset", NULL },
                { "version", 0, 0, G_OPTION_ARG_NONE, &o->version, "Show the version", NULL },
                {},
        };
        g_autoptr(GOptionContext) context = g_option_context_new("--socket PATH --chip PART");
        g_auto(GStrv) rest = g_strdupv(argv);

        g_option_context_set_summary(context,
                                     "  gauged-sim control PATH COMMAND...\n\n"
                                     "Simulate a ModelGauge m5 chip on a cell, or send a command to "
                                     "a running simulator.");
        g_option_context_set_description(context, "The parts and the commands are in gauged-sim(1).");
        g_option_context_add_main_entries(context, entries, NULL);

        if (!g_option_context_parse_strv(context, &rest, error))
                return -EINVAL;
        if (rest[1])
                return error_set(error, -EINVAL, "unexpected argument '%s'; see --help", rest[1]);
        if (!o->version && (!o->socket || !o->chip))
                return error_set(error, -EINVAL, "--socket and --chip are required; see --help");
        if (o->trace && (o->current || o->temperature))
                return error_set(
                        error, -EINVAL,
                        "the trace gives current and temperature; drop --current and --temperature");

        return 0;
}

int options_parse_words(Options *o, char **words, GError **error) {
        static const char *const names[] = {
                "address",     "rsense", "capacity", "cells",        "charge", "current",
                "temperature", "serial", "used",     "unconfigured", NULL,
        };
        char **targets[] = {
                &o->address, &o->rsense,      &o->capacity, &o->cells, &o->charge,
                &o->current, &o->temperature, &o->serial,   &o->used,
        };

        o->chip = g_strdup(*words++);

        while (*words) {
                int i = word_parse(*words + strspn(*words, "-"), names, error);
                if (i < 0)
                        return i;
                words++;

                if ((size_t) i == G_N_ELEMENTS(targets)) {
                        bool on = true;

                        /* Its value may be left out. */
                        if (*words && boolean_parse(*words, &on, NULL) >= 0)
                                words++;
                        o->unconfigured = on;
                        continue;
                }
                if (!*words)
                        return error_set(error, -EINVAL, "'%s' needs a value", names[i]);

                g_free(*targets[i]);
                *targets[i] = g_strdup(*words++);
        }

        return 0;
}

/* These leave the default in 'value' when the option was not given. */
static int quantity_option(const char *name, const char *text, const Quantity *quantity, int64_t *value,
                           GError **error) {
        int r = text ? quantity_parse(text, quantity, value, error) : 0;

        return r < 0 ? error_prefix(error, r, "--%s: ", name) : 0;
}

static int integer_option(const char *name, const char *text, int64_t min, int64_t max, int64_t *value,
                          GError **error) {
        int r = text ? integer_parse(text, min, max, value, error) : 0;

        return r < 0 ? error_prefix(error, r, "--%s: ", name) : 0;
}

static int chip_from_options(const Options *o, Chip *chip, GError **error) {
        static const Quantity resistance = { DIMENSION_RESISTANCE, "mOhm", 100 * MICRO, UNIT };
        int r;

        r = part_find(o->chip, &chip->part, error);
        if (r < 0)
                return error_prefix(error, r, "--chip: ");

        const Part *part = chip->part;
        int64_t address = part->addresses[0].low, serial = 1;

        r = integer_option("address", o->address, 0, 0xff, &address, error);
        if (r < 0)
                return r;
        r = part_find_address(part, (unsigned) address, &chip->address, error);
        if (r < 0)
                return error_prefix(error, r, "--address: ");

        chip->rsense_nohm = part->internal_rsense_nohm ?: 10 * MILLI;
        r = quantity_option("rsense", o->rsense, &resistance, &chip->rsense_nohm, error);
        if (r < 0)
                return r;
        if (part->internal_rsense_nohm != 0 && chip->rsense_nohm != part->internal_rsense_nohm)
                return error_set(error, -EINVAL, "--rsense: a %s senses current internally; drop the option",
                                 part->name);

        r = integer_option("serial", o->serial, 0, SERIAL_MAX, &serial, error);
        chip->serial = (uint64_t) serial;
        return r;
}

static int cell_from_options(const Options *o, const Part *part, Cell *ret, GError **error) {
        static const Quantity capacities = { DIMENSION_CHARGE, "mAh", MILLI, 1000 * UNIT };
        int64_t count = part->cells_min, capacity = 3 * UNIT, charge = 80 * UNIT, current = -500 * MILLI,
                temperature = 25 * UNIT;
        int r;

        r = integer_option("cells", o->cells, part->cells_min, part->cells_max, &count, error);
        if (r < 0)
                return r;
        r = quantity_option("capacity", o->capacity, &capacities, &capacity, error);
        if (r < 0)
                return r;
        r = quantity_option("charge", o->charge, &cell_charge_quantity, &charge, error);
        if (r < 0)
                return r;
        r = quantity_option("current", o->current, &cell_current_quantity, &current, error);
        if (r < 0)
                return r;
        r = quantity_option("temperature", o->temperature, &cell_temperature_quantity, &temperature, error);
        if (r < 0)
                return r;

        *ret = (Cell){
                .count = (unsigned) count,
                .capacity = (double) capacity / UNIT,
                .charge = (double) charge / (100 * UNIT),
                .demand = (double) current / UNIT,
                .terminals.temperature = (double) temperature / UNIT,
        };
        return 0;
}

int options_build_pack(const Options *o, Pack **ret, GError **error) {
        g_autoptr(Pack) pack = g_new0(Pack, 1);
        int64_t used = 0;
        int r;

        r = chip_from_options(o, &pack->chip, error);
        if (r < 0)
                return r;
        r = cell_from_options(o, pack->chip.part, &pack->cell, error);
        if (r < 0)
                return r;
        r = integer_option("used", o->used, 0, CYCLES_MAX, &used, error);
        if (r < 0)
                return r;

        pack->used_cycles = (unsigned) used;
        pack->unconfigured = o->unconfigured;
        *ret = g_steal_pointer(&pack);
        return 0;
}

int options_build_board(const Options *o, Board **ret, GError **error) {
        g_autoptr(Pack) pack = NULL;
        int64_t speed = UNIT, start_ns = 0;
        int r;

        r = options_build_pack(o, &pack, error);
        if (r < 0)
                return r;
        r = quantity_option("speed", o->speed, &board_speed_quantity, &speed, error);
        if (r < 0)
                return r;

        if (o->trace) {
                r = trace_load(o->trace, &pack->trace, error);
                if (r < 0)
                        return r;

                start_ns = trace_start_ns(pack->trace);
                pack->cell.terminals = trace_at(pack->trace, start_ns);
                if (!o->charge)
                        pack->cell.charge = cell_estimate_charge(&pack->cell);
        }

        *ret = board_new(start_ns, (double) speed / UNIT);
        board_add(*ret, g_steal_pointer(&pack));
        return 0;
}
