#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"
#include "daemon/manager.h"

#define ROW_SIGNATURE "xxsb(ddd)(ddd)(ddd)(ddd)dad"

static int append_row(sd_bus_message *reply, const SampleRow *row) {
        int r = sd_bus_message_open_container(reply, 'r', ROW_SIGNATURE);
        if (r >= 0)
                r = sd_bus_message_append(reply, "xxsb", row->time_usec, row->span_usec,
                                          state_to_string(row->state), (int) row->after_gap);
        for (size_t i = 0; i < RANGED_COUNT && r >= 0; i++)
                r = sd_bus_message_append(reply, "(ddd)", row->ranges[i].min, row->ranges[i].mean,
                                          row->ranges[i].max);
        if (r >= 0)
                r = sd_bus_message_append(reply, "d", row->charge_mah);
        if (r >= 0)
                r = sd_bus_message_append_array(reply, 'd', row->cell_voltages_v,
                                                row->n_cells * sizeof(double));

        return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int reply_with_samples(sd_bus_message *call, const SampleAnswer *answer) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *reply = NULL;

        int r = sd_bus_message_new_method_return(call, &reply);
        if (r >= 0)
                r = sd_bus_message_open_container(reply, 'a', "(" ROW_SIGNATURE ")");
        for (unsigned i = 0; i < answer->rows->len && r >= 0; i++)
                r = append_row(reply, &g_array_index(answer->rows, SampleRow, i));
        if (r >= 0)
                r = sd_bus_message_close_container(reply);
        if (r >= 0)
                r = sd_bus_message_append(reply, "x", answer->next_usec);

        return r < 0 ? r : sd_bus_send(NULL, reply, NULL);
}

static void on_samples(void *userdata, const SampleAnswer *answer, const GError *error) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *call = userdata;

        if (error) {
                sd_bus_reply_method_errorf(call, SD_BUS_ERROR_FAILED, "%s", error->message);
                return;
        }

        int r = reply_with_samples(call, answer);
        if (r < 0)
                sd_bus_reply_method_errno(call, r, NULL);
}

static int method_get_samples(sd_bus_message *call, void *userdata, sd_bus_error *error) {
        Battery *battery = userdata;
        SampleQuery query;

        int r = sd_bus_message_read(call, "xxu", &query.since_usec, &query.until_usec, &query.points);
        if (r < 0)
                return r;

        if (query.until_usec < query.since_usec)
                return sd_bus_error_set(error, SD_BUS_ERROR_INVALID_ARGS,
                                        "The range ends before it starts; swap the two times.");
        if (query.points > SAMPLE_ROWS_MAX)
                return sd_bus_error_setf(error, SD_BUS_ERROR_INVALID_ARGS, "Ask for at most %d points.",
                                         SAMPLE_ROWS_MAX);

        store_query_samples(battery->manager->store, battery->config->name, &query, on_samples,
                            sd_bus_message_ref(call));
        return 1;
}

static const sd_bus_vtable history_vtable[] = {
        SD_BUS_VTABLE_START(0),
        SD_BUS_METHOD_WITH_ARGS("GetSamples", SD_BUS_ARGS("x", since_usec, "x", until_usec, "u", points),
                                SD_BUS_RESULT("a(" ROW_SIGNATURE ")", samples, "x", next_usec),
                                method_get_samples, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_VTABLE_END,
};

const Interface history_interface = { GAUGED_NAME ".History", history_vtable };
