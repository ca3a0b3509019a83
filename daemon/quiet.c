#include "daemon/quiet.h"

#include <systemd/sd-id128.h>

StateFile *quiet_note_new(const char *directory, const BatteryConfig *config, bool quiet) {
        StateFile *note = state_file_new(directory, "%s.quiet", config->path_element);
        sd_id128_t boot = {};

        if (quiet && sd_id128_get_boot(&boot) >= 0)
                sd_id128_to_string(boot, note->text);

        return note;
}

bool quiet_is_noted(const char *directory, const BatteryConfig *config) {
        g_autofree StateFile *expected = quiet_note_new(directory, config, true);
        g_autofree char *text = NULL;

        return expected->text[0] && g_file_get_contents(expected->path, &text, NULL, NULL) &&
               streq(text, expected->text);
}
