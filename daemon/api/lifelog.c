#include "daemon/store/lifelog.h"

#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"
#include "daemon/api/limits.h"
#include "daemon/api/request.h"
#include "daemon/manager.h"
#include "daemon/worker/lifelog.h"

#define PAGE_SIGNATURE "ua{sd}asaq"

typedef struct PagesCall {
        sd_bus_message *call;
        char pack[IDENTITY_SIZE];
        GArray *pages;
} PagesCall;

static int append_page(sd_bus_message *reply, const LogPage *page) {
        int r = sd_bus_message_open_container(reply, 'r', PAGE_SIGNATURE);
        if (r >= 0)
                r = sd_bus_message_append(reply, "u", page->number);
        if (r >= 0)
                r = sd_bus_message_open_container(reply, 'a', "{sd}");
        for (LogValue i = 0; i < LOG_VALUE_COUNT && r >= 0; i++)
                if (page->values[i].known)
                        r = sd_bus_message_append(reply, "{sd}", log_value_names[i],
                                                  value_to_double(page->values[i], UNIT));
        if (r >= 0)
                r = sd_bus_message_close_container(reply);
        if (r >= 0)
                r = sd_bus_message_append_strv(reply, (char **) page->failures);
        if (r >= 0)
                r = sd_bus_message_append_array(reply, 'q', page->words, sizeof(page->words));

        return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int reply_with_pages(sd_bus_message *call, const GArray *pages) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *reply = NULL;

        int r = sd_bus_message_new_method_return(call, &reply);
        if (r >= 0)
                r = sd_bus_message_open_container(reply, 'a', "(" PAGE_SIGNATURE ")");
        for (unsigned i = 0; i < pages->len && r >= 0; i++)
                r = append_page(reply, &g_array_index(pages, LogPage, i));
        if (r >= 0)
                r = sd_bus_message_close_container(reply);

        return r < 0 ? r : sd_bus_send(NULL, reply, NULL);
}

static int read_pages(sqlite3 *db, void *data, GError **error) {
        PagesCall *c = data;

        return log_pages_read(db, c->pack, c->pages, error);
}

static void on_pages(void *data, int result, const GError *error) {
        g_autofree PagesCall *c = data;

        if (result < 0)
                reply_with_error(c->call, error);
        else if ((result = reply_with_pages(c->call, c->pages)) < 0)
                sd_bus_reply_method_errno(c->call, result, NULL);

        query_release(c->call);
        g_array_unref(c->pages);
}

static int method_get_pages(sd_bus_message *call, void *userdata, sd_bus_error *error) {
        Battery *battery = userdata;

        int r = query_admit(call, error);
        if (r < 0)
                return r;

        PagesCall c = { call, .pages = g_array_new(FALSE, FALSE, sizeof(LogPage)) };

        g_strlcpy(c.pack, battery->pack, sizeof(c.pack));
        store_submit(battery->manager->store, STORE_READ, read_pages, on_pages, g_memdup2(&c, sizeof(c)));
        return 1;
}

static int read_log(Request *request, Battery *battery, GError **error) {
        return request_submit(request, battery, lifelog_read);
}

static int method_read(sd_bus_message *call, void *battery, sd_bus_error *error) {
        return request_start(call, battery, ACTION_NONE, read_log, error);
}

static const sd_bus_vtable lifelog_vtable[] = {
        SD_BUS_VTABLE_START(0),
        PROPERTY("Progress", "d", value, STATUS(details.log_progress)),
        PROPERTY("AgeForecastCycles", "d", value, STATUS(details.forecast_cycles)),
        PROPERTY("AgeForecastProblem", "s", literal, STATUS(details.forecast_problem)),
        SD_BUS_METHOD("Read", NULL, NULL, method_read, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("GetPages", SD_BUS_NO_ARGS, SD_BUS_RESULT("a(" PAGE_SIGNATURE ")", pages),
                                method_get_pages, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_VTABLE_END,
};

const Interface lifelog_interface = { GAUGED_NAME ".LifeLog", lifelog_vtable, CAPABILITY_LIFE_LOG };
