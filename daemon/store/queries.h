#pragma once

/* Questions about the past. The answers include what is not flushed yet, and times are by the wall clock. */

#include "daemon/store/store.h"

#define SAMPLE_ROWS_MAX 2000
#define LIST_ROWS_MAX 1000

typedef enum Topic {
        TOPIC_SAMPLES,  /* Sample */
        TOPIC_DAYS,     /* Sample, one for each day */
        TOPIC_SESSIONS, /* Session */
        TOPIC_EVENTS,   /* StoredEvent */
} Topic;

typedef struct Query {
        Topic topic;
        int64_t since_usec, until_usec;
        uint32_t points; /* of samples; 0 for them as stored */
        int64_t after;   /* of events: the number to go on from */
} Query;

#define EVENT_TEXTS 8

typedef struct StoredEvent {
        int64_t number, time_ms;
        double value;
        char *texts[EVENT_TEXTS]; /* subject, pack, kind, name, detail, phase, text, actor */
} StoredEvent;

typedef struct Answer {
        GArray *rows; /* oldest first */
        int64_t next; /* 0; or the since_usec, for events the 'after', with which to go on */
} Answer;

typedef void (*AnswerFunction)(void *userdata, const Answer *answer, const GError *error);

/* 'subject' names a battery; for events also a group, or it is empty for all. */
void store_query(Store *store, const char *subject, const Query *query, AnswerFunction function,
                 void *userdata);

/* NaN for none. */
static inline double sample_number(const Sample *sample, size_t index, double per_unit) {
        return sample->numbers[index] == NO_NUMBER ? (double) NAN : sample->numbers[index] / per_unit;
}
