#include <stdio.h>

#include "chips/auth.h"
#include "clients/gaugectl/call.h"
#include "clients/gaugectl/command.h"
#include "clients/gaugectl/commands/auth-file.h"
#include "clients/gaugectl/properties.h"
#include "common/quantity.h"

enum {
        PAIRS_DEFAULT = 32,
        PAIRS_MAX = 1000,
        EXIT_COUNTERFEIT = 3,
        EXIT_UNKNOWN = 4,
};

static char *arg_count, *arg_seed, *arg_confirm;
static gboolean arg_replace, arg_with_rom_id, arg_seed_with_rom_id, arg_dry_run;

/* One call and its results. */
typedef struct Exchange {
        Target target;
        GVariant *reply;
} Exchange;

static void exchange_done(Exchange *exchange) {
        g_clear_pointer(&exchange->reply, g_variant_unref);
        target_done(&exchange->target);
}

/* 'parameters' may be floating. */
static int exchange_run(Exchange *exchange, const char *name, const char *method, GVariant *parameters,
                        GError **error) {
        g_autoptr(GVariant) owned = parameters ? g_variant_ref_sink(parameters) : NULL;

        int r = target_open_hardware(&exchange->target, name, gauged_authentication_interface_info(),
                                     "authentication", error);
        if (r < 0)
                return r;

        return call_procedure(exchange->target.proxy, method, owned, "the pack", &exchange->reply, error);
}

static JsonObject *object_for(const Exchange *exchange) {
        JsonObject *object = json_object_new();

        json_set_text(object, "name", exchange->target.name);
        return object;
}

static void warn_of_factory_secret(bool is_factory) {
        if (is_factory)
                terminal_notice("This pack still has the factory's all-zero secret, which proves nothing: "
                                "every such chip gives the same answers");
}

static Style style_of(const char *verdict) {
        return streq(verdict, "genuine")       ? STYLE_GOOD
               : streq(verdict, "counterfeit") ? STYLE_BAD
                                               : STYLE_WARNING;
}

static int run_status(const Invocation *invocation, GError **error) {
        _cleanup_(exchange_done) Exchange exchange = {};
        gboolean locked;
        int changes_left;

        int r = exchange_run(&exchange, invocation->arguments[0], "GetSecretStatus", NULL, error);
        if (r < 0)
                return r;

        const char *verdict =
                gauged_authentication_get_verdict(GAUGED_AUTHENTICATION(exchange.target.proxy)) ?: "unknown";

        g_variant_get(exchange.reply, "(ib)", &changes_left, &locked);
        warn_of_factory_secret(changes_left == SECRET_CHANGES_NEW);

        if (invocation->json) {
                g_autoptr(JsonObject) object = object_for(&exchange);

                json_set_text(object, "verdict", verdict);
                json_object_set_boolean_member(object, "factory_secret", changes_left == SECRET_CHANGES_NEW);
                json_object_set_int_member(object, "secret_changes_left", changes_left);
                json_object_set_boolean_member(object, "secret_locked", locked);
                json_print(object);
                return 0;
        }

        g_autoptr(GString) out = g_string_new(NULL);
        g_autofree char *left = g_strdup_printf("%d", changes_left);

        terminal_append(out, STYLE_HEADING, 0, exchange.target.name);
        terminal_append_row(out, PROPERTY_LABEL_WIDTH, "Verdict", style_of(verdict), verdict);
        terminal_append_row(out, PROPERTY_LABEL_WIDTH, "Secret changes left", STYLE_PLAIN, left);
        terminal_append_row(out, PROPERTY_LABEL_WIDTH, "Secret locked", STYLE_PLAIN, locked ? "yes" : "no");
        puts(out->str);
        return 0;
}

static int run_enroll(const Invocation *invocation, GError **error) {
        _cleanup_(exchange_done) Exchange exchange = {};
        int64_t count = PAIRS_DEFAULT;
        gboolean is_factory;

        if (arg_count && integer_parse(arg_count, 1, PAIRS_MAX, &count, error) < 0)
                return option_refused(error, "--count");

        int r = exchange_run(&exchange, invocation->arguments[0], "Enroll",
                             g_variant_new("(u)", (uint32_t) count), error);
        if (r < 0)
                return r;

        g_variant_get(exchange.reply, "(b)", &is_factory);
        warn_of_factory_secret(is_factory);

        if (invocation->json) {
                g_autoptr(JsonObject) object = object_for(&exchange);

                json_object_set_int_member(object, "enrolled", count);
                json_object_set_boolean_member(object, "factory_secret", is_factory);
                json_print(object);
        } else
                printf("Enrolled %d %s.\n", (int) count, count == 1 ? "pair" : "pairs");

        return 0;
}

static int run_verify(const Invocation *invocation, GError **error) {
        _cleanup_(exchange_done) Exchange exchange = {};
        const char *verdict;
        gboolean is_factory;

        int r = exchange_run(&exchange, invocation->arguments[0], "Verify", NULL, error);
        if (r < 0)
                return r;

        g_variant_get(exchange.reply, "(&sb)", &verdict, &is_factory);

        if (invocation->json) {
                g_autoptr(JsonObject) object = object_for(&exchange);

                json_set_text(object, "verdict", verdict);
                json_object_set_boolean_member(object, "factory_secret", is_factory);
                json_print(object);
        } else {
                g_autoptr(GString) out = g_string_new(NULL);

                terminal_append(out, style_of(verdict), 0, verdict);
                puts(out->str);
        }

        if (streq(verdict, "counterfeit"))
                command_exit_status = EXIT_COUNTERFEIT;
        else if (!streq(verdict, "genuine")) {
                terminal_notice(
                        "There are no pairs to check against; see 'gaugectl auth enroll' and 'import'");
                command_exit_status = EXIT_UNKNOWN;
        } else
                warn_of_factory_secret(is_factory);
        return 0;
}

static int run_export(const Invocation *invocation, GError **error) {
        const char *path = invocation->arguments[0];
        _cleanup_(exchange_done) Exchange exchange = {};
        g_autofree const char **pairs = NULL;

        int r = exchange_run(&exchange, path ? invocation->arguments[1] : NULL, "Export", NULL, error);
        if (r < 0)
                return r;

        g_variant_get(exchange.reply, "(^a&s)", &pairs);
        if (!pairs[0])
                return error_set(error, -ENODATA, "'%s' has no pairs; 'gaugectl auth enroll' records some",
                                 exchange.target.name);
        if (path && !streq(path, "-"))
                return auth_file_write(path, pairs, error);

        if (invocation->json) {
                g_autoptr(JsonObject) object = object_for(&exchange);

                json_set_texts(object, "pairs", pairs);
                json_print(object);
        } else {
                g_autofree char *text = auth_file_format(pairs);

                fputs(text, stdout);
        }

        return 0;
}

static int run_import(const Invocation *invocation, GError **error) {
        _cleanup_(exchange_done) Exchange exchange = {};
        g_auto(GStrv) pairs = NULL;

        if (!invocation->arguments[0])
                return usage_error(error, "Name a file that 'gaugectl auth export' wrote");

        int r = auth_file_read(invocation->arguments[0], &pairs, error);
        if (r < 0)
                return r;

        return exchange_run(&exchange, invocation->arguments[1], "Import",
                            g_variant_new("(^asb)", pairs, arg_replace), error);
}

/* Floating; empty unless 'is_given'. */
static GVariant *bytes_variant(const uint8_t bytes[static CHALLENGE_SIZE], bool is_given) {
        return g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, bytes, is_given ? CHALLENGE_SIZE : 0, 1);
}

static int run_challenge(const Invocation *invocation, GError **error) {
        uint8_t challenge[CHALLENGE_SIZE] = {}, seed[CHALLENGE_SIZE] = {};
        _cleanup_(exchange_done) Exchange exchange = {};
        size_t size;

        if (hex_parse(invocation->arguments[0] ?: "", challenge, sizeof(challenge), error) < 0)
                return option_refused(error, "The challenge");
        if (arg_seed && hex_parse(arg_seed, seed, sizeof(seed), error) < 0)
                return option_refused(error, "--seed");
        if (arg_seed_with_rom_id && !arg_seed)
                return usage_error(error, "--seed-with-rom-id needs --seed");

        int r = exchange_run(&exchange, invocation->arguments[1], "Challenge",
                             g_variant_new("(@ayb@ayb)", bytes_variant(challenge, true), arg_with_rom_id,
                                           bytes_variant(seed, arg_seed), arg_seed_with_rom_id),
                             error);
        if (r < 0)
                return r;

        g_autoptr(GVariant) answer = g_variant_get_child_value(exchange.reply, 0);
        const uint8_t *bytes = g_variant_get_fixed_array(answer, &size, 1);
        g_autofree char *mac = hex_format(bytes, size);

        if (invocation->json) {
                g_autoptr(JsonObject) object = object_for(&exchange);

                json_set_text(object, "mac", mac);
                json_print(object);
        } else
                puts(mac);

        return 0;
}

static int change_secret(const Invocation *invocation, const char *change, GError **error) {
        g_autofree char *confirmation = g_utf8_make_valid(arg_confirm ?: "", -1);
        _cleanup_(exchange_done) Exchange exchange = {};
        g_autofree const char **traffic = NULL;
        uint8_t seed[CHALLENGE_SIZE] = {};

        if (arg_seed && hex_parse(arg_seed, seed, sizeof(seed), error) < 0)
                return option_refused(error, "--seed");

        int r = exchange_run(&exchange, invocation->arguments[0], "ChangeSecret",
                             g_variant_new("(s@aybsb)", change, bytes_variant(seed, arg_seed),
                                           arg_with_rom_id, confirmation, arg_dry_run),
                             error);
        if (r < 0)
                return r;

        g_variant_get(exchange.reply, "(^a&s)", &traffic);

        if (invocation->json) {
                g_autoptr(JsonObject) object = object_for(&exchange);

                json_object_set_boolean_member(object, "changed", !arg_dry_run);
                json_set_texts(object, "traffic", arg_dry_run ? traffic : NULL);
                json_print(object);
        } else if (arg_dry_run)
                for (size_t i = 0; traffic[i]; i++)
                        puts(traffic[i]);
        else
                puts(streq(change, "lock") ? "The secret is locked for good." : "The secret is changed.");

        return 0;
}

static int run_generate(const Invocation *invocation, GError **error) {
        /* A random one would give a secret that no second pack can have. */
        if (!arg_seed)
                return usage_error(
                        error,
                        "Give --seed, %d hexadecimal digits; packs with the same seeds have the same secret",
                        2 * CHALLENGE_SIZE);

        return change_secret(invocation, "generate", error);
}

static int run_clear(const Invocation *invocation, GError **error) {
        return change_secret(invocation, "clear", error);
}

static int run_lock(const Invocation *invocation, GError **error) {
        return change_secret(invocation, "lock", error);
}

static const GOptionEntry enroll_options[] = {
        OPTION_TEXT("count", &arg_count, "N", "How many pairs to add (default: 32)"),
        {},
};

static const GOptionEntry import_options[] = {
        OPTION_FLAG("replace", &arg_replace, "Set the pairs from before aside"),
        {},
};

static const GOptionEntry challenge_options[] = {
        OPTION_FLAG("with-rom-id", &arg_with_rom_id, "Include the ROM ID in the MAC"),
        OPTION_TEXT("seed", &arg_seed, "HEX", "First derive a temporary secret from these 20 bytes"),
        OPTION_FLAG("seed-with-rom-id", &arg_seed_with_rom_id, "Include the ROM ID in that secret"),
        {},
};

#define OPTIONS_GUARDS                                                                                      \
        OPTION_TEXT("confirm", &arg_confirm, "ROMID", "The chip's ROM ID, since this cannot be undone"),    \
                OPTION_FLAG("dry-run", &arg_dry_run, "Print the bus traffic and change nothing")

static const GOptionEntry guard_options[] = {
        OPTIONS_GUARDS,
        {},
};

static const GOptionEntry generate_options[] = {
        OPTION_TEXT("seed", &arg_seed, "HEX", "20 bytes to mix into the present secret"),
        OPTION_FLAG("with-rom-id", &arg_with_rom_id,
                    "Mix the ROM ID in too, for a secret of this pack alone"),
        OPTIONS_GUARDS,
        {},
};

static const Command command_secret = {
        .name = "secret",
        .summary = "Change or lock the secret, which cannot be undone",
        .subcommands =
                (const Command *const[]){
                        BATTERY_COMMAND("status", run_status, NULL, "Show the changes left and the lock"),
                        BATTERY_COMMAND("generate", run_generate, generate_options,
                                        "Derive the next secret from a seed"),
                        BATTERY_COMMAND("clear", run_clear, guard_options, "Set the secret to zeros"),
                        BATTERY_COMMAND("lock", run_lock, guard_options, "Forbid any further change"),
                        NULL,
                },
};

/* The battery's name comes after another argument. */
#define ARGUMENT_COMMAND(word, arguments, function, entries, help)                                          \
        (&(const Command){ .name = (word),                                                                  \
                           .synopsis = (arguments),                                                         \
                           .summary = (help),                                                               \
                           .max_arguments = 2,                                                              \
                           .options = (entries),                                                            \
                           .run = (function) })

const Command command_auth = {
        .name = "auth",
        .summary = "Tell genuine packs from counterfeits",
        .subcommands =
                (const Command *const[]){
                        BATTERY_COMMAND("status", run_status, NULL,
                                        "Show the last verdict and the secret's state"),
                        BATTERY_COMMAND("enroll", run_enroll, enroll_options,
                                        "Record a good pack's answers to random challenges"),
                        BATTERY_COMMAND("verify", run_verify, NULL,
                                        "Check the pack: exit 0 if genuine, 3 if counterfeit, 4 if unknown"),
                        ARGUMENT_COMMAND("export", "[FILE|- [NAME]]", run_export, NULL,
                                         "Write the pairs to a new file"),
                        ARGUMENT_COMMAND("import", "FILE [NAME]", run_import, import_options,
                                         "Add the pairs of such a file"),
                        ARGUMENT_COMMAND("challenge", "HEX [NAME]", run_challenge, challenge_options,
                                         "Print the chip's MAC for 20 bytes"),
                        &command_secret,
                        NULL,
                },
};
