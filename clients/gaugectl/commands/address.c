#include <signal.h>
#include <stdio.h>

#include "chips/address.h"
#include "clients/gaugectl/command.h"
#include "clients/gaugectl/json.h"
#include "daemon/gpio/line.h"

static char *arg_bus, *arg_address, *arg_to, *arg_select;
static gboolean arg_confirm;

static const GOptionEntry options[] = {
        OPTION_TEXT("bus", &arg_bus, "BUS", "/dev/i2c-1, i2c-1, 1 or sim:SOCKET"),
        OPTION_TEXT("address", &arg_address, "ADDRESS", "Where the chip is (default: 0x36)"),
        OPTION_TEXT("to", &arg_to, "ADDRESS", "0x36, 0x76, 0x32 or 0x72"),
        OPTION_TEXT("select", &arg_select, "LINE", "The GPIO line to the ALRT of this chip alone"),
        OPTION_FLAG("confirm", &arg_confirm, "No chip on that line has nProtCfg.OvrEn set"),
        {},
};

typedef struct Selector {
        char *id;
        Line *line;
} Selector;

static void selector_done(Selector *selector) {
        line_close(selector->line);
        g_free(selector->id);
}

static int select_chip(void *userdata, bool low, GError **error) {
        Selector *selector = userdata;

        g_clear_pointer(&selector->line, line_close);
        return low ? line_hold_low(selector->id, &selector->line, error) : 0;
}

static int selector_resolve(Selector *selector, GError **error) {
        g_autofree char *name = NULL;

        if (!arg_select)
                return 0;
        if (!arg_confirm)
                return usage_error(
                        error,
                        "A low ALRT opens both FETs of a chip with nProtCfg.OvrEn, which may cut this "
                        "system's power and cannot be seen while chips share an address; add --confirm if "
                        "none has it");
        if (line_name_parse(arg_select, NULL, &name, error) < 0)
                return option_refused(error, "--select");

        return line_resolve(name, &selector->id, error);
}

static void print_result(uint8_t to, uint8_t others, bool json) {
        if (json) {
                g_autoptr(JsonObject) object = json_object_new();

                json_set_number(object, "address", to);
                json_set_number(object, "others_address", others ? (double) others : (double) NAN);
                json_print(object);
                return;
        }

        printf("The chip is at 0x%02x until it restarts.\n", to);
        if (others)
                printf("What shared its address is at 0x%02x.\n", others);
}

/* Signals wait, so that none leaves ALRT low or the write protection open. */
static int move(Chip *chip, uint8_t to, Selector *selector, uint8_t *ret_others, GError **error) {
        sigset_t all, former;

        sigfillset(&all);
        sigprocmask(SIG_BLOCK, &all, &former);
        int r = chip_move(chip, to, selector->id ? select_chip : NULL, selector, ret_others, error);
        sigprocmask(SIG_SETMASK, &former, NULL);
        return r;
}

static int run(const Invocation *invocation, GError **error) {
        _cleanup_(selector_done) Selector selector = {};
        g_autofree char *bus_name = NULL;
        g_autoptr(Bus) bus = NULL;
        g_autoptr(Chip) chip = NULL;
        ChipOptions chip_options = { .among_others = !arg_select };
        uint8_t to = 0, others = 0;

        if (!arg_bus || !arg_to)
                return usage_error(
                        error, "Say where the chip is and where it should go, with --bus BUS --to ADDRESS");
        if (bus_name_parse(arg_bus, NULL, &bus_name, error) < 0)
                return option_refused(error, "--bus");
        if (arg_address && chip_address_parse(arg_address, &chip_options.address, error) < 0)
                return option_refused(error, "--address");
        if (chip_address_parse(arg_to, &to, error) < 0)
                return option_refused(error, "--to");

        int r = selector_resolve(&selector, error);
        if (r >= 0)
                r = bus_open(bus_name, &bus, error);
        if (r < 0)
                return r;

        r = chip_open(bus, &chip_options, &chip, error);
        if (r == -EADDRINUSE)
                return error_prefix(error, r, "Several chips need --select LINE. ");
        if (r >= 0)
                r = move(chip, to, &selector, &others, error);
        if (r < 0)
                return r;

        print_result(to, others, invocation->json);
        return 0;
}

const Command command_address = {
        .name = "address",
        .synopsis = "--bus BUS --to ADDRESS",
        .summary = "Move a MAX17332 to another address, without the daemon",
        .options = options,
        .run = run,
};
