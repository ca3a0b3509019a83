#include "daemon/recorder.h"

#define HEALTH_PERIOD_MS (3600 * 1000)

/* Beyond this many polls, and a little, the host was asleep or stalled. */
#define GAP_POLLS 4
#define GAP_SLACK_MS 10000

#define LOW_PERCENT (10 * UNIT)

/* The latest poll's values, with the extremes of all since the last sample. */
static void store_polls(Recorder *recorder, Store *store) {
        if (recorder->polls.n == 0)
                return;

        Sample sample = recorder->last_poll;
        memcpy(sample.numbers + NUMBER_MINIMA, recorder->polls.sample.numbers + NUMBER_MINIMA,
               (NUMBER_COUNT - NUMBER_MINIMA) * sizeof(int32_t));
        sample.after_gap = recorder->after_gap;

        store_add_sample(store, recorder->pack, &sample);
        if (session_is_worth_keeping(&recorder->sessions))
                store_put_session(store, recorder->pack, &recorder->sessions.current);

        recorder->polls = (SampleSum){};
        recorder->sampled_state = sample.state;
        recorder->after_gap = false;
}

void recorder_break(Recorder *recorder, Store *store) {
        Session ended;

        if (!recorder->pack)
                return;

        store_polls(recorder, store);
        if (session_break(&recorder->sessions, &ended))
                store_put_session(store, recorder->pack, &ended);

        *recorder = (Recorder){};
}

void recorder_add(Recorder *recorder, Store *store, const RecorderInput *input) {
        int64_t time_ms = input->boottime_usec / USEC_PER_MSEC,
                poll_ms = input->poll_interval_usec / USEC_PER_MSEC;
        const Reading *reading = input->reading;
        Session ended;

        if (recorder->pack && (!streq(recorder->pack, input->pack) ||
                               time_ms - recorder->last_ms > GAP_POLLS * recorder->poll_ms + GAP_SLACK_MS))
                recorder_break(recorder, store);
        if (!recorder->pack)
                *recorder = (Recorder){ g_intern_string(input->pack), time_ms - 1, .after_gap = true };

        /* Samples are known by their time. */
        time_ms = MAX(time_ms, recorder->last_ms + 1);

        bool with_health = input->trusted && reading->cycles.known && time_ms >= recorder->health_due_ms;
        if (with_health)
                recorder->health_due_ms = time_ms + HEALTH_PERIOD_MS;

        recorder->last_poll =
                sample_from_reading(reading, time_ms, time_ms - recorder->last_ms, with_health);
        sample_sum_add(&recorder->polls, &recorder->last_poll);
        recorder->last_ms = time_ms;
        recorder->poll_ms = poll_ms;

        if (session_step(&recorder->sessions, reading, time_ms, &ended))
                store_put_session(store, recorder->pack, &ended);

        if (time_ms < recorder->sample_due_ms && reading->state == recorder->sampled_state)
                return;

        /* Half a poll early, or the jitter of polls would make every other sample wait for the next. */
        recorder->sample_due_ms = time_ms + input->sample_interval_usec / USEC_PER_MSEC - poll_ms / 2;
        store_polls(recorder, store);

        if (reading->percentage.known && reading->percentage.nano <= LOW_PERCENT && !reading->is_at_rest &&
            reading->average_current_a.nano < 0)
                store_flush_soon(store);
}
