#include <stdio.h>

#include "clients/gaugectl/call.h"
#include "clients/gaugectl/commands/registers-view.h"
#include "common/quantity.h"

enum {
        LAYOUT_TABLE,
        LAYOUT_JSON,
        LAYOUT_I2CDUMP,
};
static const char *const layout_names[] = { "table", "json", "i2cdump", NULL };

static char *arg_battery, *arg_format;

static const GOptionEntry options[] = {
        OPTION_BATTERY(&arg_battery),
        OPTION_TEXT("format", &arg_format, "FORMAT", "table, json, or i2cdump for 'gaugectl probe --dump'"),
        {},
};

static int open_registers(RegisterView *view, GError **error) {
        return register_view_open(view, arg_battery, gauged_registers_interface_info(), "registers", error);
}

static void print_dump(const RegisterView *view) {
        g_autofree char *text = register_dump_format(view->chip, view->sense_resistor_nohm, &view->image);

        fputs(text, stdout);
}

/* Appends the addresses of those named, or of all that are documented. */
static int select_registers(const RegisterView *view, char **names, GArray *addresses, GError **error) {
        uint16_t address;

        for (address = 0; !names[0] && address < REGISTER_COUNT; address++)
                if (view->image.known[address] && catalog_find(view->part, address))
                        g_array_append_val(addresses, address);

        for (char **name = names; *name; name++) {
                if (catalog_parse_register(view->part, *name, &address, error) < 0)
                        return option_refused(error, view->target.name);
                if (!view->image.known[address])
                        return error_set(error, -ENODATA, "%s is secret, or cannot be read from this chip",
                                         *name);

                g_array_append_val(addresses, address);
        }

        return 0;
}

static void print_json(const RegisterView *view, const GArray *addresses) {
        g_autoptr(JsonObject) object = register_view_to_json(view);
        JsonArray *list = json_array_new();

        for (unsigned i = 0; i < addresses->len; i++) {
                uint16_t address = g_array_index(addresses, uint16_t, i);

                json_array_add_object_element(list,
                                              register_to_json(view, address, view->image.words[address]));
        }

        json_object_set_array_member(object, "registers", list);
        json_print(object);
}

static int run_read(char **names, bool json, GError **error) {
        _cleanup_(register_view_done) RegisterView view = {};
        g_autoptr(GArray) addresses = g_array_new(FALSE, FALSE, sizeof(uint16_t));

        int layout = word_parse(arg_format ?: layout_names[json ? LAYOUT_JSON : LAYOUT_TABLE], layout_names,
                                error);
        if (layout < 0)
                return option_refused(error, "--format");
        if (json && layout != LAYOUT_JSON)
                return usage_error(error, "Give --json or --format=%s, not both", arg_format);
        if (layout == LAYOUT_I2CDUMP && names[0])
                return usage_error(error, "A dump holds every register; leave out '%s'", names[0]);

        int r = open_registers(&view, error);
        if (r >= 0)
                r = register_view_read(&view, NULL, error);
        if (r >= 0)
                r = select_registers(&view, names, addresses, error);
        if (r < 0)
                return r;

        if (layout == LAYOUT_I2CDUMP)
                print_dump(&view);
        else if (layout == LAYOUT_JSON)
                print_json(&view, addresses);
        else
                for (unsigned i = 0; i < addresses->len; i++) {
                        uint16_t address = g_array_index(addresses, uint16_t, i);

                        register_print(&view, "", address, view.image.words[address]);
                }

        return 0;
}

static int run_write(char **arguments, bool json, GError **error) {
        _cleanup_(register_view_done) RegisterView view = {};
        uint16_t address;
        int64_t word;

        if (g_strv_length(arguments) != 2 || arg_format)
                return usage_error(error, "Give a register and a word alone, as in 'write VAlrtTh 0xff00'");

        /* Datasheets print words in hexadecimal, so a bare 1000 would likely not be what was meant. */
        if (!strpbrk(arguments[1], "xXhH") || integer_parse(arguments[1], 0, UINT16_MAX, &word, NULL) < 0)
                return usage_error(error, "'%s' is not a word; write 0x0000 to 0xffff", arguments[1]);

        int r = open_registers(&view, error);
        if (r < 0)
                return r;
        if (catalog_parse_register(view.part, arguments[0], &address, error) < 0)
                return option_refused(error, view.target.name);

        r = call_change(view.target.proxy, "Write", g_variant_new("(qq)", address, (uint16_t) word), error);
        if (r < 0)
                return r;

        /* What the chip made of it: a locked word does not change, and some bits clear themselves. */
        r = run_read((char *[]){ arguments[0], NULL }, json, error);
        return r < 0 ? error_prefix(error, r, "The word was written, but cannot be read back: ") : 0;
}

/* No subcommand, since any other first word is a register. */
static int run(const Invocation *invocation, GError **error) {
        return g_strcmp0(invocation->arguments[0], "write") == 0
                       ? run_write(invocation->arguments + 1, invocation->json, error)
                       : run_read(invocation->arguments, invocation->json, error);
}

const Command command_registers = {
        .name = "registers",
        .synopsis = "[REGISTER...] | write REGISTER WORD",
        .summary = "Show a chip's registers by name, or write one",
        .max_arguments = REGISTER_COUNT,
        .options = options,
        .run = run,
};
