#include "clients/gaugectl/doctor/doctor.h"

#include <stdio.h>
#include <stdlib.h>

#include "clients/gaugectl/command.h"
#include "clients/gaugectl/json.h"
#include "common/paths.h"

static char *arg_config, *arg_state_directory, *arg_bus, *arg_report;

static gboolean parse_report(const char *option, const char *value, void *userdata, GError **error) {
        g_free(arg_report);
        arg_report = g_strdup(value ?: "-");
        return TRUE;
}

static const GOptionEntry options[] = {
        OPTION_TEXT("config", &arg_config, "FILE", "Default: " GAUGED_CONFIG_FILE),
        OPTION_TEXT("state-dir", &arg_state_directory, "DIR", "Default: " GAUGED_STATE_DIRECTORY),
        OPTION_TEXT("bus", &arg_bus, "BUS", "Look for a chip there, on a board with no configuration"),
        { "report", 0, G_OPTION_FLAG_OPTIONAL_ARG | G_OPTION_FLAG_FILENAME, G_OPTION_ARG_CALLBACK,
          (void *) parse_report, "Write what a bug report needs (default: to standard output)", "FILE" },
        {},
};

/* Says whether the file is right, or rightly missing. */
static bool load_config(Doctor *doctor) {
        g_autoptr(GError) error = NULL;

        if (arg_config || access(doctor->config_path, F_OK) >= 0 || errno != ENOENT)
                doctor->has_config_file = config_load(doctor->config_path, &doctor->config, &error) >= 0;
        if (!doctor->has_config_file)
                doctor->config = config_new();
        if (error)
                doctor_find(doctor, "config", NULL, "Mend the file; gauged.conf(5) describes it", "%s",
                            error->message);

        for (unsigned i = 0; i < doctor->config->warnings->len; i++)
                doctor_note(doctor, "%s", (const char *) doctor->config->warnings->pdata[i]);

        return !error;
}

/* Says whether the buses are ours. The daemon does not tell which it has, and its configuration may be
 * older than the file, so with any battery it has them all. */
static bool connect_daemon(Doctor *doctor) {
        g_autoptr(GError) error = NULL;

        int r = client_connect(&doctor->client, &error);
        if (r >= 0) {
                g_autoptr(GPtrArray) batteries = client_list_batteries(doctor->client, NULL);

                return batteries->len == 0;
        }

        if (r == -ESRCH)
                doctor_note(doctor, "gauged is not running; 'systemctl start gauged' starts it");
        else if (r == -ENOTCONN)
                doctor_note(doctor, "The system bus does not answer; gauged needs D-Bus to run");
        else
                doctor_find(doctor, "daemon", NULL,
                            "See 'systemctl status gauged'; stop it to have the chips examined directly",
                            "%s", error->message);

        return r == -ESRCH || r == -ENOTCONN;
}

static void examine(Doctor *doctor, const char *bus) {
        bool config_is_right = load_config(doctor), buses_are_free = connect_daemon(doctor);

        if (doctor->client)
                doctor_examine_served(doctor);

        if (!buses_are_free) {
                if (bus)
                        doctor_find(doctor, "not-examined", bus, "Leave out --bus, or stop gauged first",
                                    "gauged is running and may be using this bus, so it was left alone");
        } else if (bus)
                doctor_examine_bus(doctor, bus);
        else if (doctor->config->batteries->len > 0)
                doctor_examine_configured(doctor);
        else if (config_is_right) {
                doctor_find(
                        doctor, "no-battery", NULL,
                        "Run 'gaugectl probe --bus N --install'; if that finds no chip, 'gaugectl doctor "
                        "--bus N'",
                        "No battery is configured in %s", doctor->config_path);
                (void) doctor_check_i2c_dev(doctor, NULL);
        }

        doctor_check_upower(doctor);
        doctor_check_clock(doctor);
        if (doctor->client)
                doctor_check_store(doctor);
        else
                doctor_check_database(doctor);
}

static void print_json(const Doctor *doctor) {
        g_autoptr(JsonObject) object = json_object_new();
        JsonArray *findings = json_array_new(), *notes = json_array_new(), *examined = json_array_new();

        for (unsigned i = 0; i < doctor->findings->len; i++) {
                const Finding *finding = doctor->findings->pdata[i];
                JsonObject *entry = json_object_new();

                json_set_text(entry, "id", finding->id);
                json_set_text(entry, "battery", finding->battery);
                json_set_text(entry, "cause", finding->cause);
                json_set_text(entry, "remedy", finding->remedy);
                json_array_add_object_element(findings, entry);
        }

        for (unsigned i = 0; i < doctor->notes->len; i++)
                json_array_add_string_element(notes, doctor->notes->pdata[i]);
        for (unsigned i = 0; i < doctor->patients->len; i++)
                json_array_add_string_element(examined,
                                              ((const Patient *) doctor->patients->pdata[i])->name);

        json_object_set_boolean_member(object, "daemon", doctor->client != NULL);
        json_object_set_array_member(object, "examined", examined);
        json_object_set_array_member(object, "findings", findings);
        json_object_set_array_member(object, "notes", notes);
        json_print(object);
}

static int run(const Invocation *invocation, GError **error) {
        _cleanup_(doctor_done) Doctor doctor = {};
        bool report_is_output = g_strcmp0(arg_report, "-") == 0;
        g_autofree char *bus = NULL;

        /* GLib takes the "-" of "--report -" for an argument. */
        if (invocation->arguments[0] && !(report_is_output && streq(invocation->arguments[0], "-")))
                return usage_error(error, "Unexpected argument '%s'", invocation->arguments[0]);
        if (report_is_output && invocation->json)
                return usage_error(error, "With --json, give --report a file");
        if (arg_bus && bus_name_parse(arg_bus, NULL, &bus, error) < 0)
                return option_refused(error, "--bus");

        doctor_init(&doctor, arg_config ?: GAUGED_CONFIG_FILE,
                    arg_state_directory ?: GAUGED_STATE_DIRECTORY);
        examine(&doctor, bus);
        command_exit_status = doctor.findings->len > 0 ? EXIT_FAILURE : EXIT_SUCCESS;

        if (invocation->json)
                print_json(&doctor);
        else if (!report_is_output) {
                g_autoptr(GString) out = g_string_new(NULL);

                doctor_append_findings(&doctor, true, out);
                fputs(out->str, stdout);
        }

        if (!arg_report)
                return 0;

        g_autofree char *report = doctor_report(&doctor);
        return output_replace(arg_report, report, error);
}

const Command command_doctor = {
        .name = "doctor",
        .synopsis = "",
        .summary = "Find what is wrong with the set-up, and say how to mend it",
        .max_arguments = 1,
        .options = options,
        .run = run,
};
