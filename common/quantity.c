#include "common/quantity.h"

#include <inttypes.h>

typedef struct Unit {
        Dimension dimension;
        int64_t scale;
        const char *symbol;  /* the one that is printed */
        const char *aliases; /* in lower case, each between spaces */
} Unit;

/* Largest first within a dimension. Letter case carries no meaning: nobody has a megaohm shunt. */
static const Unit units[] = {
        { DIMENSION_CHARGE, UNIT, "Ah", "" },
        { DIMENSION_CHARGE, MILLI, "mAh", "" },
        { DIMENSION_CHARGE, MICRO, "uAh", " μah " },
        { DIMENSION_CURRENT, UNIT, "A", " amp amps " },
        { DIMENSION_CURRENT, MILLI, "mA", "" },
        { DIMENSION_CURRENT, MICRO, "uA", " μa " },
        { DIMENSION_DURATION, UNIT * 86400 * 365, "y", " year years " },
        { DIMENSION_DURATION, UNIT * 86400 * 7, "w", " week weeks " },
        { DIMENSION_DURATION, UNIT * 86400, "d", " day days " },
        { DIMENSION_DURATION, UNIT * 3600, "h", " hr hrs hour hours " },
        { DIMENSION_DURATION, UNIT * 60, "min", " m mins minute minutes " },
        { DIMENSION_DURATION, UNIT, "s", " sec secs second seconds " },
        { DIMENSION_DURATION, MILLI, "ms", " msec " },
        { DIMENSION_DURATION, MICRO, "us", " μs usec " },
        { DIMENSION_NUMBER, UNIT, "", "" },
        { DIMENSION_PERCENT, UNIT, "%", " percent " },
        { DIMENSION_POWER, UNIT, "W", " watt watts " },
        { DIMENSION_POWER, MILLI, "mW", "" },
        { DIMENSION_RESISTANCE, UNIT * 1000, "kOhm", " kω kohms k " },
        { DIMENSION_RESISTANCE, UNIT, "Ohm", " ω ohms r " },
        { DIMENSION_RESISTANCE, MILLI, "mOhm", " mω mohms mr milliohm milliohms " },
        { DIMENSION_RESISTANCE, MICRO, "uOhm", " uω μω μohm uohms " },
        { DIMENSION_SIZE, UNIT * 1000, "GB", " g " },
        { DIMENSION_SIZE, UNIT, "MB", " m " },
        { DIMENSION_SIZE, MILLI, "kB", " k " },
        { DIMENSION_TEMPERATURE, UNIT, "C", " °c oc degc celsius " },
        { DIMENSION_VOLTAGE, UNIT, "V", " volt volts " },
        { DIMENSION_VOLTAGE, MILLI, "mV", "" },
};

static const char *const examples[] = {
        [DIMENSION_CHARGE] = "a capacity such as 3000mAh",
        [DIMENSION_CURRENT] = "a current such as 250mA",
        [DIMENSION_DURATION] = "a duration such as 200ms, 5s, 10min, 2h or 7d",
        [DIMENSION_NUMBER] = "a number such as 1.5",
        [DIMENSION_PERCENT] = "a percentage such as 20%",
        [DIMENSION_POWER] = "a power such as 2W",
        [DIMENSION_RESISTANCE] = "a resistance such as 10mOhm",
        [DIMENSION_SIZE] = "a size such as 50MB",
        [DIMENSION_TEMPERATURE] = "a temperature such as 45C",
        [DIMENSION_VOLTAGE] = "a voltage such as 3.3V",
};

static const Unit *unit_find(const char *symbol, Dimension dimension) {
        g_autofree char *padded = g_strdup_printf(" %s ", symbol);

        for (const Unit *u = units; u < units + G_N_ELEMENTS(units); u++)
                if (u->dimension == dimension &&
                    (strcaseeq(symbol, u->symbol) || strstr(u->aliases, padded)))
                        return u;

        return NULL;
}

/* Folds the look-alikes that keyboards and word processors make: the micro and ohm signs, no-break spaces,
 * the minus sign. */
static char *fold(const char *text) {
        g_autofree char *valid = g_utf8_make_valid(text, -1);
        g_autofree char *normal = g_utf8_normalize(valid, -1, G_NORMALIZE_NFKC);
        g_autofree char *lower = g_utf8_strdown(normal, -1);
        GString *folded = g_string_new(g_strstrip(lower));

        g_string_replace(folded, "−", "-", 0);
        return g_string_free(folded, FALSE);
}

typedef struct Decimal {
        bool negative;
        bool grouped; /* "3,000" or "3.000": three, or three thousand */
        int64_t digits;
        unsigned places;
} Decimal;

/* Returns what follows the number, or NULL if there is none. */
static const char *decimal_scan(const char *p, Decimal *ret) {
        Decimal d = { .negative = *p == '-' };
        unsigned whole_digits = 0, fraction_digits = 0;

        if (*p == '-' || *p == '+')
                p++;

        bool leading_zero = *p == '0';
        for (; g_ascii_isdigit(*p); p++, whole_digits++)
                d.digits = MIN(d.digits * 10 + (*p - '0'), INT64_MAX / 100);

        if (*p == '.' || *p == ',')
                for (p++; g_ascii_isdigit(*p); p++, fraction_digits++)
                        if (d.places < 9 && d.digits <= (INT64_MAX - (*p - '0')) / 10) {
                                d.digits = d.digits * 10 + (*p - '0');
                                d.places++;
                        }

        if (whole_digits + fraction_digits == 0)
                return NULL;

        d.grouped = fraction_digits == 3 && whole_digits >= 1 && whole_digits <= 3 && !leading_zero;
        *ret = d;
        return p;
}

/* Saturates, which every caller's range then refuses. */
static int64_t decimal_scale(const Decimal *d, int64_t scale) {
        int64_t divisor = 1, value;

        for (unsigned i = 0; i < d->places; i++)
                if (scale % 10 == 0)
                        scale /= 10;
                else
                        divisor *= 10;

        if (__builtin_mul_overflow(d->digits, scale, &value) || value > INT64_MAX - divisor)
                value = INT64_MAX;
        else
                value = divide_rounded(value, divisor);

        return d->negative ? -value : value;
}

static bool in_range(int64_t value, const Quantity *quantity) {
        return value >= quantity->min && value <= quantity->max && value != INT64_MAX && value != -INT64_MAX;
}

int quantity_parse(const char *text, const Quantity *quantity, int64_t *ret, GError **error) {
        g_autofree char *folded = fold(text);
        const Unit *unit = NULL;
        Decimal d;

        const char *rest = decimal_scan(folded, &d);
        if (rest) {
                rest += strspn(rest, " \t");
                unit = unit_find(*rest || !quantity->bare_unit ? rest : quantity->bare_unit,
                                 quantity->dimension);
        }
        if (!unit)
                return error_set(error, -EINVAL, "'%s' is not %s", text, examples[quantity->dimension]);

        /* Nobody gives thousandths of a milliamp, and a wrong guess is off by a factor of a thousand. */
        bool counted_in_thousands = unit->scale < UNIT && quantity->dimension != DIMENSION_RESISTANCE;
        if (d.grouped && counted_in_thousands)
                return error_set(error, -EINVAL,
                                 "'%s' is ambiguous; write it without a thousands separator, as %" PRIi64
                                 "%s",
                                 text, d.negative ? -d.digits : d.digits, unit->symbol);

        int64_t value = decimal_scale(&d, unit->scale);
        if (!in_range(value, quantity)) {
                g_autofree char *min = quantity_format(quantity->min, quantity->dimension);
                g_autofree char *max = quantity_format(quantity->max, quantity->dimension);

                return error_set(error, -ERANGE, "'%s' is out of range; use %s to %s%s%s", text, min, max,
                                 *rest || !*unit->symbol ? "" : ", where a bare number counts ",
                                 *rest ? "" : unit->symbol);
        }

        *ret = value;
        return 0;
}

char *quantity_format(int64_t value, Dimension dimension) {
        uint64_t magnitude = value < 0 ? -(uint64_t) value : (uint64_t) value;
        const Unit *unit = units;

        for (const Unit *u = units; u < units + G_N_ELEMENTS(units); u++) {
                if (u->dimension != dimension || (value == 0 && u->scale > UNIT))
                        continue;

                /* A fraction of a minute has no short decimal form. */
                unit = u;
                uint64_t scale = (uint64_t) u->scale;
                if (value == 0 || (u->scale > UNIT ? magnitude % scale == 0 : magnitude >= scale))
                        break;
        }

        uint64_t scale = (uint64_t) unit->scale, fraction = magnitude % scale;
        GString *text = g_string_new(value < 0 ? "-" : "");

        g_string_append_printf(text, "%" PRIu64 "%s", magnitude / scale, fraction > 0 ? "." : "");
        for (; fraction > 0; fraction %= scale) {
                fraction *= 10;
                g_string_append_c(text, (char) ('0' + fraction / scale));
        }

        /* "1.234mA" would be refused as ambiguous. */
        const char *point = strchr(text->str, '.');
        if (point && strlen(point) == 4 && unit->scale < UNIT)
                g_string_append_c(text, '0');

        g_string_append(text, unit->symbol);
        return g_string_free(text, FALSE);
}

int integer_parse(const char *text, int64_t min, int64_t max, int64_t *ret, GError **error) {
        g_autofree char *folded = fold(text);
        const char *digits = folded;
        unsigned base = 10;
        gint64 value;

        if (g_str_has_prefix(folded, "0x")) {
                digits += 2;
                base = 16;
        } else if (g_str_has_suffix(folded, "h")) {
                folded[strlen(folded) - 1] = '\0';
                base = 16;
        }

        if (!g_ascii_string_to_signed(digits, base, INT64_MIN, INT64_MAX, &value, NULL))
                return error_set(error, -EINVAL, "'%s' is not a whole number such as 12 or 0x36", text);
        if (value < min || value > max)
                return error_set(error, -ERANGE, "'%s' is out of range; use %" PRIi64 " to %" PRIi64, text,
                                 min, max);

        *ret = value;
        return 0;
}

int boolean_parse(const char *text, bool *ret, GError **error) {
        static const char *const words[] = { "no", "yes", "false", "true", "off", "on", "0", "1", NULL };

        int index = word_parse(text, words, NULL);
        if (index < 0)
                return error_set(error, -EINVAL, "'%s' is neither yes nor no", text);

        *ret = index % 2 == 1;
        return 0;
}

int word_parse(const char *text, const char *const *words, GError **error) {
        for (int i = 0; words[i]; i++)
                if (strcaseeq(text, words[i]))
                        return i;

        g_autofree char *choices = g_strjoinv(", ", (char **) words);
        return error_set(error, -EINVAL, "'%s' is not known; use one of %s", text, choices);
}

static size_t edit_distance(const char *a, const char *b) {
        size_t length = strlen(b);
        g_autofree size_t *row = g_new0(size_t, length + 1);

        for (size_t j = 0; j <= length; j++)
                row[j] = j;

        for (; *a; a++) {
                size_t diagonal = row[0]++;

                for (size_t j = 1; j <= length; j++) {
                        size_t replace = diagonal + (g_ascii_tolower(*a) != g_ascii_tolower(b[j - 1]));

                        diagonal = row[j];
                        row[j] = MIN(replace, MIN(row[j], row[j - 1]) + 1);
                }
        }

        return row[length];
}

const char *word_suggest(const char *text, const char *const *words) {
        size_t limit = MIN(strlen(text) / 3 + 2, (size_t) 5);
        const char *best = NULL;

        for (; *words; words++) {
                size_t distance = edit_distance(text, *words);

                if (distance < limit) {
                        limit = distance;
                        best = *words;
                }
        }

        return best;
}
