/* The questions about the past, of a battery and of the daemon as a whole. */

#include "daemon/api/history.h"

#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"
#include "daemon/api/limits.h"
#include "daemon/api/request.h"
#include "daemon/manager.h"
#include "daemon/store/queries.h"

#define SAMPLE_SIGNATURE "xxsb(ddd)(ddd)(ddd)(ddd)dad"
#define DAY_SIGNATURE "xddddddddd"
#define SESSION_SIGNATURE "xxsbddddddd"

static int append_sample(sd_bus_message *reply, const void *row) {
        static const double per_unit[RANGED_COUNT] = { 1e4, 1e6, 1e6, 1e3 };
        const Sample *s = row;
        double cells[CELLS_MAX];
        size_t n_cells = 0;

        for (; n_cells < CELLS_MAX && s->numbers[NUMBER_CELLS_UV + n_cells] != NO_NUMBER; n_cells++)
                cells[n_cells] = sample_number(s, NUMBER_CELLS_UV + n_cells, 1e6);

        int r = sd_bus_message_append(reply, "xxsb", s->time_ms * USEC_PER_MSEC, s->span_ms * USEC_PER_MSEC,
                                      state_to_string(s->state), (int) s->after_gap);
        for (Ranged i = 0; i < RANGED_COUNT && r >= 0; i++)
                r = sd_bus_message_append(reply, "(ddd)", sample_number(s, NUMBER_MINIMA + i, per_unit[i]),
                                          sample_number(s, i, per_unit[i]),
                                          sample_number(s, NUMBER_MAXIMA + i, per_unit[i]));
        if (r >= 0)
                r = sd_bus_message_append(reply, "d", sample_number(s, NUMBER_CHARGE_UAH, 1e3));

        return r < 0 ? r : sd_bus_message_append_array(reply, 'd', cells, n_cells * sizeof(double));
}

static int append_day(sd_bus_message *reply, const void *row) {
        const Sample *s = row;

        return sd_bus_message_append(
                reply, DAY_SIGNATURE, s->time_ms * USEC_PER_MSEC,
                sample_number(s, NUMBER_CYCLES_PERCENT, 100), sample_number(s, NUMBER_FULL_UAH, 1e3),
                sample_number(s, NUMBER_DESIGN_UAH, 1e3), sample_number(s, NUMBER_HEALTH_PPM, 1e4),
                sample_number(s, NUMBER_RESISTANCE_UOHM, 1e3), sample_number(s, NUMBER_WATCHED_MS, 1e3),
                sample_number(s, NUMBER_HOT_MS, 1e3), sample_number(s, NUMBER_FULL_MS, 1e3),
                sample_number(s, NUMBER_IMBALANCE_UV, 1e6));
}

static int append_session(sd_bus_message *reply, const void *row) {
        const Session *s = row;

        return sd_bus_message_append(reply, SESSION_SIGNATURE, s->start_ms * USEC_PER_MSEC,
                                     (s->end_ms - s->start_ms) * USEC_PER_MSEC,
                                     s->direction > 0 ? "charge" : "discharge", (int) s->ongoing,
                                     s->start_percent, s->end_percent, fabs(s->charge_ah) * 1000,
                                     fabs(s->energy_wh), s->peak_a, s->lowest_c, s->highest_c);
}

static int append_event(sd_bus_message *reply, const void *row) {
        const StoredEvent *e = row;
        char *const *t = e->texts;

        return sd_bus_message_append(reply, EVENT_SIGNATURE, e->number, e->time_ms * USEC_PER_MSEC, t[0],
                                     t[1], t[2], t[3], t[4], t[5], e->value, t[6], t[7]);
}

static const struct {
        const char *array, *row;
        int (*append)(sd_bus_message *reply, const void *row);
} topics[] = {
        [TOPIC_SAMPLES] = { "(" SAMPLE_SIGNATURE ")", SAMPLE_SIGNATURE, append_sample },
        [TOPIC_DAYS] = { "(" DAY_SIGNATURE ")", DAY_SIGNATURE, append_day },
        [TOPIC_SESSIONS] = { "(" SESSION_SIGNATURE ")", SESSION_SIGNATURE, append_session },
        [TOPIC_EVENTS] = { "(" EVENT_SIGNATURE ")", EVENT_SIGNATURE, append_event },
};

typedef struct Call {
        sd_bus_message *message;
        Topic topic;
} Call;

static int reply_with_rows(const Call *call, const Answer *answer) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *reply = NULL;
        size_t row_size = g_array_get_element_size(answer->rows);

        int r = sd_bus_message_new_method_return(call->message, &reply);
        if (r >= 0)
                r = sd_bus_message_open_container(reply, 'a', topics[call->topic].array);

        for (unsigned i = 0; i < answer->rows->len && r >= 0; i++) {
                r = sd_bus_message_open_container(reply, 'r', topics[call->topic].row);
                if (r >= 0)
                        r = topics[call->topic].append(reply, answer->rows->data + i * row_size);
                if (r >= 0)
                        r = sd_bus_message_close_container(reply);
        }

        if (r >= 0)
                r = sd_bus_message_close_container(reply);
        if (r >= 0)
                r = sd_bus_message_append(reply, "x", answer->next);

        return r < 0 ? r : sd_bus_send(NULL, reply, NULL);
}

static void on_answer(void *userdata, const Answer *answer, const GError *error) {
        g_autofree Call *call = userdata;
        int r;

        if (error)
                reply_with_error(call->message, error);
        else if ((r = reply_with_rows(call, answer)) < 0)
                sd_bus_reply_method_errno(call->message, r, NULL);

        query_release(call->message);
}

static int ask(sd_bus_message *message, Manager *manager, const char *subject, const Query *query,
               sd_bus_error *error) {
        if (query->until_usec < query->since_usec)
                return sd_bus_error_set(error, SD_BUS_ERROR_INVALID_ARGS,
                                        "The range ends before it starts; swap the two times.");
        if (query->points > SAMPLE_ROWS_MAX)
                return sd_bus_error_setf(error, SD_BUS_ERROR_INVALID_ARGS, "Ask for at most %d points.",
                                         SAMPLE_ROWS_MAX);

        int r = query_admit(message, error);
        if (r < 0)
                return r;

        Call call = { message, query->topic };
        store_query(manager->store, subject, query, on_answer, g_memdup2(&call, sizeof(call)));
        return 1;
}

static int ask_of_battery(sd_bus_message *call, Battery *battery, Topic topic, sd_bus_error *error) {
        Query query = { topic };

        int r = sd_bus_message_read(call, topic == TOPIC_SAMPLES ? "xxu" : "xx", &query.since_usec,
                                    &query.until_usec, &query.points);
        if (r < 0)
                return r;

        /* The store has the session under way only as of the last sample. */
        if (topic == TOPIC_SESSIONS && session_is_worth_keeping(&battery->recorder.sessions))
                store_put_session(battery->manager->store, battery->recorder.pack,
                                  &battery->recorder.sessions.current);

        return ask(call, battery->manager, battery->config->name, &query, error);
}

static int method_get_samples(sd_bus_message *call, void *battery, sd_bus_error *error) {
        return ask_of_battery(call, battery, TOPIC_SAMPLES, error);
}

static int method_get_sessions(sd_bus_message *call, void *battery, sd_bus_error *error) {
        return ask_of_battery(call, battery, TOPIC_SESSIONS, error);
}

static int method_get_health(sd_bus_message *call, void *battery, sd_bus_error *error) {
        return ask_of_battery(call, battery, TOPIC_DAYS, error);
}

static const sd_bus_vtable history_vtable[] = {
        SD_BUS_VTABLE_START(0),
        SD_BUS_METHOD_WITH_ARGS("GetSamples", SD_BUS_ARGS("x", since_usec, "x", until_usec, "u", points),
                                SD_BUS_RESULT("a(" SAMPLE_SIGNATURE ")", samples, "x", next_usec),
                                method_get_samples, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("GetSessions", SD_BUS_ARGS("x", since_usec, "x", until_usec),
                                SD_BUS_RESULT("a(" SESSION_SIGNATURE ")", sessions, "x", next_usec),
                                method_get_sessions, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("GetHealth", SD_BUS_ARGS("x", since_usec, "x", until_usec),
                                SD_BUS_RESULT("a(" DAY_SIGNATURE ")", days, "x", next_usec),
                                method_get_health, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_VTABLE_END,
};

const Interface history_interface = { GAUGED_NAME ".History", history_vtable };

int method_get_events(sd_bus_message *call, void *manager, sd_bus_error *error) {
        Query query = { TOPIC_EVENTS };
        const char *subject;

        int r = sd_bus_message_read(call, "sxxx", &subject, &query.since_usec, &query.until_usec,
                                    &query.after);
        if (r < 0)
                return r;
        if (strlen(subject) > BATTERY_NAME_SIZE_MAX)
                return sd_bus_error_set(error, SD_BUS_ERROR_INVALID_ARGS,
                                        "No battery or group has so long a name.");

        return ask(call, manager, subject, &query, error);
}
