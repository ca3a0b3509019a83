#include "daemon/policy/pairs.h"

#define TEXT_LENGTH (2 * sizeof(Pair) + 1)

char *pair_format(const Pair *pair) {
        GString *text = g_string_new(NULL);

        for (size_t i = 0; i < CHALLENGE_SIZE; i++)
                g_string_append_printf(text, "%02x", pair->challenge[i]);
        g_string_append_c(text, ' ');
        for (size_t i = 0; i < MAC_SIZE; i++)
                g_string_append_printf(text, "%02x", pair->mac[i]);

        return g_string_free(text, FALSE);
}

static bool parse_bytes(const char *text, uint8_t *bytes, size_t count) {
        for (size_t i = 0; i < count; i++) {
                int high = g_ascii_xdigit_value(text[2 * i]), low = g_ascii_xdigit_value(text[2 * i + 1]);

                if (high < 0 || low < 0)
                        return false;
                bytes[i] = (uint8_t) (high << 4 | low);
        }

        return true;
}

static bool parse_pair(const char *text, Pair *ret) {
        const size_t gap = 2 * sizeof(ret->challenge);

        return strlen(text) == TEXT_LENGTH && text[gap] == ' ' &&
               parse_bytes(text, ret->challenge, CHALLENGE_SIZE) &&
               parse_bytes(text + gap + 1, ret->mac, MAC_SIZE);
}

static const Pair *find_challenge(const GArray *pairs, const Pair *like) {
        for (unsigned i = 0; i < pairs->len; i++)
                if (memcmp(g_array_index(pairs, Pair, i).challenge, like->challenge, CHALLENGE_SIZE) == 0)
                        return &g_array_index(pairs, Pair, i);

        return NULL;
}

int pairs_add_lines(GArray *pairs, char *const *lines, GError **error) {
        for (unsigned i = 0; lines && lines[i]; i++) {
                Pair pair;

                if (!lines[i][0])
                        continue;
                if (!parse_pair(lines[i], &pair))
                        return error_set(error, -EINVAL,
                                         "pair %u is not 40 hexadecimal digits, a space and 64 more", i + 1);

                const Pair *known = find_challenge(pairs, &pair);
                if (known && memcmp(known->mac, pair.mac, MAC_SIZE) != 0)
                        return error_set(error, -EINVAL,
                                         "pair %u has another answer than before; import with --replace",
                                         i + 1);
                if (!known && pairs->len >= PAIRS_MAX)
                        return error_set(error, -ERANGE, "a battery keeps at most %u pairs", PAIRS_MAX);
                if (!known)
                        g_array_append_val(pairs, pair);
        }

        return 0;
}
