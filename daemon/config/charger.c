/* The key ChargerOnline=. */

#include "daemon/config/sections.h"
#include "daemon/gpio/line.h"

static const char *after_prefix(const char *text, const char *prefix) {
        return g_ascii_strncasecmp(text, prefix, strlen(prefix)) == 0
                       ? text + strlen(prefix) + strspn(text + strlen(prefix), " \t")
                       : NULL;
}

int parse_key_charger(const Assignment *assignment, GError **error) {
        ChargerSource *source = assignment->field;
        const char *value = assignment->value, *rest;

        if (strcaseeq(value, "pack-voltage") || strcaseeq(value, "dbus")) {
                source->kind = strcaseeq(value, "dbus") ? CHARGER_DBUS : CHARGER_PACK_VOLTAGE;
                return 0;
        }

        if ((rest = after_prefix(value, "gpio:"))) {
                source->kind = CHARGER_GPIO;
                source->active_low = rest[0] == '!';
                return line_name_parse(rest + source->active_low, assignment->directory, &source->target,
                                       error);
        }

        rest = value[0] == '/' ? value : after_prefix(value, "file:");
        if (!rest || !*rest)
                return error_set(
                        error, -EINVAL,
                        "'%s' is no source; use file:PATH, gpio:LINE, gpio:!LINE, pack-voltage or dbus",
                        value);

        g_autofree char *base = g_canonicalize_filename(assignment->directory, NULL);
        source->kind = CHARGER_FILE;
        source->target = g_canonicalize_filename(rest, base);
        return 0;
}

GArray *config_list_chargers(const Config *config) {
        GArray *chargers = g_array_new(FALSE, FALSE, sizeof(NamedCharger));

        for (unsigned i = 0; i < config->groups->len; i++) {
                const GroupConfig *group = config->groups->pdata[i];
                NamedCharger charger = { &group->charger, group->name, group->path_element };

                if (group->charger.kind != CHARGER_NONE)
                        g_array_append_val(chargers, charger);
        }

        for (unsigned i = 0; i < config->batteries->len; i++) {
                const BatteryConfig *battery = config->batteries->pdata[i];
                NamedCharger charger = { &battery->charger, battery->name, battery->path_element };

                if (battery->charger.kind != CHARGER_NONE)
                        g_array_append_val(chargers, charger);
        }

        return chargers;
}
