/* Prints a battery's charge and state. Usage: battery [NAME], for a name of letters and digits.
 * cc battery.c -o battery $(pkg-config --cflags --libs libsystemd) */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-bus.h>

#define SERVICE "org.gauged.Gauged1"
#define BATTERY SERVICE ".Battery"

int main(int argc, char **argv) {
        __attribute__((cleanup(sd_bus_flush_close_unrefp))) sd_bus *bus = NULL;
        __attribute__((cleanup(sd_bus_error_free))) sd_bus_error error = SD_BUS_ERROR_NULL;
        const char *name = argc > 1 ? argv[1] : "main";
        char path[256], *state = NULL;
        double percentage = NAN;

        snprintf(path, sizeof(path), "/org/gauged/Gauged1/batteries/%s", name);

        int r = sd_bus_open_system(&bus);
        if (r >= 0)
                r = sd_bus_get_property_trivial(bus, SERVICE, path, BATTERY, "Percentage", &error, 'd',
                                                &percentage);
        if (r >= 0)
                r = sd_bus_get_property_string(bus, SERVICE, path, BATTERY, "State", &error, &state);
        if (r < 0) {
                fprintf(stderr, "%s: %s\n", name, error.message ? error.message : strerror(-r));
                return EXIT_FAILURE;
        }

        if (isnan(percentage))
                printf("%s: charge unknown\n", name);
        else
                printf("%s: %.0f %%, %s\n", name, percentage, state);

        free(state);
        return EXIT_SUCCESS;
}
