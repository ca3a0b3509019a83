/* The timing loops of upowerd.py, which Python would blur. Each prints a line of microseconds per round. */

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <systemd/sd-bus.h>

#include "chips/bus/sim-socket.h"
#include "common/macro.h"

#define UPOWER "org.freedesktop.UPower"
#define DISPLAY "/org/freedesktop/UPower/devices/DisplayDevice"
#define PATIENCE_USEC (20 * USEC_PER_SEC)

#define CHECK(call) g_assert_cmpint(call, >=, 0)

static double now_usec(void) {
        struct timespec now;

        clock_gettime(CLOCK_MONOTONIC, &now);
        return (double) now.tv_sec * 1e6 + (double) now.tv_nsec / 1e3;
}

static sd_bus *connect_to(const char *address) {
        sd_bus *bus = NULL;

        g_setenv("DBUS_SYSTEM_BUS_ADDRESS", address, TRUE);
        CHECK(sd_bus_open_system(&bus));
        return bus;
}

static void wait_for(sd_bus *bus, const bool *flag, bool wanted) {
        while (*flag != wanted)
                if (sd_bus_process(bus, NULL) <= 0)
                        g_assert_cmpint(sd_bus_wait(bus, PATIENCE_USEC), >, 0);
}

static double get_percentage(sd_bus *bus) {
        double percentage = 0;

        CHECK(sd_bus_get_property_trivial(bus, UPOWER, DISPLAY, UPOWER ".Device", "Percentage", NULL, 'd',
                                          &percentage));
        return percentage;
}

/* calls ROUNDS DEVICE ADDRESS ADDRESS: Get and GetAll on the first, then on the second. */
static void time_calls(int rounds, char **arguments) {
        sd_bus *buses[] = { connect_to(arguments[1]), connect_to(arguments[2]) };

        for (int i = 0; i < 2 * rounds; i++) {
                double began = now_usec();
                get_percentage(buses[i % 2]);

                double between = now_usec();
                CHECK(sd_bus_call_method(buses[i % 2], UPOWER, arguments[0],
                                         "org.freedesktop.DBus.Properties", "GetAll", NULL, NULL, "s",
                                         UPOWER ".Device"));

                double ended = now_usec();
                printf("%.1f %.1f%c", between - began, ended - between, i % 2 ? '\n' : ' ');
        }
}

static int on_owner(sd_bus_message *signal, void *owned, sd_bus_error *error) {
        const char *owner;

        CHECK(sd_bus_message_read(signal, "sss", NULL, NULL, &owner));
        *(bool *) owned = *owner;
        return 0;
}

/* starts ROUNDS ADDRESS COMMAND...: from the fork to the right charge. */
static void time_starts(int rounds, char **arguments) {
        sd_bus *bus = connect_to(arguments[0]);
        bool owned = false;

        CHECK(sd_bus_add_match(bus, NULL, "member='NameOwnerChanged',arg0='" UPOWER "'", on_owner, &owned));
        for (int i = 0; i < rounds; i++) {
                double began = now_usec();

                pid_t pid = fork();
                CHECK(pid);
                if (pid == 0) {
                        prctl(PR_SET_PDEATHSIG, SIGTERM);
                        execv(arguments[1], arguments + 1);
                        _exit(EXIT_FAILURE);
                }

                wait_for(bus, &owned, true);
                while (get_percentage(bus) < 79)
                        g_assert_cmpfloat(now_usec() - began, <, PATIENCE_USEC);
                printf("%.1f\n", now_usec() - began);

                kill(pid, SIGTERM);
                waitpid(pid, NULL, 0);
                wait_for(bus, &owned, false);
        }
}

static int on_alert(sd_bus_message *signal, void *seen, sd_bus_error *error) {
        *(bool *) seen = true;
        return 0;
}

static double command(int fd, const char *line) {
        g_autofree char *answer = NULL;

        CHECK(sim_socket_call(fd, line, &answer));
        return g_ascii_strtod(answer, NULL);
}

/* alerts ROUNDS ADDRESS SOCKET: from just before ALRT falls to the signal; and how long the simulator takes
 * for as many transfers as the daemon had made by then. */
static void time_alerts(int rounds, char **arguments) {
        sd_bus *bus = connect_to(arguments[0]);
        int fd = sim_socket_connect(arguments[1], NULL);
        bool seen = false;

        CHECK(fd);
        CHECK(sd_bus_add_match(bus, NULL, "member='Alert'", on_alert, &seen));
        for (int i = 0; i < rounds; i++) {
                command(fd, "set charge 48%");

                double before = command(fd, "get transfers"), began = now_usec();
                seen = false;
                command(fd, "advance 176ms");
                wait_for(bus, &seen, true);

                double ended = now_usec();
                int transfers = (int) (command(fd, "get transfers") - before);

                /* The store writes the event meanwhile. */
                g_usleep(30 * USEC_PER_MSEC);

                double replayed = now_usec();
                for (int j = 0; j < transfers; j++)
                        command(fd, "i2c 36 00 2");
                printf("%.1f %.1f %d\n", ended - began, now_usec() - replayed, transfers);

                seen = false;
                command(fd, "set charge 60%");
                command(fd, "advance 176ms");
                wait_for(bus, &seen, true);
                g_usleep(30 * USEC_PER_MSEC);
        }
}

int main(int argc, char **argv) {
        g_assert_cmpint(argc, >=, 5);

        int rounds = (int) g_ascii_strtoll(argv[2], NULL, 10);
        (streq(argv[1], "calls")    ? time_calls
         : streq(argv[1], "starts") ? time_starts
                                    : time_alerts)(rounds, argv + 3);
        return EXIT_SUCCESS;
}
