/* GetHistory and GetStatistics, as upowerd's code has them; its XML says otherwise in places. */

#include "daemon/api/limits.h"
#include "daemon/manager.h"
#include "daemon/store/queries.h"
#include "daemon/upower/device.h"

#define PERCENTS 101
#define STATISTICS_SPAN_USEC (7 * USEC_PER_DAY)
#define STATISTICS_PAGES_MAX 16
#define STATISTICS_STEP_MAX 3
#define ACCURACY_PER_SAMPLE 20

typedef enum Metric {
        METRIC_CHARGE,
        METRIC_RATE,
        METRIC_TIME_FULL,
        METRIC_TIME_EMPTY,
} Metric;

typedef struct HistoryCall {
        sd_bus_message *call;
        Metric metric;
        bool newest_first;
} HistoryCall;

static double metric_of(const Sample *row, Metric metric) {
        double percent = sample_number(row, RANGED_PERCENT_PPM, 1e4),
               amps = sample_number(row, RANGED_CURRENT_UA, 1e6),
               charge_ah = sample_number(row, NUMBER_CHARGE_UAH, 1e6);

        switch (metric) {
        case METRIC_CHARGE:
                return percent;
        case METRIC_RATE:
                return fabs(amps * sample_number(row, RANGED_VOLTAGE_UV, 1e6));
        case METRIC_TIME_FULL:
                return row->state == STATE_CHARGING && amps > 0
                               ? 3600 * charge_ah * (100 - percent) / percent / amps
                               : (double) NAN;
        default:
                return row->state == STATE_DISCHARGING && amps < 0 ? 3600 * charge_ah / -amps : (double) NAN;
        }
}

static int reply_with_history(const HistoryCall *c, const GArray *rows) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *reply = NULL;

        int r = sd_bus_message_new_method_return(c->call, &reply);
        if (r >= 0)
                r = sd_bus_message_open_container(reply, 'a', "(udu)");

        for (unsigned i = 0; i < rows->len && r >= 0; i++) {
                const Sample *row = &g_array_index(rows, Sample, c->newest_first ? rows->len - 1 - i : i);
                double value = metric_of(row, c->metric);

                if (isfinite(value))
                        r = sd_bus_message_append(
                                reply, "(udu)", (uint32_t) (row->time_ms / 1000), value,
                                translate_state(row->state, sample_number(row, RANGED_PERCENT_PPM, 1e4),
                                                PRESENCE_UNKNOWN, false));
        }

        if (r >= 0)
                r = sd_bus_message_close_container(reply);

        return r < 0 ? r : sd_bus_send(NULL, reply, NULL);
}

static void on_history(void *userdata, const Answer *answer, const GError *error) {
        g_autofree HistoryCall *c = userdata;

        if (error || reply_with_history(c, answer->rows) < 0)
                sd_bus_reply_method_errorf(c->call, UPOWER_GENERAL_ERROR, "The history cannot be read now.");

        query_release(c->call);
}

int method_get_history(sd_bus_message *call, void *userdata, sd_bus_error *error) {
        const Device *device = userdata;
        uint32_t span_s, resolution;
        const char *type;

        int r = sd_bus_message_read(call, "suu", &type, &span_s, &resolution);
        if (r < 0)
                return r;

        int metric = word_parse(
                type, (const char *const[]){ "charge", "rate", "time-full", "time-empty", NULL }, NULL);
        if (!device->battery)
                return sd_bus_error_set(error, UPOWER_GENERAL_ERROR, "This device has no history.");
        if (metric < 0)
                return sd_bus_error_set(
                        error, UPOWER_GENERAL_ERROR,
                        "Unknown type of history; use charge, rate, time-full or time-empty.");
        if (resolution == 0)
                return sd_bus_error_set(error, UPOWER_GENERAL_ERROR,
                                        "The resolution must be at least 1 point.");

        r = query_admit(call, error);
        if (r < 0)
                return r;

        Query query = { TOPIC_SAMPLES, span_s > 0 ? clock_usec(CLOCK_REALTIME) - span_s * USEC_PER_SEC : 0,
                        INT64_MAX, MIN(resolution, SAMPLE_ROWS_MAX) };
        HistoryCall c = { call, metric, span_s > 0 };

        store_query(device->manager->store, device->battery->config->name, &query, on_history,
                    g_memdup2(&c, sizeof(c)));
        return 1;
}

typedef struct StatisticsCall {
        sd_bus_message *call;
        Manager *manager;
        char battery[BATTERY_NAME_SIZE_MAX + 1];
        State state;
        unsigned n_pages;

        int percent;          /* of the last sample, or -1 */
        int64_t entered_usec; /* when that percent was reached, or 0 if we did not see it */
        double seconds[PERCENTS];
        unsigned counts[PERCENTS];
} StatisticsCall;

static void count_row(StatisticsCall *c, const Sample *row) {
        double mean = sample_number(row, RANGED_PERCENT_PPM, 1e4);
        int percent = row->state == c->state && mean >= 0 && mean <= 100 ? (int) lround(mean) : -1;
        bool continues = percent >= 0 && c->percent >= 0 && !row->after_gap &&
                         ABS(percent - c->percent) <= STATISTICS_STEP_MAX;

        if (continues && percent == c->percent)
                return;

        if (continues && c->entered_usec != 0) {
                c->seconds[percent] += (double) (row->time_ms * USEC_PER_MSEC - c->entered_usec) /
                                       USEC_PER_SEC / ABS(percent - c->percent);
                c->counts[percent]++;
        }

        c->percent = percent;
        c->entered_usec = continues ? row->time_ms * USEC_PER_MSEC : 0;
}

/* For each percent: how much longer than the mean it takes, as a fraction; and how well that is known. */
static int reply_with_statistics(const StatisticsCall *c) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *reply = NULL;
        double sum = 0;
        unsigned n = 0;

        for (size_t i = 0; i < PERCENTS; i++)
                if (c->counts[i] > 0) {
                        sum += c->seconds[i] / c->counts[i];
                        n++;
                }

        int r = sd_bus_message_new_method_return(c->call, &reply);
        if (r >= 0)
                r = sd_bus_message_open_container(reply, 'a', "(dd)");
        for (size_t i = 0; i < PERCENTS && r >= 0; i++)
                r = sd_bus_message_append(
                        reply, "(dd)",
                        c->counts[i] > 0 && sum > 0 ? c->seconds[i] / c->counts[i] / (sum / n) - 1 : 0.0,
                        (double) ACCURACY_PER_SAMPLE * c->counts[i]);
        if (r >= 0)
                r = sd_bus_message_close_container(reply);

        return r < 0 ? r : sd_bus_send(NULL, reply, NULL);
}

static void on_statistics_page(void *userdata, const Answer *answer, const GError *error) {
        StatisticsCall *c = userdata;

        for (unsigned i = 0; !error && i < answer->rows->len; i++)
                count_row(c, &g_array_index(answer->rows, Sample, i));

        if (!error && answer->next != 0 && ++c->n_pages < STATISTICS_PAGES_MAX && !c->manager->stopping) {
                store_query(c->manager->store, c->battery,
                            &(Query){ TOPIC_SAMPLES, answer->next, INT64_MAX }, on_statistics_page, c);
                return;
        }

        if (error || reply_with_statistics(c) < 0)
                sd_bus_reply_method_errorf(c->call, UPOWER_GENERAL_ERROR, "The history cannot be read now.");

        query_release(c->call);
        g_free(c);
}

int method_get_statistics(sd_bus_message *call, void *userdata, sd_bus_error *error) {
        const Device *device = userdata;
        const char *type;

        int r = sd_bus_message_read(call, "s", &type);
        if (r < 0)
                return r;

        if (!device->battery)
                return sd_bus_error_set(error, UPOWER_GENERAL_ERROR, "This device has no statistics.");
        if (!streq(type, "charging") && !streq(type, "discharging"))
                return sd_bus_error_set(error, UPOWER_GENERAL_ERROR,
                                        "Unknown type of statistics; use charging or discharging.");

        r = query_admit(call, error);
        if (r < 0)
                return r;

        StatisticsCall *c = g_new(StatisticsCall, 1);
        *c = (StatisticsCall){ call, device->manager,
                               .state = streq(type, "charging") ? STATE_CHARGING : STATE_DISCHARGING,
                               .percent = -1 };
        g_strlcpy(c->battery, device->battery->config->name, sizeof(c->battery));

        store_query(device->manager->store, c->battery,
                    &(Query){ TOPIC_SAMPLES, clock_usec(CLOCK_REALTIME) - STATISTICS_SPAN_USEC, INT64_MAX },
                    on_statistics_page, c);
        return 1;
}
