#pragma once

/* What gauged needs of systemd-logind: word of sleep and shutdown, with time to get ready; the lid; and the
 * critical action. It copes with a logind that is absent, late or restarted, and never waits for it. */

#include <systemd/sd-bus.h>

#include "daemon/config/config.h"

typedef struct Logind Logind;

typedef struct LogindCallbacks {
        void (*going_down)(void *userdata); /* to sleep or off; answer with logind_ready_to_go() */
        void (*resumed)(void *userdata);
        void (*changed)(void *userdata); /* the lid, or what it can do */
        void (*action_failed)(void *userdata, CriticalAction action, const sd_bus_error *error);
} LogindCallbacks;

int logind_new(sd_bus *bus, const LogindCallbacks *callbacks, void *userdata, Logind **ret);
void logind_free(Logind *logind);

void logind_ready_to_go(Logind *logind);

/* The first that the machine can do, from 'wanted' on: hybrid sleep, hibernation, power-off. */
CriticalAction logind_possible_action(const Logind *logind, CriticalAction wanted);
void logind_act(Logind *logind, CriticalAction action);

/* systemd 252 does not signal a change of the lid. */
void logind_check_lid(Logind *logind);
bool logind_lid_is_closed(const Logind *logind);

/* logind does not say so; a lid switch among the input devices does, or a lid that was once closed. */
bool logind_lid_is_present(const Logind *logind);
