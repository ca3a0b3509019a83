#include "clients/gaugectl/commands/registers-view.h"

#include <math.h>
#include <stdio.h>

#define READ_TIMEOUT_MSEC (120 * 1000)
#define TABLE_WORDS 0x100
#define ROW_WORDS 8

int register_view_open(RegisterView *view, const char *name, const GDBusInterfaceInfo *interface,
                       const char *feature, GError **error) {
        int r = target_open_hardware(&view->target, name, interface, feature, error);
        if (r < 0)
                return r;

        GaugedBattery *battery = gauged_object_peek_battery(view->target.battery);
        double sense_resistor_mohm = gauged_battery_get_sense_resistor_milliohms(battery);

        view->chip = gauged_battery_get_chip(battery) ?: "";
        view->serial = gauged_battery_get_serial(battery) ?: "";
        if (!gauged_battery_get_present(battery) || !(sense_resistor_mohm > 0) ||
            chip_part_parse(view->chip, &view->part, NULL) < 0 || !view->part)
                return error_set(error, -ENODEV, "'%s' is not present; 'gaugectl status' says why",
                                 view->target.name);

        view->sense_resistor_nohm = llround(sense_resistor_mohm * MILLI);
        return 0;
}

void register_view_done(RegisterView *view) {
        target_done(&view->target);
}

int register_view_read(RegisterView *view, GVariant **ret_reply, GError **error) {
        g_autoptr(GVariantIter) words = NULL;
        uint16_t address, word;

        g_autoptr(GVariant) reply = g_dbus_proxy_call_sync(
                view->target.proxy, "Read", NULL, G_DBUS_CALL_FLAGS_NONE, READ_TIMEOUT_MSEC, NULL, error);
        if (!reply)
                return client_call_failed(error, view->target.name);

        g_variant_get_child(reply, 0, "a{qq}", &words);
        while (g_variant_iter_next(words, "{qq}", &address, &word))
                if (address < REGISTER_COUNT) {
                        view->image.words[address] = word;
                        view->image.known[address] = true;
                }

        if (ret_reply)
                *ret_reply = g_steal_pointer(&reply);
        return 0;
}

JsonObject *register_view_to_json(const RegisterView *view) {
        JsonObject *object = json_object_new();

        json_set_text(object, "name", view->target.name);
        json_set_text(object, "chip", view->chip);
        json_set_text(object, "serial", view->serial);
        return object;
}

JsonObject *register_to_json(const RegisterView *view, uint16_t address, uint16_t word) {
        const CatalogEntry *entry = catalog_find(view->part, address);
        g_autofree char *name = entry ? catalog_name(entry, address) : NULL;
        g_autoptr(GArray) fields = entry ? catalog_decode(entry, word, view->sense_resistor_nohm) : NULL;
        JsonObject *object = json_object_new(), *by_name = json_object_new();

        json_set_text(object, "name", name);
        json_set_number(object, "address", address);
        json_set_number(object, "word", word);
        json_set_number(object, "value", NAN);
        json_set_text(object, "unit", NULL);
        json_object_set_object_member(object, "fields", by_name);

        for (unsigned i = 0; fields && i < fields->len; i++) {
                const Field *field = &g_array_index(fields, Field, i);
                JsonObject *holder = object;

                if (field->name[0]) {
                        holder = json_object_new();
                        json_set_number(holder, "raw", field->raw);
                        json_object_set_object_member(by_name, field->name, holder);
                }

                json_set_number(holder, "value", field->value);
                json_set_text(holder, "unit", field->unit);
        }

        return object;
}

void register_print(const RegisterView *view, const char *mark, uint16_t address, uint16_t word) {
        const CatalogEntry *entry = catalog_find(view->part, address);
        g_autofree char *name = entry ? catalog_name(entry, address) : g_strdup("(reserved)");
        g_autofree char *meaning =
                entry ? catalog_describe(entry, word, view->sense_resistor_nohm) : g_strdup("");

        printf("%s%03Xh  %-17s 0x%04x%s%s\n", mark, address, name, word, *meaning ? "  " : "", meaning);
}

static void append_dump_table(GString *out, const Image *image, unsigned first) {
        if (!memchr(image->known + first, true, TABLE_WORDS))
                return;

        g_string_append(out, "     0,8  1,9  2,a  3,b  4,c  5,d  6,e  7,f");
        for (unsigned i = 0; i < TABLE_WORDS; i++) {
                if (i % ROW_WORDS == 0)
                        g_string_append_printf(out, "\n%02x:", i);

                if (image->known[first + i])
                        g_string_append_printf(out, " %04x", image->words[first + i]);
                else
                        g_string_append(out, " XXXX");
        }
        g_string_append_c(out, '\n');
}

char *register_dump_format(const char *chip, int64_t sense_resistor_nohm, const Image *image) {
        GString *out = g_string_new(NULL);

        g_string_printf(out, "# %s, with a sense resistor of %g mOhm\n", chip,
                        (double) sense_resistor_nohm / MILLI);
        for (unsigned first = 0; first < REGISTER_COUNT; first += TABLE_WORDS)
                append_dump_table(out, image, first);

        return g_string_free(out, FALSE);
}
