#include <stdio.h>

#include "chips/chip.h"
#include "clients/gaugectl/battery-json.h"
#include "clients/gaugectl/battery-text.h"
#include "clients/gaugectl/command.h"
#include "clients/gaugectl/commands/probe-install.h"
#include "clients/gaugectl/terminal.h"
#include "common/ini.h"
#include "common/text-file.h"

static char *arg_bus, *arg_dump, *arg_chip, *arg_address, *arg_rsense, *arg_cells;
static gboolean arg_emit_config, arg_install;

static const GOptionEntry options[] = {
        OPTION_TEXT("bus", &arg_bus, "BUS", "Read from /dev/i2c-1, i2c-1, 1 or sim:SOCKET"),
        OPTION_TEXT("dump", &arg_dump, "FILE", "Read the output of 'i2cdump -y BUS ADDRESS w'"),
        OPTION_TEXT("chip", &arg_chip, "CHIP", "Part number, such as max17205 (default: auto)"),
        OPTION_TEXT("address", &arg_address, "ADDRESS",
                    "7-bit address (default: 0x36, then the other usual ones)"),
        OPTION_TEXT("rsense", &arg_rsense, "R", "Sense resistor, such as 10mOhm"),
        OPTION_TEXT("cells", &arg_cells, "N", "Cells in series, for chips that cannot tell"),
        OPTION_FLAG("emit-config", &arg_emit_config, "Print a section for gauged.conf"),
        OPTION_FLAG("install", &arg_install,
                    "Make that the configuration, if there is none, and start gauged"),
        {},
};

static int parse_bus_name(char **ret, GError **error) {
        if (arg_bus && arg_dump)
                return usage_error(error, "--bus and --dump exclude each other; give one");
        if (!arg_bus && !arg_dump)
                return usage_error(error, "Say where the chip is, with --bus BUS or --dump FILE");

        g_autofree char *text = arg_dump ? g_strconcat("dump:", arg_dump, NULL) : g_strdup(arg_bus);
        if (bus_name_parse(text, NULL, ret, error) < 0)
                return option_refused(error, arg_dump ? "--dump" : "--bus");

        return 0;
}

static int parse_chip_options(ChipOptions *ret, GError **error) {
        ChipOptions chip = {};
        int64_t cells = 0;

        if (arg_chip && chip_part_parse(arg_chip, &chip.part, error) < 0)
                return option_refused(error, "--chip");
        if (arg_address && chip_address_parse(arg_address, &chip.address, error) < 0)
                return option_refused(error, "--address");
        if (arg_rsense &&
            quantity_parse(arg_rsense, &chip_sense_resistor_quantity, &chip.sense_resistor_nohm, error) < 0)
                return option_refused(error, "--rsense");
        if (arg_cells && integer_parse(arg_cells, 1, SERIES_CELLS_MAX, &cells, error) < 0)
                return option_refused(error, "--cells");

        chip.series_cells = (unsigned) cells;
        *ret = chip;
        return 0;
}

static int find_chip(Bus *bus, ChipOptions chip_options, Chip **ret, GError **error) {
        g_autoptr(GError) at_default = NULL;

        if (chip_options.address != 0)
                return chip_open(bus, &chip_options, ret, error);

        int r = chip_open(bus, &chip_options, ret, &at_default);
        if (r >= 0)
                return 0;
        if (r != -ENXIO)
                return error_set(error, r, "%s", at_default->message);

        g_autoptr(GString) tried = g_string_new(NULL);
        for (const uint8_t *address = chip_other_addresses; *address; address++) {
                g_autoptr(GError) here = NULL;

                chip_options.address = *address;
                r = chip_open(bus, &chip_options, ret, &here);
                if (r >= 0)
                        return 0;

                /* Most likely some other device, but it may be the chip that is sought. */
                if (r != -ENXIO)
                        terminal_notice("Warning: %s", here->message);
                g_string_append_printf(tried, "%s0x%02x", tried->len > 0 ? ", " : "", *address);
        }

        return error_set(error, -ENXIO, "%s (also tried %s)", at_default->message, tried->str);
}

static bool reads_back(const char *line, const char *value) {
        g_autofree char *printable = text_printable(line);
        IniLine parsed = ini_split(printable);

        return parsed.kind == INI_ASSIGNMENT && streq(parsed.value, value);
}

static int describe(GString *out, const char *bus_name, const ChipOptions *chip_options,
                    const ChipInfo *info, const Reading *reading, GError **error) {
        /* A path may hold what starts a comment. */
        g_autofree char *plain = g_strdup_printf("Bus=%s", bus_name);
        g_autofree char *quoted = g_strdup_printf("Bus=\"%s\"", bus_name);
        const char *bus_line = reads_back(plain, bus_name) ? plain : quoted;
        if (!reads_back(bus_line, bus_name))
                return error_set(error, -EINVAL,
                                 "'%s' cannot be written in a configuration file; give it a plainer name",
                                 bus_name);

        g_autofree char *resistor = quantity_format(reading->sense_resistor_ohm.nano, DIMENSION_RESISTANCE);

        /* What is only guessed stays a comment, so that the daemon goes on warning of it. */
        g_string_append_printf(
                out, "[Battery main]\n%s\n%sChip=%s\nAddress=0x%02x\n", bus_line,
                info->part_assumed ? "# Another part has the same DevName; see the warning.\n#" : "",
                info->part, info->address);

        if (info->sense_resistor_assumed)
                g_string_append_printf(out,
                                       "# This value is assumed. Put in the board's: all currents and "
                                       "capacities scale with "
                                       "it.\n"
                                       "#SenseResistor=%s\n",
                                       resistor);
        else if (!(info->capabilities & CAPABILITY_INTERNAL_SENSING) ||
                 chip_options->sense_resistor_nohm > 0)
                g_string_append_printf(out, "SenseResistor=%s\n", resistor);

        if ((info->capabilities & CAPABILITY_UNCOUNTED_CELLS) && chip_options->series_cells > 0)
                g_string_append_printf(out, "SeriesCells=%u\n", chip_options->series_cells);
        else if (info->capabilities & CAPABILITY_UNCOUNTED_CELLS)
                g_string_append(out, "# This chip cannot count its cells.\n#SeriesCells=2\n");

        if (info->capabilities & CAPABILITY_LINK)
                g_string_append(
                        out, "# This chip does not charge until it is set up. Put in your cell's values.\n"
                             "#DesignCapacity=100mAh\n"
                             "#ChargeVoltage=4.2V\n"
                             "#ChargeCurrent=50mA\n"
                             "#Thermistor=3435\n"
                             "# The GPIO line that INTb is wired to.\n"
                             "#InterruptGpio=gpiochip0:22\n");
        else if (info->capabilities & CAPABILITY_HOST_MODEL)
                g_string_append(
                        out,
                        "# This chip forgets its cell at each reset. Put in your cell's values, and gauged "
                        "sets it up.\n"
                        "#DesignCapacity=3000mAh\n"
                        "#TerminationCurrent=250mA\n"
                        "#EmptyVoltage=3.3V\n");

        g_string_append(
                out,
                "# The GPIO line that ALRT is wired to, by its name or as CHIP:OFFSET. Without it gauged "
                "polls.\n"
                "#AlertGpio=gpiochip0:17\n");
        return 0;
}

static void print_reading(const char *bus_name, const Bus *bus, const ChipInfo *info, const Reading *reading,
                          bool json) {
        g_autoptr(BatteryView) view = g_new(BatteryView, 1);

        *view = (BatteryView){
                .chip = g_strdup(info->part),
                .serial = g_strdup(info->serial),
                .present = true,
                .read_only = info->read_only,
                .update_usec = bus->is_recording ? 0 : g_get_real_time(),
                .reading = *reading,
        };

        if (json) {
                g_autoptr(JsonObject) object = battery_to_json(view);

                json_print(object);
                return;
        }

        g_autofree char *title = bus->is_recording
                                         ? g_strdup(bus_name)
                                         : g_strdup_printf("%s, address 0x%02x", bus_name, info->address);
        battery_print(view, title);
}

static int run(const Invocation *invocation, GError **error) {
        g_autofree char *bus_name = NULL;
        g_autoptr(Bus) bus = NULL;
        g_autoptr(Chip) chip = NULL;
        ChipOptions chip_options = {};
        Reading reading = {};
        int r;

        if ((arg_emit_config || arg_install) && invocation->json)
                return usage_error(error, "%s and --json exclude each other; give one",
                                   arg_install ? "--install" : "--emit-config");

        r = parse_bus_name(&bus_name, error);
        if (r < 0)
                return r;

        r = parse_chip_options(&chip_options, error);
        if (r < 0)
                return r;

        r = bus_open(bus_name, &bus, error);
        if (r < 0)
                return r;

        r = find_chip(bus, chip_options, &chip, error);
        if (r < 0)
                return r;

        /* The warnings may explain a reading that failed. */
        r = chip_read(chip, g_get_monotonic_time(), &reading, error);
        const ChipInfo *info = chip_info(chip);
        for (unsigned i = 0; info->warnings && i < info->warnings->len; i++)
                terminal_notice("Warning: %s", (const char *) info->warnings->pdata[i]);
        if (r < 0)
                return r;

        if (!arg_emit_config && !arg_install) {
                print_reading(bus_name, bus, info, &reading, invocation->json);
                return 0;
        }

        g_autoptr(GString) config = g_string_new(NULL);
        r = describe(config, bus_name, &chip_options, info, &reading, error);
        if (r >= 0 && arg_emit_config)
                fputs(config->str, stdout);

        return r >= 0 && arg_install ? probe_install(config->str, error) : r;
}

const Command command_probe = {
        .name = "probe",
        .synopsis = "(--bus BUS | --dump FILE)",
        .summary = "Read a chip or a dump once, without the daemon and without writing",
        .options = options,
        .run = run,
};
