#include "clients/gaugectl/terminal.h"

#include <math.h>
#include <stdio.h>
#include <sys/ioctl.h>

#include "common/text-file.h"

#define BAR_LOW_PERCENT 20
#define BAR_CRITICAL_PERCENT 5

static const char *const style_codes[] = {
        [STYLE_HEADING] = "\033[1m",
        [STYLE_GOOD] = "\033[32m",
        [STYLE_WARNING] = "\033[33m",
        [STYLE_BAD] = "\033[1;31m",
};

static const struct {
        int decimals;
        const char *unit, *ascii_unit;
        const char *milli_unit; /* for small values: a wearable draws less than a milliamp */
} measures[] = {
        [MEASURE_CHARGE] = { 1, " mAh" },
        [MEASURE_COUNT] = { 2, "" },
        [MEASURE_WHOLE] = { 0, "" },
        [MEASURE_CURRENT] = { 3, " A", .milli_unit = " mA" },
        [MEASURE_ENERGY] = { 2, " Wh", .milli_unit = " mWh" },
        [MEASURE_HOURS] = { 0, " h" },
        [MEASURE_PERCENT] = { 1, " %" },
        [MEASURE_POWER] = { 3, " W", .milli_unit = " mW" },
        [MEASURE_RESISTANCE] = { 2, " mΩ", .ascii_unit = " mOhm" },
        [MEASURE_TEMPERATURE] = { 1, " °C", .ascii_unit = " C" },
        [MEASURE_VOLTAGE] = { 3, " V" },
};

static bool use_colour(void) {
        const char *no_colour = g_getenv("NO_COLOR");

        return !(no_colour && *no_colour) && g_strcmp0(g_getenv("TERM"), "dumb") != 0 &&
               isatty(STDOUT_FILENO);
}

const char *terminal_symbol(const char *unicode, const char *ascii) {
        return ascii && !g_get_charset(NULL) ? ascii : unicode;
}

int terminal_columns(void) {
        struct winsize size;

        return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

int terminal_width(const char *text) {
        g_autofree char *printable = text_printable(text);
        int width = 0;

        for (const char *p = printable; *p; p = g_utf8_next_char(p)) {
                gunichar c = g_utf8_get_char(p);

                if (!g_unichar_iszerowidth(c))
                        width += g_unichar_iswide(c) ? 2 : 1;
        }

        return width;
}

void terminal_append(GString *out, Style style, int width, const char *text) {
        g_autofree char *printable = text_printable(text);
        int padding = MAX(ABS(width) - terminal_width(text), 0);
        bool coloured = style != STYLE_PLAIN && use_colour();

        g_string_append_printf(out, "%*s%s%s%s%*s", width > 0 ? padding : 0, "",
                               coloured ? style_codes[style] : "", printable, coloured ? "\033[0m" : "",
                               width < 0 ? padding : 0, "");
}

void terminal_append_row(GString *out, int width, const char *label, Style style, const char *text) {
        if (!text || !*text)
                return;

        g_string_append(out, "\n  ");
        terminal_append(out, STYLE_PLAIN, -width, label);
        terminal_append(out, style, 0, text);
}

void terminal_append_measure(GString *out, Measure measure, int width, double value) {
        g_autofree char *text = NULL;

        if (!isfinite(value))
                text = g_strdup("-");
        else if (measures[measure].milli_unit && value != 0 && fabs(value) < 0.1)
                text = g_strdup_printf("%.2f%s", value * 1000, measures[measure].milli_unit);
        else
                text = g_strdup_printf(
                        "%.*f%s", measures[measure].decimals, value,
                        terminal_symbol(measures[measure].unit, measures[measure].ascii_unit));

        terminal_append(out, STYLE_PLAIN, width, text);
}

void terminal_append_bar(GString *out, int width, double percentage) {
        g_autoptr(GString) bar = g_string_new(NULL);
        Style style = STYLE_GOOD;

        if (percentage <= BAR_CRITICAL_PERCENT)
                style = STYLE_BAD;
        else if (percentage <= BAR_LOW_PERCENT)
                style = STYLE_WARNING;

        for (int i = 0; i < width && isfinite(percentage); i++)
                g_string_append(bar, i + 0.5 <= percentage * width / 100 ? terminal_symbol("█", "#")
                                                                         : terminal_symbol("░", "-"));

        g_string_append_c(out, '[');
        terminal_append(out, style, width, bar->str);
        g_string_append_c(out, ']');
}

void terminal_notice(const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        g_autofree char *message = g_strdup_vprintf(format, arguments);
        va_end(arguments);

        g_autofree char *printable = text_printable(message);
        fprintf(stderr, "gaugectl: %s\n", printable);
}

int terminal_flush(GError **error) {
        if (fflush(stdout) == 0 && !ferror(stdout))
                return 0;

        int code = errno > 0 ? errno : EIO;
        return error_set(error, -code, "Cannot write the output: %s", g_strerror(code));
}
