#include "chips/nv.h"

#include <math.h>
#include <stdio.h>

#include "clients/gaugectl/call.h"
#include "clients/gaugectl/commands/registers-view.h"
#include "clients/gaugectl/terminal.h"
#include "common/quantity.h"
#include "common/text-file.h"

#define LOCK_COUNT 5

static const char *const lock_scopes[LOCK_COUNT] = {
        "pages 1Ah and 1Bh, and 1Eh of a protector; the life log may end",
        "the gauge's own registers, among them those that gauged writes for alerts and charging",
        "pages 18h and 19h, with the cell's model",
        "page 1Ch",
        "page 1Dh",
};

static char *arg_battery, *arg_confirm;
static gboolean arg_dry_run;

static const GOptionEntry options[] = {
        OPTION_BATTERY(&arg_battery),
        {},
};

static const GOptionEntry burn_options[] = {
        OPTION_BATTERY(&arg_battery),
        OPTION_TEXT("confirm", &arg_confirm, "ROMID", "Go on, although it cannot be undone"),
        OPTION_FLAG("dry-run", &arg_dry_run, "Print the bus traffic, and change nothing"),
        {},
};

typedef struct Memory {
        RegisterView view;
        int writes_left; /* negative if unknown */
        unsigned locks;
        Image file;

        JsonObject *json; /* the output so far; NULL if that is text */
} Memory;

static void memory_done(Memory *memory) {
        register_view_done(&memory->view);
        g_clear_pointer(&memory->json, json_object_unref);
}

static int memory_open(Memory *memory, bool json, GError **error) {
        g_autoptr(GVariant) reply = NULL;

        int r = register_view_open(&memory->view, arg_battery, gauged_memory_interface_info(),
                                   "nonvolatile memory", error);
        if (r >= 0)
                r = register_view_read(&memory->view, &reply, error);
        if (r < 0)
                return r;

        g_variant_get(reply, "(a{qq}iu)", NULL, &memory->writes_left, &memory->locks);
        memory->json = json ? register_view_to_json(&memory->view) : NULL;
        return 0;
}

static int memory_open_with_file(Memory *memory, const Invocation *invocation, GError **error) {
        const char *path = invocation->arguments[0];
        g_auto(GStrv) lines = NULL;

        if (!path)
                return usage_error(error, "Name a file of settings; 'gaugectl nv export FILE' writes one");

        int r = text_file_read_lines(path, TEXT_FILE_SIZE_MAX, &lines, error);
        if (r >= 0)
                r = memory_open(memory, invocation->json, error);

        return r < 0 ? r
                     : nv_file_parse(memory->view.part, path, lines, &memory->view.image, &memory->file,
                                     error);
}

static GVariant *image_to_variant(const Image *image) {
        GVariantBuilder words;

        g_variant_builder_init(&words, G_VARIANT_TYPE("a{qq}"));
        for (uint16_t address = 0; address < REGISTER_COUNT; address++)
                if (image->known[address])
                        g_variant_builder_add(&words, "{qq}", address, image->words[address]);

        return g_variant_builder_end(&words);
}

/* Each report_ function prints text at once, or adds to the JSON that report_end() prints. */
static void report_locks(const Memory *memory, const char *key, const char *label, unsigned locks) {
        g_autoptr(JsonArray) list = json_array_new();

        for (unsigned i = 0; i < LOCK_COUNT; i++)
                if (locks & BIT(i)) {
                        json_array_add_int_element(list, i + 1);
                        if (!memory->json)
                                printf("%s: LOCK%u, on %s\n", label, i + 1, lock_scopes[i]);
                }

        if (memory->json)
                json_object_set_array_member(memory->json, key, g_steal_pointer(&list));
        else if (locks == 0)
                printf("%s: nothing\n", label);
}

static void report_budget(const Memory *memory) {
        if (memory->json)
                json_set_number(memory->json, "writes_left",
                                memory->writes_left < 0 ? (double) NAN : memory->writes_left);
        else if (memory->writes_left < 0)
                puts("Writes left: unknown, since the battery is read-only or too low to ask");
        else
                printf("Writes left: %d\n", memory->writes_left);

        report_locks(memory, "locks", "Locked", memory->locks);
}

static void report_difference(const Memory *memory) {
        const RegisterView *view = &memory->view;
        g_autoptr(JsonArray) changes = json_array_new();

        for (uint16_t address = 0; address < REGISTER_COUNT; address++) {
                uint16_t from = view->image.words[address], to = memory->file.words[address];

                if (!memory->file.known[address] || from == to)
                        continue;

                JsonObject *change = json_object_new();
                json_object_set_object_member(change, "from", register_to_json(view, address, from));
                json_object_set_object_member(change, "to", register_to_json(view, address, to));
                json_array_add_object_element(changes, change);

                if (!memory->json) {
                        register_print(view, "- ", address, from);
                        register_print(view, "+ ", address, to);
                }
        }

        if (memory->json)
                json_object_set_array_member(memory->json, "changes", g_steal_pointer(&changes));
        else if (json_array_get_length(changes) == 0)
                puts("The file does not differ from the settings in force.");
}

static int report_end(const Memory *memory, const char *sentence) {
        if (memory->json)
                json_print(memory->json);
        else if (sentence)
                puts(sentence);

        return 0;
}

/* What was reported must be out before a call that may cut the power. */
static int announce_wait(GError **error) {
        int r = terminal_flush(error);

        if (r >= 0 && isatty(STDERR_FILENO))
                terminal_notice("Waiting for the chip, which may take ten seconds...");
        return r;
}

/* Commit and Lock, whose last arguments and first result are the same. */
static int burn(const Memory *memory, const char *method, GVariant *what, GVariant **ret_reply,
                GError **error) {
        g_autofree char *confirmation = g_utf8_make_valid(arg_confirm ?: "", -1);
        g_autoptr(GVariant) arguments =
                g_variant_ref_sink(g_variant_new("(*sb)", what, confirmation, arg_dry_run));
        g_autofree const char **traffic = NULL;

        int r = announce_wait(error);
        if (r < 0)
                return r;

        g_autoptr(GVariant) reply = NULL;

        r = call_procedure(memory->view.target.proxy, method, arguments, NULL, &reply, error);
        if (r < 0)
                return r;

        g_variant_get_child(reply, 0, "^a&s", &traffic);
        if (memory->json)
                json_set_texts(memory->json, "traffic", arg_dry_run ? traffic : NULL);
        else
                for (size_t i = 0; traffic[i]; i++)
                        puts(traffic[i]);

        *ret_reply = g_steal_pointer(&reply);
        return 0;
}

static int run_show(const Invocation *invocation, GError **error) {
        _cleanup_(memory_done) Memory memory = {};
        g_autoptr(JsonArray) settings = json_array_new();
        const RegisterView *view = &memory.view;

        int r = memory_open(&memory, invocation->json, error);
        if (r < 0)
                return r;

        if (!memory.json)
                printf("%s, ROM ID %s\n", view->chip, view->serial[0] ? view->serial : "unknown");
        report_budget(&memory);

        for (uint16_t address = 0; address < REGISTER_COUNT; address++) {
                const CatalogEntry *entry = catalog_find(view->part, address);

                if (!view->image.known[address] || !entry || entry->access != ACCESS_SETTING)
                        continue;

                if (memory.json)
                        json_array_add_object_element(
                                settings, register_to_json(view, address, view->image.words[address]));
                else
                        register_print(view, "", address, view->image.words[address]);
        }

        if (memory.json)
                json_object_set_array_member(memory.json, "settings", g_steal_pointer(&settings));
        return report_end(&memory, NULL);
}

static int run_export(const Invocation *invocation, GError **error) {
        _cleanup_(memory_done) Memory memory = {};
        const RegisterView *view = &memory.view;

        if (invocation->json)
                return usage_error(error,
                                   "The file is text; 'gaugectl nv show --json' prints the same as JSON");

        int r = memory_open(&memory, false, error);
        if (r < 0)
                return r;

        g_autofree char *text =
                nv_file_format(view->part, &view->image, view->serial, view->sense_resistor_nohm);
        return output_replace(invocation->arguments[0] ?: "-", text, error);
}

static int run_diff(const Invocation *invocation, GError **error) {
        _cleanup_(memory_done) Memory memory = {};

        int r = memory_open_with_file(&memory, invocation, error);
        if (r < 0)
                return r;

        report_difference(&memory);
        return report_end(&memory, NULL);
}

static int run_try(const Invocation *invocation, GError **error) {
        _cleanup_(memory_done) Memory memory = {};

        int r = memory_open_with_file(&memory, invocation, error);
        if (r < 0)
                return r;

        report_difference(&memory);
        r = announce_wait(error);
        if (r >= 0)
                r = call_change(memory.view.target.proxy, "Try",
                                g_variant_new("(*)", image_to_variant(&memory.file)), error);

        return r < 0 ? r
                     : report_end(&memory,
                                  "The settings are in force until a reset or 'gaugectl nv revert'.");
}

static int run_revert(const Invocation *invocation, GError **error) {
        _cleanup_(memory_done) Memory memory = {};

        int r = memory_open(&memory, invocation->json, error);
        if (r >= 0)
                r = announce_wait(error);
        if (r >= 0)
                r = call_change(memory.view.target.proxy, "Revert", NULL, error);

        return r < 0 ? r : report_end(&memory, "The stored settings are in force.");
}

static int run_commit(const Invocation *invocation, GError **error) {
        _cleanup_(memory_done) Memory memory = {};
        g_autoptr(GVariant) reply = NULL;
        const char *backup;

        int r = memory_open_with_file(&memory, invocation, error);
        if (r < 0)
                return r;

        report_difference(&memory);
        report_budget(&memory);
        r = burn(&memory, "Commit", image_to_variant(&memory.file), &reply, error);
        if (r < 0)
                return r;

        g_variant_get_child(reply, 1, "&s", &backup);
        if (memory.json)
                json_set_text(memory.json, "backup", backup);

        g_autofree char *path = text_printable(backup);
        g_autofree char *done =
                g_strdup_printf("Stored and verified, with one write. The former settings are in %s", path);
        return report_end(&memory, arg_dry_run ? "That was a dry run; nothing was changed." : done);
}

static int run_lock(const Invocation *invocation, GError **error) {
        _cleanup_(memory_done) Memory memory = {};
        g_autoptr(GVariant) reply = NULL;
        unsigned locks = 0;

        for (char **argument = invocation->arguments; *argument; argument++) {
                int64_t number;

                if (integer_parse(*argument, 1, LOCK_COUNT, &number, error) < 0)
                        return option_refused(error, "lock");

                locks |= BIT(number - 1);
        }
        if (locks == 0)
                return usage_error(error, "Name the locks to set, from 1 to %d", LOCK_COUNT);

        int r = memory_open(&memory, invocation->json, error);
        if (r < 0)
                return r;

        report_budget(&memory);
        report_locks(&memory, "new_locks", "To lock for good", locks & ~memory.locks);
        r = burn(&memory, "Lock", g_variant_new_uint32(locks), &reply, error);
        if (r < 0)
                return r;

        return report_end(&memory,
                          arg_dry_run ? "That was a dry run; nothing was changed." : "Locked and verified.");
}

const Command command_nv = {
        .name = "nv",
        .summary = "Show, try and store the settings in a chip's nonvolatile memory",
        .subcommands =
                (const Command *const[]){
                        &(const Command){ "show", "",
                                          "Show the settings in force, the writes left and the locks", 0,
                                          options, run_show },
                        &(const Command){ "export", "[FILE]", "Write the settings as a text file", 1,
                                          options, run_export },
                        &(const Command){ "diff", "FILE", "Show what a file would change", 1, options,
                                          run_diff },
                        &(const Command){ "try", "FILE", "Put a file's settings in force, spending no write",
                                          1, options, run_try },
                        &(const Command){ "revert", "", "Go back to the stored settings", 0, options,
                                          run_revert },
                        &(const Command){ "commit", "FILE",
                                          "Store a file's settings, spending one of seven writes", 1,
                                          burn_options, run_commit },
                        &(const Command){ "lock", "NUMBER...", "Make pages read-only for good", LOCK_COUNT,
                                          burn_options, run_lock },
                        NULL,
                },
};
