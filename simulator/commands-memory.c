/* The commands about nonvolatile memory and the secret. */

#include "simulator/request.h"

static int require_memory(const Chip *chip, GError **error) {
        if (!chip->part->family->life_log)
                return error_set(error, -EINVAL, "a %s has no nonvolatile memory; choose a part with some",
                                 chip->part->name);

        return 0;
}

int command_next_write(const Request *request, GError **error) {
        static const char *const names[] = { "fails", "slow", NULL };
        Chip *chip = &request->pack->chip;
        bool *const settings[] = { &chip->next_write_fails, &chip->next_write_is_slow };

        int r = require_memory(chip, error);
        if (r < 0)
                return r;
        int i = word_parse(request->arguments[0], names, error);
        if (i < 0)
                return i;

        *settings[i] = true;
        return 0;
}

int command_secret(const Request *request, GError **error) {
        Chip *chip = &request->pack->chip;
        const char *text = request->arguments[0];
        size_t length = strlen(text);
        Secret secret = {};

        int r = require_memory(chip, error);
        if (r < 0)
                return r;
        if (length % 2 != 0 || length / 2 > SECRET_SIZE || strspn(text, "0123456789abcdefABCDEF") != length)
                return error_set(error, -EINVAL,
                                 "'%s' is not a secret; give up to %d bytes as pairs of hex digits", text,
                                 SECRET_SIZE);

        for (size_t i = 0; i < length / 2; i++)
                secret.bytes[i] = (uint8_t) (g_ascii_xdigit_value(text[2 * i]) << 4 |
                                             g_ascii_xdigit_value(text[2 * i + 1]));

        chip->nv.secret = secret;
        return 0;
}
