/* The two functions below take the place of the libraries' at link time, so no journal is written. */

#define SD_JOURNAL_SUPPRESS_LOCATION
#include <systemd/sd-journal.h>

#include "daemon/event.h"
#include "daemon/log.h"

static GString *entry;

gboolean g_log_writer_is_journald(int output_fd) {
        return TRUE;
}

int sd_journal_sendv(const struct iovec *iov, int n) {
        g_string_truncate(entry, 0);
        for (int i = 0; i < n; i++)
                g_string_append_printf(entry, "%.*s|", (int) iov[i].iov_len, (const char *) iov[i].iov_base);

        return 0;
}

static void test_alert(void) {
        Event event = event_make(EVENT_ALERT, "voltage-low", "low");

        event.phase = PHASE_START;
        event.value = value_of(3125 * MILLI);
        event_log(&event, "main", "pack1");
        g_assert_cmpstr(entry->str, ==,
                        "MESSAGE=main: low|PRIORITY=4|BATTERY=main|"
                        "MESSAGE_ID=6f1b0c5e8a3d4f27b9c4e1d07a52f386|PACK=pack1|EVENT_KIND=alert|"
                        "EVENT_NAME=voltage-low|EVENT_PHASE=start|EVENT_VALUE=3.125|");
}

static void test_fault(void) {
        Event event = event_make(EVENT_FAULT, "protection", "over");

        event.phase = PHASE_END;
        event.detail = "OVP";
        event_log(&event, "main", "");
        g_assert_cmpstr(entry->str, ==,
                        "MESSAGE=main: over|PRIORITY=6|BATTERY=main|"
                        "MESSAGE_ID=d2947be0316c4a8f9e05b7c3f8a1624d|EVENT_KIND=fault|"
                        "EVENT_NAME=protection|EVENT_DETAIL=OVP|EVENT_PHASE=end|");
}

static void test_change(void) {
        Event event = event_make(EVENT_CHANGE, "limits", "two\nlines");

        g_strlcpy(event.actor, "uid 1000", sizeof(event.actor));
        event_log(&event, "main", "pack1");
        g_assert_nonnull(strstr(entry->str, "lines, by uid 1000|"));
        g_assert_nonnull(strstr(entry->str, "|EVENT_ACTOR=uid 1000|"));
        g_assert_null(strchr(entry->str, '\n'));
}

int main(int argc, char **argv) {
        g_autoptr(GString) buffer = g_string_new(NULL);

        g_test_init(&argc, &argv, NULL);
        entry = buffer;
        log_open();
        g_test_add_func("/journal/alert", test_alert);
        g_test_add_func("/journal/fault", test_fault);
        g_test_add_func("/journal/change", test_change);
        return g_test_run();
}
