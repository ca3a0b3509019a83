#include "daemon/restore.h"

#include <systemd/sd-bus.h>

#include "chips/upkeep.h"
#include "common/dbus-names.h"
#include "daemon/leftovers.h"
#include "daemon/log.h"
#include "daemon/quiet.h"

static bool daemon_is_running(void) {
        _cleanup_(sd_bus_flush_close_unrefp) sd_bus *bus = NULL;

        return sd_bus_open_system(&bus) >= 0 && sd_bus_get_name_creds(bus, GAUGED_NAME, 0, NULL) >= 0;
}

static int restore_chip(const BatteryConfig *config) {
        g_autoptr(GError) error = NULL;
        g_autoptr(Bus) bus = NULL;
        g_autoptr(Chip) chip = NULL;

        /* An empty slot has nothing to put back. */
        int r = bus_open(config->bus, &bus, &error);
        if (r >= 0)
                r = chip_open(bus, &config->chip, &chip, &error);
        if (r >= 0)
                r = chip_put_back(chip, &error);
        if (r >= 0 && config->alert_gpio && !chip_info(chip)->read_only)
                chip_alerts_apply(chip, &(AlertSettings){ PIN_UNUSED });
        if (r < 0)
                log_warning(config->name, "%s", error->message);

        return chip || (r != -ENXIO && r != -ENOENT) ? r : 0;
}

int restore_chips(const Config *config, const char *state_directory) {
        if (daemon_is_running()) {
                log_error(NULL, "gauged is running, and puts things back by itself; stop it first");
                return -EBUSY;
        }

        int result = leftovers_restore_files();

        for (unsigned i = 0; i < config->batteries->len; i++) {
                const BatteryConfig *battery = config->batteries->pdata[i];

                int r = battery->chip.read_only || quiet_is_noted(state_directory, battery)
                                ? 0
                                : restore_chip(battery);
                if (r < 0)
                        result = r;
        }

        return result;
}
