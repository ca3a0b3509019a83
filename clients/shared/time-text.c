#include "clients/shared/time-text.h"

#include <inttypes.h>

#include "common/quantity.h"

/* GLib wants a time of day, down to the seconds. */
static char *iso8601_complete(const char *text) {
        g_autoptr(GRegex) no_seconds = g_regex_new("[T ]\\d\\d:\\d\\d(?![:\\d])", 0, 0, NULL);

        if (!strpbrk(text, "T "))
                return g_strconcat(text, "T00:00:00", NULL);

        return g_regex_replace(no_seconds, text, -1, 0, "\\0:00", 0, NULL);
}

int time_parse(const char *text, int64_t now_usec, int64_t *ret_usec, GError **error) {
        static const Quantity ago = { DIMENSION_DURATION, NULL, 0, INT64_MAX };
        int64_t nsec;

        if (quantity_parse(text, &ago, &nsec, NULL) >= 0) {
                *ret_usec = now_usec - nsec / NSEC_PER_USEC;
                return 0;
        }

        g_autofree char *valid = g_utf8_make_valid(text, -1);
        g_autofree char *upper = g_ascii_strup(g_strstrip(valid), -1);
        g_autofree char *complete = iso8601_complete(upper);
        g_autoptr(GTimeZone) local = g_time_zone_new_local();
        g_autoptr(GDateTime) moment = g_date_time_new_from_iso8601(complete, local);
        if (!moment)
                return error_set(
                        error, -EINVAL,
                        "'%s' is not a time; use a duration ago such as 90m or 7d, or a date such as "
                        "2026-03-01 or 2026-03-01T14:05",
                        text);

        *ret_usec = g_date_time_to_unix(moment) * USEC_PER_SEC + g_date_time_get_microsecond(moment);
        return 0;
}

char *time_format(int64_t usec) {
        g_autoptr(GDateTime) moment = g_date_time_new_from_unix_local(usec / USEC_PER_SEC);

        return moment ? g_date_time_format(moment, "%Y-%m-%d %H:%M:%S") : g_strdup("unknown");
}

char *duration_format(int64_t usec) {
        int64_t seconds = divide_rounded(usec, USEC_PER_SEC);
        if (seconds < 60)
                return g_strdup_printf("%" PRIi64 " s", seconds);

        int64_t minutes = divide_rounded(usec, USEC_PER_MINUTE);
        if (minutes < 60)
                return g_strdup_printf("%" PRIi64 " min", minutes);
        if (minutes / 60 < 24)
                return g_strdup_printf("%" PRIi64 " h %" PRIi64 " min", minutes / 60, minutes % 60);

        int64_t hours = divide_rounded(usec, USEC_PER_HOUR);
        return g_strdup_printf("%" PRIi64 " d %" PRIi64 " h", hours / 24, hours % 24);
}
