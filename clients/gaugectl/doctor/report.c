/* What a bug report needs. The registers come without what is secret; of the state directory, which holds
 * the authentication pairs, nothing is read. */

#include <sys/utsname.h>

#include "clients/gaugectl/commands/registers-view.h"
#include "clients/gaugectl/doctor/doctor.h"
#include "clients/gaugectl/query.h"
#include "common/ini.h"
#include "common/text-file.h"

#define EVENTS_MAX 50
#define EVENTS_SPAN_USEC (7 * USEC_PER_DAY)
#define LOG_LINES "100"

/* The mark keeps 'probe --dump' from taking the line for a row of registers. */
static void append_quoted(GString *out, const char *line) {
        g_autofree char *printable = text_printable(line);

        g_string_append_printf(out, ": %s\n", printable);
}

static void append_quoted_lines(GString *out, const char *text) {
        g_auto(GStrv) lines = g_strsplit(text, "\n", -1);

        for (char **line = lines; *line; line++)
                append_quoted(out, *line);
}

static void append_versions(GString *out, GaugedManager *manager) {
        g_autofree char *system = g_get_os_info(G_OS_INFO_KEY_PRETTY_NAME), *board = NULL;
        struct utsname kernel = {};

        (void) uname(&kernel);
        (void) g_file_get_contents("/sys/firmware/devicetree/base/model", &board, NULL, NULL);
        g_string_append_printf(out,
                               "## Versions\ngaugectl " GAUGED_VERSION "\ngauged %s\nKernel %s %s %s\n"
                               "System %s\nBoard %s\n",
                               manager ? gauged_manager_get_version(manager) : "is not running",
                               kernel.sysname, kernel.release, kernel.machine, system ?: "unknown",
                               board ?: "unknown");
}

/* No key is secret, but comments may be, and so may a file that is no configuration. */
static void append_configuration(GString *out, const Doctor *doctor) {
        g_auto(GStrv) lines = NULL;

        g_string_append(out, "\n## Configuration\n");
        if (!doctor->has_config_file ||
            text_file_read_lines(doctor->config_path, TEXT_FILE_SIZE_MAX, &lines, NULL) < 0) {
                g_string_append(out, "There is no valid one.\n");
                return;
        }

        for (char **line = lines; *line; line++) {
                IniLine parsed = ini_split(*line);
                g_autofree char *text = NULL;

                if (parsed.kind == INI_SECTION)
                        text = g_strdup_printf("[%s]", parsed.name);
                else if (parsed.kind == INI_ASSIGNMENT)
                        text = g_strdup_printf("%s=%s", parsed.name, parsed.value);
                if (text)
                        append_quoted(out, text);
        }
}

static void keep_event(GVariant *event, void *userdata) {
        const char *subject, *kind, *text;
        GPtrArray *lines = userdata;
        int64_t usec;

        g_variant_get(event, "(xx&s&s&s&s&s&sd&s&s)", NULL, &usec, &subject, NULL, &kind, NULL, NULL, NULL,
                      NULL, &text, NULL);

        g_autoptr(GDateTime) time = g_date_time_new_from_unix_utc(usec / USEC_PER_SEC);
        g_autofree char *date = time ? g_date_time_format_iso8601(time) : NULL;

        if (lines->len == EVENTS_MAX)
                g_ptr_array_remove_index(lines, 0);
        g_ptr_array_add(lines, g_strdup_printf("%s %s %s: %s", date ?: "-", subject, kind, text));
}

static void append_events(GString *out, GaugedManager *manager) {
        g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
        g_autoptr(GError) error = NULL;

        g_string_append(out, "\n## Events of the last week\n");
        if (!manager)
                g_string_append(out, "Only the running daemon gives them.\n");
        else if (query_rows(G_DBUS_PROXY(manager), "GetEvents",
                            g_variant_new("(sxxx)", "", MAX(g_get_real_time() - EVENTS_SPAN_USEC, 0),
                                          g_get_real_time() + USEC_PER_DAY, INT64_C(0)),
                            3, keep_event, lines, &error) < 0)
                append_quoted(out, error->message);

        for (unsigned i = 0; i < lines->len; i++)
                append_quoted(out, lines->pdata[i]);
}

static void append_log(GString *out) {
        static const char command[] = "journalctl --unit=gauged.service --lines=" LOG_LINES
                                      " --output=short-iso --no-hostname --no-pager";
        g_autofree char *output = NULL, *complaints = NULL;
        g_autoptr(GError) error = NULL;

        g_string_append(out, "\n## Log\n");
        if (!g_spawn_command_line_sync(command, &output, &complaints, NULL, &error)) {
                append_quoted(out, error->message);
                return;
        }

        g_autofree char *text = g_strconcat(complaints, output, NULL);
        append_quoted_lines(out, g_strchomp(text));
}

char *doctor_report(const Doctor *doctor) {
        g_autoptr(GaugedManager) manager = NULL;
        g_autoptr(GString) findings = g_string_new(NULL);
        GString *out = g_string_new(NULL);

        if (doctor->client)
                (void) manager_open(doctor->client, &manager, NULL);

        append_versions(out, manager);
        append_configuration(out, doctor);
        doctor_append_findings(doctor, false, findings);
        g_string_append(out, "\n## Findings\n");
        append_quoted_lines(out, g_strchomp(findings->str));
        append_events(out, manager);
        append_log(out);

        for (unsigned i = 0; i < doctor->patients->len; i++) {
                const Patient *patient = doctor->patients->pdata[i];
                g_autofree char *name = text_printable(patient->name);
                g_autofree char *dump =
                        register_dump_format(patient->chip, patient->sense_resistor_nohm, &patient->image);

                g_string_append_printf(out, "\n## Registers of %s\n%s", name, dump);
        }

        return g_string_free(out, FALSE);
}
