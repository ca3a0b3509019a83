#include "daemon/build-options.h"
#include "daemon/config/sections.h"

#define FIELD(member) offsetof(Config, desktop.member)

static const Quantity percentage = { DIMENSION_PERCENT, "%", 0, 95 * UNIT };
static const Quantity delay = { DIMENSION_DURATION, "s", 0, 600 * UNIT };

static const Word upower_modes[] = { { "auto", UPOWER_AUTO },
                                     { "replace", UPOWER_REPLACE },
                                     { "off", UPOWER_OFF },
                                     { "no", UPOWER_OFF },
                                     {} };

static const Word critical_actions[] = {
        { "power-off", CRITICAL_POWER_OFF },
        { "hibernate", CRITICAL_HIBERNATE },
        { "hybrid-sleep", CRITICAL_HYBRID_SLEEP },
        { "none", CRITICAL_NONE },
        { "nothing", CRITICAL_NONE },
        { "PowerOff", CRITICAL_POWER_OFF },
        { "HybridSleep", CRITICAL_HYBRID_SLEEP },
        {},
};

/* Only a warning, so that one file serves every build. */
static int parse_upower(const Assignment *assignment, GError **error) {
        Config *config = assignment->root;

        if (!ENABLE_UPOWER)
                g_ptr_array_add(config->warnings, g_strdup("UPower= has no effect, as gauged was built with "
                                                           "-Dupower=false; remove the line"));

        return parse_key_word(assignment, error);
}

const Key desktop_keys[] = {
        { "UPower", parse_upower, FIELD(upower), upower_modes },
        { "CriticalAction", parse_key_word, FIELD(critical_action), critical_actions },
        { "LowLevel", parse_key_quantity, FIELD(level_percentages[LEVEL_LOW]), &percentage },
        { "CriticalLevel", parse_key_quantity, FIELD(level_percentages[LEVEL_CRITICAL]), &percentage },
        { "ActionLevel", parse_key_quantity, FIELD(level_percentages[LEVEL_ACTION]), &percentage },
        { "ActionDelay", parse_key_usec, FIELD(action_delay_usec), &delay },
        {},
};

const DesktopConfig desktop_defaults = {
        .level_percentages = { [LEVEL_LOW] = 20 * UNIT,
                               [LEVEL_CRITICAL] = 5 * UNIT,
                               [LEVEL_ACTION] = 2 * UNIT },
        .action_delay_usec = 20 * USEC_PER_SEC,
};

int desktop_config_check(const DesktopConfig *config, GError **error) {
        const int64_t *levels = config->level_percentages;

        if (levels[LEVEL_LOW] < levels[LEVEL_CRITICAL] || levels[LEVEL_CRITICAL] < levels[LEVEL_ACTION])
                return error_set(error, -ERANGE,
                                 "LowLevel=, CriticalLevel= and ActionLevel= must fall in that order; they "
                                 "are 20%%, 5%% and 2%% unless set");

        return 0;
}

const char *critical_action_to_string(CriticalAction action) {
        const Word *word = critical_actions;

        while (word->value != (int) action)
                word++;

        return word->text;
}
