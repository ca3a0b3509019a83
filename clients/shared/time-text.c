#include "clients/shared/time-text.h"

#include <inttypes.h>

#include "common/quantity.h"

#define SECONDS_PER_DAY 86400

/* The groups of 'pattern', from index 1; or NULL. */
static char **match(const char *pattern, const char *text) {
        g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
        g_autoptr(GMatchInfo) info = NULL;

        return g_regex_match(regex, text, 0, &info) ? g_match_info_fetch_all(info) : NULL;
}

static int number(const char *digits) {
        return (int) g_ascii_strtoll(digits, NULL, 10);
}

/* Rewrites a date in another common form as ISO 8601. */
static int date_normalize(const char *date, int64_t now_usec, char **ret, GError **error) {
        if (streq(date, "TODAY") || streq(date, "YESTERDAY")) {
                g_autoptr(GDateTime) now = g_date_time_new_from_unix_local(now_usec / USEC_PER_SEC);
                g_autoptr(GDateTime) day = g_date_time_add_days(now, streq(date, "TODAY") ? 0 : -1);

                *ret = g_date_time_format(day, "%F");
                return 0;
        }

        g_auto(GStrv) parts = match("^(\\d{1,4})[-/.](\\d\\d?)[-/.](\\d{1,4})$", date);
        if (!parts) {
                *ret = g_strdup(date);
                return 0;
        }

        int a = number(parts[1]), b = number(parts[2]), c = number(parts[3]);
        if (strlen(parts[1]) == 4)
                *ret = g_strdup_printf("%04d-%02d-%02d", a, b, c);
        else if (strlen(parts[3]) != 4)
                return error_set(
                        error, -EINVAL,
                        "'%s' is ambiguous: the year could be first or last; write it as YYYY-MM-DD", date);
        else if (a <= 12 && b <= 12 && a != b)
                return error_set(error, -EINVAL,
                                 "'%s' is ambiguous: the day or the month could be first; write "
                                 "%04d-%02d-%02d or %04d-%02d-%02d",
                                 date, c, b, a, c, a, b);
        else
                *ret = g_strdup_printf("%04d-%02d-%02d", c, MIN(a, b), MAX(a, b));

        return 0;
}

static int offset_at(GTimeZone *zone, int64_t time) {
        return g_time_zone_get_offset(zone, g_time_zone_find_interval(zone, G_TIME_TYPE_UNIVERSAL, time));
}

/* The offset from UTC at which the local clock shows 'wall', given in seconds as if it were UTC. */
static int local_offset(const char *text, int64_t wall, bool is_whole_day, int *ret, GError **error) {
        g_autoptr(GTimeZone) zone = g_time_zone_new_local();
        int before = offset_at(zone, wall - SECONDS_PER_DAY),
            after = offset_at(zone, wall + SECONDS_PER_DAY);
        bool fits_before = offset_at(zone, wall - before) == before;
        bool fits_after = offset_at(zone, wall - after) == after;

        /* A day has a first moment even where the clocks change at midnight. */
        if (!is_whole_day && !fits_before && !fits_after)
                return error_set(error, -EINVAL,
                                 "'%s' never occurs here, as the clocks are put forward; give a time "
                                 "outside that hour",
                                 text);
        if (!is_whole_day && fits_before && fits_after && before != after)
                return error_set(error, -EINVAL,
                                 "'%s' occurs twice here, as the clocks are put back; add %c%02d:%02d for "
                                 "the first or %c%02d:%02d for the second",
                                 text, before < 0 ? '-' : '+', ABS(before) / 3600, ABS(before) / 60 % 60,
                                 after < 0 ? '-' : '+', ABS(after) / 3600, ABS(after) / 60 % 60);

        *ret = fits_after && !fits_before ? after : before;
        return 0;
}

static int refuse(const char *text, GError **error) {
        return error_set(
                error, -EINVAL,
                "'%s' is not a time; use a duration ago such as 90m or 7d, yesterday, or a date such "
                "as 2026-03-01 or '2026-03-01 14:05'",
                text);
}

static int moment_parse(const char *text, const char *upper, int64_t now_usec, int64_t *ret_usec,
                        GError **error) {
        enum {
                DATE = 1,
                HOUR,
                MINUTE,
                SECOND,
                ZONE
        };
        g_autofree char *date = NULL;
        int r, offset = 0;

        /* The empty group at the end keeps GLib from dropping those that did not match. */
        g_auto(GStrv) parts =
                match("^(?:(TODAY|YESTERDAY|\\d[-/.\\dW]{4,})(?:T(?=\\d)| +|$))?"
                      "(?:(\\d\\d?):?(\\d\\d)(?::?(\\d\\d(?:[.,]\\d+)?))? *(Z|UTC|[-+][\\d:]+)?)?()$",
                      upper);
        if (!parts || (!*parts[DATE] && !strchr(upper, ':')))
                return refuse(text, error);

        r = date_normalize(*parts[DATE] ? parts[DATE] : "TODAY", now_usec, &date, error);
        if (r < 0)
                return r;

        g_autofree char *iso =
                g_strdup_printf("%sT%02d:%02d:%s%s", date, number(parts[HOUR]), number(parts[MINUTE]),
                                *parts[SECOND] ? parts[SECOND] : "00",
                                *parts[ZONE] && !streq(parts[ZONE], "UTC") ? parts[ZONE] : "Z");
        g_autoptr(GDateTime) moment = g_date_time_new_from_iso8601(iso, NULL);
        if (!moment)
                return refuse(text, error);

        r = *parts[ZONE] ? 0
                         : local_offset(text, g_date_time_to_unix(moment), !*parts[HOUR], &offset, error);
        if (r < 0)
                return r;

        *ret_usec =
                (g_date_time_to_unix(moment) - offset) * USEC_PER_SEC + g_date_time_get_microsecond(moment);
        return 0;
}

int time_parse(const char *text, int64_t now_usec, int64_t *ret_usec, GError **error) {
        static const Quantity ago = { DIMENSION_DURATION, NULL, 0, INT64_MAX };
        g_autofree char *valid = g_utf8_make_valid(text, -1);
        g_autofree char *upper = g_ascii_strup(g_strstrip(valid), -1);
        g_auto(GStrv) duration = match("^-?(.*?)( AGO)?$", upper);
        int64_t nsec = 0;

        if (!streq(upper, "NOW") && (!duration || quantity_parse(duration[1], &ago, &nsec, NULL) < 0))
                return moment_parse(text, upper, now_usec, ret_usec, error);

        *ret_usec = now_usec - nsec / NSEC_PER_USEC;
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
