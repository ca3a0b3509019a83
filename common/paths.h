#pragma once

/* Fixed, like the paths of the unit and the manual, so that a build under /usr/local finds them too. */
#define GAUGED_CONFIG_FILE "/etc/gauged/gauged.conf"
#define GAUGED_STATE_DIRECTORY "/var/lib/gauged"
