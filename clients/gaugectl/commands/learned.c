#include <inttypes.h>
#include <stdio.h>

#include "clients/gaugectl/call.h"
#include "clients/gaugectl/command.h"
#include "clients/gaugectl/json.h"
#include "clients/gaugectl/learned-file.h"
#include "clients/gaugectl/terminal.h"
#include "clients/shared/time-text.h"
#include "common/quantity.h"

enum {
        LABEL_WIDTH = 12,
        COLUMN_NUMBER = 8,
        COLUMN_TIME = 21,
        COLUMN_REASON = 9,
        COLUMN_CYCLES = 9,
        COLUMN_CAPACITY = 15,
};

static char *arg_number, *arg_file;
static gboolean arg_confirm, arg_any_pack;

typedef struct Set {
        int64_t number, time_usec;
        char *reason;
        double charge_full_mah;
        LearnedFile content;
} Set;

static void set_done(void *data) {
        Set *set = data;

        g_free(set->reason);
        learned_file_done(&set->content);
}

static int open_learned(Target *target, const Invocation *invocation, GError **error) {
        return target_open(target, invocation->arguments[0], gauged_learned_interface_info(),
                           "learned parameters", error);
}

/* Yields Sets, newest first. */
static int list_sets(const Target *target, GArray **ret, GError **error) {
        g_autoptr(GVariant) list = NULL;
        GVariantIter rows;
        Set s;

        if (!gauged_learned_call_list_sync(GAUGED_LEARNED(target->proxy), &list, NULL, error))
                return client_call_failed(error, "Cannot list the learned parameters");

        GArray *sets = g_array_new(FALSE, FALSE, sizeof(Set));
        g_array_set_clear_func(sets, set_done);

        g_variant_iter_init(&rows, list);
        while (g_variant_iter_next(&rows, "(xxsssdd@a{sq})", &s.number, &s.time_usec, &s.reason,
                                   &s.content.pack, &s.content.model, &s.content.cycles, &s.charge_full_mah,
                                   &s.content.words))
                g_array_append_val(sets, s);

        *ret = sets;
        return 0;
}

static const char *pack_of(const Target *target) {
        return gauged_battery_get_pack(gauged_object_peek_battery(target->battery)) ?: "";
}

static JsonObject *set_to_json(const Set *set) {
        JsonObject *object = json_object_new(), *words = json_object_new();
        GVariantIter entries;
        const char *name;
        uint16_t word;

        g_variant_iter_init(&entries, set->content.words);
        while (g_variant_iter_next(&entries, "{&sq}", &name, &word))
                json_object_set_int_member(words, name, word);

        json_object_set_int_member(object, "number", set->number);
        json_set_number(object, "time", (double) set->time_usec / USEC_PER_SEC);
        json_set_text(object, "reason", set->reason);
        json_set_text(object, "pack", set->content.pack);
        json_set_text(object, "model", set->content.model);
        json_set_number(object, "cycles", set->content.cycles);
        json_set_number(object, "charge_full_mah", set->charge_full_mah);
        json_object_set_object_member(object, "words", words);
        return object;
}

static void print_json(const Target *target, const GArray *sets) {
        GaugedLearned *learned = GAUGED_LEARNED(target->proxy);
        g_autoptr(JsonObject) object = json_object_new();
        JsonArray *array = json_array_new();

        for (unsigned i = 0; i < sets->len; i++)
                json_array_add_object_element(array, set_to_json(&g_array_index(sets, Set, i)));

        json_set_text(object, "name", target->name);
        json_set_text(object, "pack", pack_of(target));
        json_set_text(object, "model", gauged_learned_get_model(learned));
        json_object_set_boolean_member(object, "restorable", gauged_learned_get_restorable(learned));
        json_object_set_array_member(object, "sets", array);
        json_print(object);
}

static void append_headings(GString *out) {
        terminal_append(out, STYLE_HEADING, -COLUMN_NUMBER, "Number");
        terminal_append(out, STYLE_HEADING, -COLUMN_TIME, "Saved");
        terminal_append(out, STYLE_HEADING, -COLUMN_REASON, "Reason");
        terminal_append(out, STYLE_HEADING, COLUMN_CYCLES, "Cycles");
        terminal_append(out, STYLE_HEADING, COLUMN_CAPACITY, "Full capacity");
}

static void append_set(GString *out, const Set *set, const char *model) {
        g_autofree char *time = time_format(set->time_usec);

        g_string_append_printf(out, "\n%-*" PRIi64, COLUMN_NUMBER, set->number);
        terminal_append(out, STYLE_PLAIN, -COLUMN_TIME, time);
        terminal_append(out, STYLE_PLAIN, -COLUMN_REASON, set->reason);
        terminal_append_measure(out, MEASURE_COUNT, COLUMN_CYCLES, set->content.cycles);
        terminal_append_measure(out, MEASURE_CHARGE, COLUMN_CAPACITY, set->charge_full_mah);

        if (g_strcmp0(set->content.model, model) != 0)
                terminal_append(out, STYLE_WARNING, 0, "  of another model");
}

static void print_text(const Target *target, const GArray *sets) {
        GaugedLearned *learned = GAUGED_LEARNED(target->proxy);
        g_autoptr(GString) out = g_string_new(NULL);

        terminal_append(out, STYLE_HEADING, 0, target->name);
        terminal_append_row(out, LABEL_WIDTH, "Pack", STYLE_PLAIN, pack_of(target));
        terminal_append_row(out, LABEL_WIDTH, "Model", STYLE_PLAIN, gauged_learned_get_model(learned));
        terminal_append_row(out, LABEL_WIDTH, "Restorable", STYLE_PLAIN,
                            gauged_learned_get_restorable(learned) ? "yes" : "no, sets are only archived");
        g_string_append(out, "\n\n");

        if (sets->len == 0)
                g_string_append(out, "No sets are saved.");
        else
                append_headings(out);

        for (unsigned i = 0; i < sets->len; i++)
                append_set(out, &g_array_index(sets, Set, i), gauged_learned_get_model(learned));

        puts(out->str);
}

/* Calls 'method', if there is one, and shows the sets as they are then. 'parameters' may be floating. */
static int change_and_show(const Invocation *invocation, const char *method, GVariant *parameters,
                           GError **error) {
        g_autoptr(GVariant) owned = parameters ? g_variant_ref_sink(parameters) : NULL;
        _cleanup_(target_done) Target target = {};
        g_autoptr(GArray) sets = NULL;
        int r;

        r = open_learned(&target, invocation, error);
        if (r < 0)
                return r;

        if (method) {
                r = call_change(target.proxy, method, owned, error);
                if (r < 0)
                        return r;
        }

        r = list_sets(&target, &sets, error);
        if (r < 0)
                return r;

        if (invocation->json)
                print_json(&target, sets);
        else
                print_text(&target, sets);

        return 0;
}

/* Yields 0, for the newest, without the option. */
static int number_parse(int64_t *ret, GError **error) {
        *ret = 0;
        if (arg_number && integer_parse(arg_number, 1, INT64_MAX, ret, error) < 0)
                return option_refused(error, "--number");

        return 0;
}

static int run_show(const Invocation *invocation, GError **error) {
        return change_and_show(invocation, NULL, NULL, error);
}

static int run_save(const Invocation *invocation, GError **error) {
        return change_and_show(invocation, "Save", NULL, error);
}

static int run_restore(const Invocation *invocation, GError **error) {
        int64_t number;

        int r = number_parse(&number, error);
        if (r < 0)
                return r;

        return change_and_show(invocation, "Restore", g_variant_new("(x)", number), error);
}

static int run_forget(const Invocation *invocation, GError **error) {
        _cleanup_(target_done) Target target = {};
        g_autoptr(GArray) sets = NULL;
        int r;

        if (arg_confirm)
                return change_and_show(invocation, "Forget", NULL, error);

        r = open_learned(&target, invocation, error);
        if (r < 0)
                return r;

        r = list_sets(&target, &sets, error);
        if (r < 0)
                return r;

        return usage_error(
                error,
                "This would delete %u saved %s of pack '%s' in battery '%s' for good, and a gauge "
                "that gauged sets up would start afresh. 'gaugectl learned export' keeps a copy; "
                "add --confirm to go ahead",
                sets->len, sets->len == 1 ? "set" : "sets", pack_of(&target), target.name);
}

static int export_set(const Set *set, bool json, GError **error) {
        g_autofree char *time = time_format(set->time_usec);
        g_autofree char *remark =
                g_strdup_printf("Set %" PRIi64 ", saved %s (%s).", set->number, time, set->reason);

        if (arg_file) {
                int r = learned_file_write(arg_file, &set->content, remark, error);
                if (r < 0)
                        return r;
        }

        if (json) {
                g_autoptr(JsonObject) object = set_to_json(set);

                json_print(object);
        } else if (!arg_file) {
                g_autofree char *text = learned_file_format(&set->content, remark);

                fputs(text, stdout);
        }

        return 0;
}

static int run_export(const Invocation *invocation, GError **error) {
        _cleanup_(target_done) Target target = {};
        g_autoptr(GArray) sets = NULL;
        int64_t number;
        int r;

        r = number_parse(&number, error);
        if (r < 0)
                return r;

        r = open_learned(&target, invocation, error);
        if (r < 0)
                return r;

        r = list_sets(&target, &sets, error);
        if (r < 0)
                return r;
        if (sets->len == 0)
                return error_set(error, -ENOENT,
                                 "No sets of '%s' are saved; 'gaugectl learned save' saves one",
                                 target.name);

        for (unsigned i = 0; i < sets->len; i++) {
                const Set *set = &g_array_index(sets, Set, i);

                if (number == 0 || set->number == number)
                        return export_set(set, invocation->json, error);
        }

        return error_set(error, -ENOENT, "'%s' has no set %" PRIi64 "; 'gaugectl learned show' lists them",
                         target.name, number);
}

static int run_import(const Invocation *invocation, GError **error) {
        _cleanup_(learned_file_done) LearnedFile file = {};

        if (!arg_file)
                return usage_error(error, "Say what to import, with --file FILE");

        int r = learned_file_read(arg_file, &file, error);
        if (r < 0)
                return r;

        return change_and_show(
                invocation, "Import",
                g_variant_new("(ssd@a{sq}b)", file.pack, file.model, file.cycles, file.words, arg_any_pack),
                error);
}

static const GOptionEntry restore_options[] = {
        OPTION_TEXT("number", &arg_number, "N", "The set (default: the newest)"),
        {},
};

static const GOptionEntry forget_options[] = {
        OPTION_FLAG("confirm", &arg_confirm, "Really delete them"),
        {},
};

static const GOptionEntry export_options[] = {
        OPTION_TEXT("number", &arg_number, "N", "The set (default: the newest)"),
        OPTION_TEXT("file", &arg_file, "FILE", "A new file to write (default: standard output)"),
        {},
};

static const GOptionEntry import_options[] = {
        OPTION_TEXT("file", &arg_file, "FILE", "What 'gaugectl learned export' wrote"),
        OPTION_FLAG("any-pack", &arg_any_pack, "Take the set though it is of another pack"),
        {},
};

const Command command_learned = {
        .name = "learned",
        .summary = "Look after what a gauge has learned about its pack",
        .subcommands =
                (const Command *const[]){
                        BATTERY_COMMAND("show", run_show, NULL, "List the saved sets of learned parameters"),
                        BATTERY_COMMAND("save", run_save, NULL, "Read a set from the chip now and save it"),
                        BATTERY_COMMAND("restore", run_restore, restore_options,
                                        "Put a saved set into the chip"),
                        BATTERY_COMMAND("forget", run_forget, forget_options, "Delete all sets of the pack"),
                        BATTERY_COMMAND("export", run_export, export_options, "Write a set as a text file"),
                        BATTERY_COMMAND("import", run_import, import_options,
                                        "Save and restore a set from such a file"),
                        NULL,
                },
};
