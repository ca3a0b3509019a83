#pragma once

/* A command is a file in commands/ that defines a Command, declared here and listed in main.c. */

#include "clients/shared/client.h"

typedef struct Invocation {
        char **arguments; /* what is left after the command and the options; ends with NULL */
        bool json;
} Invocation;

typedef struct Command {
        const char *name;
        const char *synopsis; /* of the arguments */
        const char *summary;
        unsigned max_arguments;
        const GOptionEntry *options; /* beyond --json, --help and --version; may be NULL */

        /* Prints to stdout, which the caller flushes and checks. A failure is a negative errno with an
         * error, which the caller prints. */
        int (*run)(const Invocation *invocation, GError **error);

        /* In place of all but the name and the summary. Ends with NULL; the first is the default. */
        const struct Command *const *subcommands;
} Command;

/* An entry of 'subcommands' that takes a battery's name. */
#define BATTERY_COMMAND(word, function, entries, help)                                                      \
        (&(const Command){ .name = (word),                                                                  \
                           .synopsis = "[NAME]",                                                            \
                           .summary = (help),                                                               \
                           .max_arguments = 1,                                                              \
                           .options = (entries),                                                            \
                           .run = (function) })

/* For a command that succeeds, and whose answer is its exit status. */
extern int command_exit_status;

extern const Command command_address;
extern const Command command_alert;
extern const Command command_auth;
extern const Command command_backup;
extern const Command command_charge;
extern const Command command_doctor;
extern const Command command_estimate;
extern const Command command_events;
extern const Command command_group;
extern const Command command_health;
extern const Command command_history;
extern const Command command_inspect;
extern const Command command_learned;
extern const Command command_lifelog;
extern const Command command_link;
extern const Command command_metrics;
extern const Command command_monitor;
extern const Command command_nv;
extern const Command command_power;
extern const Command command_probe;
extern const Command command_protector;
extern const Command command_registers;
extern const Command command_sessions;
extern const Command command_status;
extern const Command command_temperature;

/* An option with a value. It is taken as bytes, since GLib would refuse "10mΩ" in the C locale. */
#define OPTION_TEXT(name, variable, placeholder, help)                                                      \
        { name, 0, 0, G_OPTION_ARG_FILENAME, variable, help, placeholder }
#define OPTION_FLAG(name, variable, help)                                                                   \
        { name, 0, 0, G_OPTION_ARG_NONE, variable, help, NULL }

/* Wrong usage, with its own exit status, is an error in GLib's domain for options. */
#define usage_error(error, ...)                                                                             \
        (g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED, __VA_ARGS__), -EINVAL)

/* Turns the error from parsing an option's value into wrong usage. Returns a negative errno. */
int option_refused(GError **error, const char *option);

/* Writes a file so that readers see the old text or the new, never a part. "-" is stdout. */
int output_replace(const char *path, const char *text, GError **error);

/* What a command about one battery works on: one of that battery's interfaces. */
typedef struct Target {
        GDBusObjectManager *client;
        GaugedObject *battery;
        GDBusProxy *proxy;
        const char *name;
} Target;

/* Connects and chooses; 'target' starts zeroed. Leaving out a name that is needed is wrong usage. 'feature'
 * names the interface to people, should the battery lack it. */
int target_open(Target *target, const char *name, const GDBusInterfaceInfo *interface, const char *feature,
                GError **error);

/* The same for an interface that is there only while a chip is present and has that feature. */
int target_open_hardware(Target *target, const char *name, const GDBusInterfaceInfo *interface,
                         const char *feature, GError **error);

void target_done(Target *target);

/* For commands about all batteries, or the one named: connects and checks the name, if any. */
int command_open_batteries(const char *name, GDBusObjectManager **ret_client, GError **error);
