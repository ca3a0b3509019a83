#include "daemon/log.h"

#include <stdio.h>
#include <sys/uio.h>

#define SD_JOURNAL_SUPPRESS_LOCATION
#include <systemd/sd-journal.h>

#include "common/text-file.h"

static bool use_journal;

void log_open(void) {
        use_journal = g_log_writer_is_journald(STDERR_FILENO);
}

/* For what is no event. systemd/gauged.catalog explains them all. */
static const char *plain_message_id(int priority) {
        return priority <= LOG_ERR       ? "f07a3d92c5e84b1bb64f9c1e8d25a730"
               : priority == LOG_WARNING ? "8e24f6b1d0a3479c95c8e3a7b2d6041f"
                                         : "3c9d5a7e1f8b4e06a2d47b90c6e1f583";
}

static int send_to_journal(int priority, const char *subject, const char *const *fields, const char *line) {
        g_autoptr(GPtrArray) texts = g_ptr_array_new_with_free_func(g_free);

        g_ptr_array_add(texts, g_strconcat("MESSAGE=", line, NULL));
        g_ptr_array_add(texts, g_strdup_printf("PRIORITY=%d", priority));
        if (subject)
                g_ptr_array_add(texts, g_strconcat("BATTERY=", subject, NULL));
        if (!fields)
                g_ptr_array_add(texts, g_strconcat("MESSAGE_ID=", plain_message_id(priority), NULL));
        for (; fields && *fields; fields++)
                g_ptr_array_add(texts, g_strdup(*fields));

        g_autofree struct iovec *vector = g_new(struct iovec, texts->len);
        for (unsigned i = 0; i < texts->len; i++)
                vector[i] = (struct iovec){ texts->pdata[i], strlen(texts->pdata[i]) };

        return sd_journal_sendv(vector, (int) texts->len);
}

void log_full(int priority, const char *subject, const char *const *fields, const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        g_autofree char *message = g_strdup_vprintf(format, arguments);
        va_end(arguments);

        g_autofree char *prefixed = g_strconcat(subject ?: "", subject ? ": " : "", message, NULL);
        g_autofree char *line = text_printable(prefixed);

        if (!use_journal || send_to_journal(priority, subject, fields, line) < 0)
                fprintf(stderr, "%s\n", line);
}
