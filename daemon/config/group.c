/* The section [Group NAME]. */

#include "daemon/config/sections.h"

#define FIELD(member) offsetof(GroupConfig, member)

static const Quantity difference = { DIMENSION_VOLTAGE, "mV", 10 * MILLI, 2 * UNIT };
static const Quantity cell_voltage = { DIMENSION_VOLTAGE, "V", 2 * UNIT, 4500 * MILLI };
static const Quantity current = { DIMENSION_CURRENT, "mA", MILLI, 100 * UNIT };
/* The MAX17332's pack terminal bears more, but a linear charger has no use for it. */
static const Quantity source_voltage = { DIMENSION_VOLTAGE, "V", 2 * UNIT, 6 * UNIT };
static const Quantity source_step = { DIMENSION_VOLTAGE, "mV", MILLI, 200 * MILLI };
static const Quantity source_period = { DIMENSION_DURATION, "s", 500 * MILLI, 600 * UNIT };

static int parse_key_batteries(const Assignment *assignment, GError **error) {
        g_auto(GStrv) names =
                g_strsplit_set(assignment->value, strchr(assignment->value, ';') ? ";" : ", \t", -1);
        GPtrArray *list = g_ptr_array_new();

        for (char **name = names; *name; name++)
                if (*g_strstrip(*name))
                        g_ptr_array_add(list, g_strdup(*name));

        unsigned n = list->len;
        g_ptr_array_add(list, NULL);
        *(void **) assignment->field = g_ptr_array_free(list, FALSE);

        if (n < 2 || n > GROUP_PACKS_MAX)
                return error_set(error, -ERANGE,
                                 "a group has 2 to %d batteries, and this has %u; write them as left;right, "
                                 "with no space before the ';'",
                                 GROUP_PACKS_MAX, n);

        return 0;
}

const Key group_keys[] = {
        { "Batteries", parse_key_batteries, FIELD(batteries) },
        { "ChargerOnline", parse_key_charger, FIELD(charger) },
        { "ChargerMargin", parse_key_quantity, FIELD(settings.charger_margin_nv), &difference },
        { "BlockAbove", parse_key_quantity, FIELD(settings.block_above_nv), &difference },
        { "SystemVoltage", parse_key_quantity, FIELD(settings.minimum_nv), &cell_voltage },
        { "PeakLoad", parse_key_quantity, FIELD(settings.peak_load_na), &current },
        { "SourceLimit", parse_key_quantity, FIELD(settings.source_limit_na), &current },
        { "SourceVoltageMin", parse_key_quantity, FIELD(settings.source_min_nv), &source_voltage },
        { "SourceVoltageMax", parse_key_quantity, FIELD(settings.source_max_nv), &source_voltage },
        { "SourceVoltageStep", parse_key_quantity, FIELD(settings.source_step_nv), &source_step },
        { "SourceVoltagePeriod", parse_key_usec, FIELD(settings.source_period_usec), &source_period },
        { "SourceVoltageFile", parse_key_path, FIELD(source_file) },
        { "HandBack", parse_key_boolean, FIELD(hand_back) },
        {},
};

int group_config_add(void *root, const char *name, unsigned line, void **ret_object, GError **error) {
        Config *config = root;
        char *element;

        int r = config_claim_name(config, name, &element, error);
        if (r < 0)
                return r;

        GroupConfig *group = g_new(GroupConfig, 1);
        *group = (GroupConfig){
                .name = g_strdup(name),
                .path_element = element,
                .line = line,
                .settings = { .block_above_nv = 400 * MILLI,
                              .minimum_nv = 3300 * MILLI,
                              .charger_margin_nv = 40 * MILLI,
                              .source_period_usec = USEC_PER_SEC },
                .hand_back = true,
        };

        g_ptr_array_add(config->groups, group);
        *ret_object = group;
        return 0;
}

static int claim_battery(GroupConfig *group, char **name, const Config *config, GError **error) {
        for (unsigned i = 0; i < config->batteries->len; i++) {
                BatteryConfig *battery = config->batteries->pdata[i];

                if (!strcaseeq(battery->name, *name))
                        continue;
                if (battery->chip.among_others)
                        return error_set(error, -EINVAL, "battery '%s' is in a group already; list it once",
                                         battery->name);

                battery->chip.among_others = true;
                battery->chip.keep_parallel = !group->hand_back;
                g_free(*name);
                *name = g_strdup(battery->name);
                return 0;
        }

        return error_set(error, -EINVAL,
                         "group '%s' lists '%s'; add a section [Battery %s], or correct the name",
                         group->name, *name, *name);
}

int group_config_finish(GroupConfig *group, const Config *config, GError **error) {
        CoordinatorSettings *s = &group->settings;

        if (!group->batteries)
                return error_set(error, -EINVAL,
                                 "group '%s' is empty; add a line such as Batteries=left;right",
                                 group->name);

        for (char **name = group->batteries; *name; name++) {
                int r = claim_battery(group, name, config, error);
                if (r < 0)
                        return r;
        }

        if (group->charger.kind == CHARGER_PACK_VOLTAGE || group->charger.kind == CHARGER_DBUS)
                group->charger.target = g_strdup(group->name);

        if (!s->source_min_nv && !s->source_max_nv && !s->source_step_nv && !group->source_file)
                return 0;
        if (!s->source_min_nv || s->source_max_nv <= s->source_min_nv)
                return error_set(
                        error, -EINVAL,
                        "steering the source needs SourceVoltageMin= and a higher SourceVoltageMax=");

        s->source_step_nv = s->source_step_nv ?: 20 * MILLI;
        return 0;
}

void group_config_free(GroupConfig *group) {
        g_free(group->name);
        g_free(group->path_element);
        g_strfreev(group->batteries);
        g_free(group->charger.target);
        g_free(group->source_file);
        g_free(group);
}
