#pragma once

/* Messages go to the journal, with fields, when standard error leads there; otherwise to standard error.
 * Any thread may log. 'subject' is the name of a battery, or NULL. */

#include <syslog.h>

#include "common/macro.h"

void log_open(void);

/* 'fields' is NULL, or a NULL-terminated list of "NAME=value" that includes MESSAGE_ID. */
void log_full(int priority, const char *subject, const char *const *fields, const char *format, ...)
        G_GNUC_PRINTF(4, 5);

#define log_error(subject, ...) log_full(LOG_ERR, subject, NULL, __VA_ARGS__)
#define log_warning(subject, ...) log_full(LOG_WARNING, subject, NULL, __VA_ARGS__)
#define log_info(subject, ...) log_full(LOG_INFO, subject, NULL, __VA_ARGS__)

/* Logs "TEXT: CAUSE" and yields 'error', a negative errno. */
static inline int log_errno(int error, const char *text) {
        log_error(NULL, "%s: %s", text, g_strerror(-error));
        return error;
}
