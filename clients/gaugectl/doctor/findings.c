/* The list of what is wrong. */

#include "clients/gaugectl/doctor/doctor.h"
#include "clients/gaugectl/terminal.h"
#include "common/text-file.h"

#define DEFAULT_REMEDY "See gauged.conf(5), and the log: journalctl -u gauged"

/* The daemon passes its troubles on as text, so they are told apart by their words. The first that fits
 * counts. A remedy here takes the place of the message's own. */
static const struct {
        const char *words, *id, *remedy;
} symptoms[] = {
        { "Permission denied", "permission",
          "Give the node to the group i2c or gpio, as 60-gauged.rules does ('udevadm trigger'), and make "
          "the user a member of it" },
        { "Operation not permitted", "permission" },
        { "The kernel driver", "kernel-driver" },
        { "Nothing answers", "no-answer" },
        { "does not answer", "no-answer", "Check the wiring, and that the chip has its supply" },
        { "is no chip that gauged knows", "unknown-chip" },
        { "PackCfg", "pack-config" },
        { "is not that of a", "unknown-chip", "Correct Chip=, or leave it out" },
        { "is that of the", "unknown-chip" },
        { "Assuming a sense resistor", "sense-resistor-assumed" },
        { "senses inside", "sense-resistor-implausible", "Remove SenseResistor=" },
        { "CGain", "sense-resistor-implausible" },
        { "is read-only, so its charge", "default-capacity",
          "Describe the cell with DesignCapacity= or ModelFile=, and remove ReadOnly=" },
        { "default cell", "default-capacity" },
        { "The battery is read-only", "line",
          "Remove AlertGpio= or ReadOnly=; until then alerts come from polling" },
        { "is in use by", "line-busy" },
        { "stuck low", "line-stuck" },
        { "falls too often", "line-noisy", "Check its pull-up, and other devices on it" },
};

static void finding_free(void *pointer) {
        Finding *finding = pointer;

        g_free(finding->battery);
        g_free(finding->cause);
        g_free(finding->remedy);
        g_free(finding);
}

bool doctor_has_found(const Doctor *doctor, const char *id, const char *battery) {
        for (unsigned i = 0; i < doctor->findings->len; i++) {
                const Finding *finding = doctor->findings->pdata[i];

                if (streq(finding->id, id) && g_strcmp0(finding->battery, battery) == 0)
                        return true;
        }

        return false;
}

static void patient_free(void *pointer) {
        Patient *patient = pointer;

        g_free(patient->name);
        g_free(patient->chip);
        g_free(patient);
}

void doctor_init(Doctor *doctor, const char *config_path, const char *state_directory) {
        *doctor = (Doctor){
                .config_path = config_path,
                .state_directory = state_directory,
                .findings = g_ptr_array_new_with_free_func(finding_free),
                .notes = g_ptr_array_new_with_free_func(g_free),
                .patients = g_ptr_array_new_with_free_func(patient_free),
        };
}

void doctor_done(Doctor *doctor) {
        g_clear_pointer(&doctor->config, config_free);
        g_clear_object(&doctor->client);
        g_clear_pointer(&doctor->findings, g_ptr_array_unref);
        g_clear_pointer(&doctor->notes, g_ptr_array_unref);
        g_clear_pointer(&doctor->patients, g_ptr_array_unref);
}

void doctor_find(Doctor *doctor, const char *id, const char *battery, const char *remedy,
                 const char *cause_format, ...) {
        Finding *finding = g_new(Finding, 1);
        va_list arguments;

        va_start(arguments, cause_format);
        g_autofree char *cause = g_strdup_vprintf(cause_format, arguments);
        va_end(arguments);

        *finding = (Finding){ id, g_strdup(battery), text_printable(cause), text_printable(remedy) };
        finding->remedy[0] = g_ascii_toupper(finding->remedy[0]);
        g_ptr_array_add(doctor->findings, finding);
}

void doctor_note(Doctor *doctor, const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        g_autofree char *note = g_strdup_vprintf(format, arguments);
        va_end(arguments);

        g_ptr_array_add(doctor->notes, text_printable(note));
}

void doctor_find_message(Doctor *doctor, const char *id, const char *battery, const char *message) {
        g_auto(GStrv) halves = g_strsplit(message, "; ", 2);
        const char *remedy = NULL;

        if (!halves[0])
                return;

        for (size_t i = 0; i < G_N_ELEMENTS(symptoms); i++)
                if (strstr(message, symptoms[i].words)) {
                        id = symptoms[i].id;
                        remedy = symptoms[i].remedy;
                        break;
                }

        doctor_find(doctor, id, battery, remedy ?: halves[1] ?: DEFAULT_REMEDY, "%s", halves[0]);
}

void doctor_append_findings(const Doctor *doctor, bool styled, GString *out) {
        unsigned count = doctor->findings->len;

        for (unsigned i = 0; i < doctor->patients->len; i++) {
                const Patient *patient = doctor->patients->pdata[i];

                g_string_append(out, "Examined ");
                terminal_append(out, STYLE_PLAIN, 0, patient->name);
                g_string_append_printf(out, ", a %s.\n", patient->chip);
        }

        for (unsigned i = 0; i < doctor->notes->len; i++)
                g_string_append_printf(out, "%s.\n", (const char *) doctor->notes->pdata[i]);

        for (unsigned i = 0; i < count; i++) {
                const Finding *finding = doctor->findings->pdata[i];
                g_autofree char *title =
                        g_strdup_printf("%s: %s", finding->battery ?: "system", finding->id);

                g_string_append(out, out->len > 0 ? "\n" : "");
                terminal_append(out, styled ? STYLE_BAD : STYLE_PLAIN, 0, title);
                g_string_append_printf(out, "\n  Cause   %s\n  Remedy  %s\n", finding->cause,
                                       finding->remedy);
        }

        if (count == 0)
                g_string_append(out, "Found nothing wrong.\n");
        else
                g_string_append_printf(out, "\nFound %u %s.\n", count, count == 1 ? "problem" : "problems");
}
