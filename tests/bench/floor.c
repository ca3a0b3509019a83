/* The least that a daemon of gauged's shape costs: its libraries, an open database, and a thread that wakes
 * the main loop every 30 s to send three signals. Usage: bench-floor DATABASE */

#include <pthread.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <systemd/sd-bus.h>

#include "daemon/clock.h"
#include "daemon/mailbox.h"

#define UPOWER "org.freedesktop.UPower"
#define DISPLAY "/org/freedesktop/UPower/devices/DisplayDevice"
#define POLL_USEC (30 * USEC_PER_SEC)
#define SIGNALS_PER_POLL 3

#define CHECK(call) g_assert_cmpint(call, >=, 0)

static sd_bus *bus;
static Mailbox *mailbox;

static void publish(void *unused) {
        for (int i = 0; i < SIGNALS_PER_POLL; i++)
                CHECK(sd_bus_emit_properties_changed(bus, DISPLAY, UPOWER ".Device", "Percentage", NULL));
}

static void *poll_for_ever(void *unused) {
        for (;;) {
                g_usleep(POLL_USEC);
                mailbox_post(mailbox, publish, NULL);
        }

        return NULL;
}

static void *open_database(void *path) {
        sqlite3 *db;

        g_assert_cmpint(sqlite3_open(path, &db), ==, SQLITE_OK);
        g_assert_cmpint(sqlite3_exec(db, "SELECT * FROM settings", NULL, NULL, NULL), ==, SQLITE_OK);
        return db;
}

static int on_mail(sd_event_source *source, int fd, uint32_t events, void *unused) {
        mailbox_dispatch(mailbox);
        return 0;
}

int main(int argc, char **argv) {
        static const sd_bus_vtable vtable[] = {
                SD_BUS_VTABLE_START(0),
                SD_BUS_PROPERTY("Percentage", "d", NULL, 0, SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE),
                SD_BUS_VTABLE_END,
        };
        static double percentage = 80;
        pthread_t store, worker;
        sd_event *event;

        g_assert_cmpint(argc, ==, 2);
        CHECK(sd_event_default(&event));
        CHECK(sd_bus_open_system(&bus));
        CHECK(sd_bus_attach_event(bus, event, SD_EVENT_PRIORITY_NORMAL));
        CHECK(mailbox_new(&mailbox));
        CHECK(sd_event_add_io(event, NULL, mailbox_fd(mailbox), EPOLLIN, on_mail, NULL));
        CHECK(-pthread_create(&store, NULL, open_database, argv[1]));
        CHECK(-pthread_create(&worker, NULL, poll_for_ever, NULL));
        CHECK(sd_bus_add_object_vtable(bus, NULL, DISPLAY, UPOWER ".Device", vtable, &percentage));
        CHECK(sd_bus_request_name(bus, UPOWER, 0));
        CHECK(sd_event_loop(event));
        return EXIT_SUCCESS;
}
