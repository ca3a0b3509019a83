#pragma once

/* The batteries as a panel shows them: one icon, one headline, and a line for each pack. */

#include "clients/shared/panel-source.h"
#include "common/reading.h"

typedef enum WarningLevel {
        WARNING_NONE,
        WARNING_LOW,
        WARNING_CRITICAL,
        WARNING_ACTION,
        WARNING_COUNT,
} WarningLevel;

typedef struct Charge {
        State state;
        double percentage, time_to_empty_s, time_to_full_s; /* NaN when unknown */
} Charge;

typedef struct PanelView {
        Charge charge;
        WarningLevel level;
        bool has_fault;
        const char *icon_name;

        /* Plain text. Only the details hold words of the user's or the daemon's. */
        char *headline, *details;
} PanelView;

/* Of all batteries, or of the one named. The warning level is always the system's. */
PanelView *panel_view_new(const PanelSource *source, const char *name);

void panel_view_free(PanelView *view);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(PanelView, panel_view_free)

const char *warning_level_to_string(WarningLevel level);

/* Whether an alert tells of trouble, by its name or its entry in Active. */
bool alert_is_fault(const char *alert);

/* Escapes only &, < and >: not every panel and notification server knows the other entities. */
char *panel_escape(const char *text);
