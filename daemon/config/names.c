/* The names of batteries, groups and packs. */

#include "common/text-file.h"
#include "daemon/config/sections.h"

int config_check_name(const char *name, GError **error) {
        g_autofree char *printable = text_printable(name);

        if (strlen(name) <= BATTERY_NAME_SIZE_MAX && streq(printable, name) && !strpbrk(name, ";[]") &&
            name[0] != '-')
                return 0;

        return error_set(error, -EINVAL,
                         "this name cannot be used; take up to %d bytes, without control characters, "
                         "brackets, ';' or a leading '-'",
                         BATTERY_NAME_SIZE_MAX);
}

static char *path_element_of(const char *name) {
        GString *element = g_string_new(NULL);

        for (const char *p = name; *p; p++)
                if (g_ascii_isalnum(*p) || *p == '_')
                        g_string_append_c(element, *p);
                else
                        g_string_append_printf(element, "_%02x", (unsigned char) *p);

        return g_string_free(element, FALSE);
}

static int refuse_taken(const char *kind, const char *name, unsigned line, GError **error) {
        return error_set(error, -EINVAL, "line %u already has a %s '%s'; rename one of the two", line, kind,
                         name);
}

int config_claim_name(const Config *config, const char *name, char **ret_path_element, GError **error) {
        g_autofree char *element = path_element_of(name);

        int r = config_check_name(name, error);
        if (r < 0)
                return r;

        for (unsigned i = 0; i < config->batteries->len; i++) {
                const BatteryConfig *other = config->batteries->pdata[i];

                if (strcaseeq(other->path_element, element))
                        return refuse_taken("battery", other->name, other->line, error);
        }

        for (unsigned i = 0; i < config->groups->len; i++) {
                const GroupConfig *other = config->groups->pdata[i];

                if (strcaseeq(other->path_element, element))
                        return refuse_taken("group", other->name, other->line, error);
        }

        *ret_path_element = g_steal_pointer(&element);
        return 0;
}
