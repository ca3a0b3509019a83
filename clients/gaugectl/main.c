#include <fcntl.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

#include "clients/gaugectl/command.h"
#include "clients/gaugectl/terminal.h"
#include "common/quantity.h"

#define EXIT_USAGE 2

static const Command program = {
        .summary = "Show and manage the batteries that gauged looks after",
        .subcommands =
                (const Command *const[]){
                        &command_status,      &command_monitor,
                        &command_history,     &command_events,
                        &command_sessions,    &command_health,
                        &command_lifelog,     &command_metrics,
                        &command_backup,      &command_alert,
                        &command_charge,      &command_protector,
                        &command_group,       &command_learned,
                        &command_inspect,     &command_nv,
                        &command_registers,   &command_estimate,
                        &command_temperature, &command_power,
                        &command_link,        &command_auth,
                        &command_probe,       &command_doctor,
                        &command_address,     NULL,
                },
};

static int command_find(const Command *parent, const char *name, const Command **ret, GError **error) {
        g_autoptr(GPtrArray) list = g_ptr_array_new();

        for (const Command *const *c = parent->subcommands; *c; c++)
                g_ptr_array_add(list, (void *) (*c)->name);
        g_ptr_array_add(list, NULL);

        const char *const *names = (const char *const *) list->pdata;
        int index = word_parse(name, names, NULL);
        if (index >= 0) {
                *ret = parent->subcommands[index];
                return 0;
        }

        const char *suggestion = word_suggest(name, names);
        if (suggestion)
                return usage_error(error, "Unknown command '%s'; did you mean '%s'?", name, suggestion);

        g_autofree char *choices = g_strjoinv(", ", (char **) names);
        return usage_error(error, "Unknown command '%s'; put one of %s before any name or option", name,
                           choices);
}

/* Takes the first word that is no option out of 'arguments'. */
static char *take_command_name(char **arguments) {
        for (char **a = arguments + 1; *a; a++) {
                char *word = *a;

                if (word[0] != '-') {
                        memmove(a, a + 1, g_strv_length(a) * sizeof(*a));
                        return word;
                }
        }

        return NULL;
}

/* Follows the words in 'arguments' down from the program, takes them out and appends them to 'path'. */
static int take_command(char **arguments, GString *path, const Command **ret, GError **error) {
        const Command *command = &program;

        while (command->subcommands) {
                g_autofree char *name = take_command_name(arguments);
                if (!name)
                        break;

                int r = command_find(command, name, &command, error);
                if (r < 0)
                        return r;

                g_string_append_printf(path, "%s ", command->name);
        }

        *ret = command;
        return 0;
}

static GOptionContext *context_for_command(const Command *command, const char *path) {
        g_autofree char *usage =
                g_strconcat(path, command->subcommands ? "[COMMAND]" : command->synopsis, NULL);
        g_autoptr(GString) summary = g_string_new(command->summary);
        GOptionContext *context = g_option_context_new(usage);

        if (command->subcommands) {
                g_autofree char *description = g_strdup_printf(
                        "The default is %s. 'gaugectl %sCOMMAND --help' lists a command's options.",
                        command->subcommands[0]->name, path);

                g_option_context_set_description(context, description);
                g_string_append(summary, ".\n\nCommands:");
                for (const Command *const *c = command->subcommands; *c; c++)
                        g_string_append_printf(summary, "\n  %-12s %s", (*c)->name, (*c)->summary);
        }

        g_option_context_set_summary(context, summary->str);
        if (command->options)
                g_option_context_add_main_entries(context, command->options, NULL);

        return context;
}

static int run(char **argv, GError **error) {
        gboolean json = FALSE, help = FALSE, version = FALSE;
        const GOptionEntry common_options[] = {
                OPTION_FLAG("json", &json, "Print JSON"),
                { "help", 'h', 0, G_OPTION_ARG_NONE, &help, "Show this help", NULL },
                OPTION_FLAG("version", &version, "Show the version"),
                {},
        };
        g_auto(GStrv) arguments = g_strdupv(argv);
        g_autoptr(GString) path = g_string_new(NULL);
        const Command *command = NULL;

        int r = take_command(arguments, path, &command, error);
        if (r < 0)
                return r;

        /* GLib's own --help exits without a look at whether the text was written. */
        g_autoptr(GOptionContext) context = context_for_command(command, path->str);
        g_option_context_set_help_enabled(context, FALSE);
        g_option_context_add_main_entries(context, common_options, NULL);
        if (!g_option_context_parse_strv(context, &arguments, error))
                return -EINVAL;

        if (help) {
                g_autofree char *text = g_option_context_get_help(context, TRUE, NULL);
                g_autoptr(GString) ascii = g_string_new(text);

                g_string_replace(ascii, "…", "...", 0);
                fputs(ascii->str, stdout);
                return 0;
        }
        if (version) {
                puts("gaugectl " GAUGED_VERSION);
                return 0;
        }

        while (!command->run)
                command = command->subcommands[0];

        /* GLib leaves "--" in place when something like an option follows it. */
        Invocation invocation = { .arguments = arguments + 1, .json = json };
        if (g_strcmp0(invocation.arguments[0], "--") == 0)
                invocation.arguments++;
        if (g_strv_length(invocation.arguments) > command->max_arguments)
                return usage_error(error, "Unexpected argument '%s'",
                                   invocation.arguments[command->max_arguments]);

        return command->run(&invocation, error);
}

/* If stdout or stderr is closed, the I2C device could get its number, and our text would go to a chip. */
static bool occupy_standard_descriptors(void) {
        for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
                if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDONLY) != fd)
                        return false;

        return true;
}

int main(int argc, char **argv) {
        g_autoptr(GError) error = NULL;

        if (argc < 1 || !occupy_standard_descriptors())
                return EXIT_FAILURE;

        /* Only the character set: numbers keep their decimal point, and messages one language. */
        (void) setlocale(LC_CTYPE, "");
        g_set_prgname("gaugectl");

        if (run(argv, &error) >= 0 && terminal_flush(&error) >= 0)
                return command_exit_status;

        /* A reader that has seen enough, such as head(1), needs no message. */
        if (!g_error_matches(error, errno_quark(), EPIPE))
                terminal_notice("%s", error->message);
        if (error->domain != G_OPTION_ERROR)
                return EXIT_FAILURE;

        fputs("See 'gaugectl --help'.\n", stderr);
        return EXIT_USAGE;
}
