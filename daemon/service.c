#include "daemon/service.h"

#include <systemd/sd-daemon.h>

#include "daemon/log.h"
#include "daemon/manager.h"

#define BATTERIES_NAMED_MAX 4

static const char *find_hung_bus(const Service *service) {
        GHashTableIter iterator;
        void *name, *worker;

        g_hash_table_iter_init(&iterator, service->manager->workers);
        while (g_hash_table_iter_next(&iterator, &name, &worker))
                if (worker_stuck_usec(worker) > service->watchdog_usec / 2)
                        return name;

        return NULL;
}

/* The store is left out: a restart cannot help a disk, and would lose what waits for it. */
static void feed(void *userdata) {
        Service *service = userdata;
        const char *bus = find_hung_bus(service);

        if (!bus)
                sd_notify(false, "WATCHDOG=1");
        else if (!service->complained)
                log_error(NULL, "The thread of %s hangs; leaving it to the watchdog to restart gauged", bus);

        service->complained = bus;
        service->fed_usec = now_usec();
        timer_start(&service->feed, service->watchdog_usec / 2);
}

static char *describe(const Manager *manager) {
        const GPtrArray *batteries = manager->batteries;
        GString *text = g_string_new(NULL);

        if (batteries->len == 0)
                g_string_append(text,
                                "No battery is configured; run: gaugectl probe --bus /dev/i2c-N --install");

        for (unsigned i = 0; i < MIN(batteries->len, BATTERIES_NAMED_MAX); i++) {
                const Battery *battery = batteries->pdata[i];
                const Reading *reading = &battery->status.reading;

                g_string_append_printf(text, "%s%s: ", i > 0 ? "; " : "", battery->config->name);
                if (battery->status.trusted && reading->percentage.known)
                        g_string_append_printf(text, "%d%%, %s",
                                               (int) divide_rounded(reading->percentage.nano, UNIT),
                                               state_to_string(reading->state));
                else
                        g_string_append(text, battery->status.present ? "charge unknown" : "not present");
        }

        if (batteries->len > BATTERIES_NAMED_MAX)
                g_string_append_printf(text, "; %u more", batteries->len - BATTERIES_NAMED_MAX);
        if (manager->store_problem[0])
                g_string_append(text, "; history is not being written");

        return g_string_free(text, FALSE);
}

void service_update(Service *service) {
        if (!service->manager->ready)
                return;

        if (service->watchdog_usec > 0 && now_usec() - service->fed_usec >= service->watchdog_usec / 4)
                feed(service);

        g_autofree char *status = describe(service->manager);
        if (g_strcmp0(status, service->status) == 0)
                return;

        sd_notifyf(false, "STATUS=%s", status);
        g_free(service->status);
        service->status = g_steal_pointer(&status);
}

int service_init(Service *service, Manager *manager) {
        uint64_t usec = 0;

        *service = (Service){ manager,
                              .watchdog_usec = sd_watchdog_enabled(false, &usec) > 0 ? (int64_t) usec : 0 };

        int r = timer_init(&service->feed, manager->event, feed, service);
        if (r >= 0 && service->watchdog_usec > 0)
                feed(service);

        return r;
}

void service_done(Service *service) {
        timer_done(&service->feed);
        g_free(service->status);
}
