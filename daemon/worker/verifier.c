#include <sys/random.h>

#include "daemon/log.h"
#include "daemon/policy/pairs.h"
#include "daemon/store/state-file.h"
#include "daemon/worker/gauge-private.h"

#define RETRY_USEC (10 * USEC_PER_SEC)

static StateFile *pairs_file(const Gauge *gauge, const char *suffix) {
        return state_file_new(gauge->host.state_directory, "%s.pairs%s", gauge->config->path_element,
                              suffix);
}

static int read_file(Gauge *gauge, StateFile *file, GError **error) {
        return gauge_await_store(gauge, STORE_READ, state_file_read, file, sizeof(*file), error);
}

static int write_file(Gauge *gauge, StateFile *file, GError **error) {
        return gauge_await_store(gauge, STORE_WRITE, state_file_write, file, sizeof(*file), error);
}

static int load_pairs(Gauge *gauge, GArray *pairs, GError **error) {
        g_autofree StateFile *file = pairs_file(gauge, "");

        int r = read_file(gauge, file, error);
        if (r < 0)
                return r;

        g_auto(GStrv) lines = g_strsplit(file->text, "\n", -1);

        r = pairs_add_lines(pairs, lines, error);
        return r < 0 ? error_prefix(error, r, "%s: ", file->path) : 0;
}

static char **format_pairs(const GArray *pairs) {
        char **lines = g_new0(char *, pairs->len + 1);

        for (unsigned i = 0; i < pairs->len; i++)
                lines[i] = pair_format(&g_array_index(pairs, Pair, i));

        return lines;
}

static int save_pairs(Gauge *gauge, const GArray *pairs, GError **error) {
        g_autofree StateFile *file = pairs_file(gauge, "");
        g_auto(GStrv) lines = format_pairs(pairs);
        g_autofree char *text = g_strjoinv("\n", lines);

        g_snprintf(file->text, sizeof(file->text), "%s\n", text);
        gauge->verifier = (Verifier){};
        gauge->poll_due_usec = 0;
        return write_file(gauge, file, error);
}

static int fill_randomly(void *buffer, size_t size, GError **error) {
        return getrandom(buffer, size, GRND_NONBLOCK) == (ssize_t) size
                       ? 0
                       : error_set(error, -EAGAIN, "The kernel has no random numbers yet; try again later");
}

static int ask(Gauge *gauge, const Pair *pair, uint8_t ret_mac[static MAC_SIZE], GError **error) {
        Challenge challenge = {};

        memcpy(challenge.bytes, pair->challenge, CHALLENGE_SIZE);
        return chip_auth_challenge(gauge->chip, &challenge, ret_mac, error);
}

/* An answer counts once it has come twice, so that a glitch neither condemns a pack nor spoils a pair. */
static int ask_twice(Gauge *gauge, const Pair *pair, uint8_t ret_mac[static MAC_SIZE], GError **error) {
        uint8_t again[MAC_SIZE];

        int r = ask(gauge, pair, ret_mac, error);
        if (r >= 0)
                r = ask(gauge, pair, again, error);
        if (r >= 0 && memcmp(ret_mac, again, MAC_SIZE) != 0)
                return error_set(error, -EBADMSG, "The chip gave two answers to one challenge; try again");

        return r;
}

static bool has_verdict(const Gauge *gauge) {
        char pack[IDENTITY_SIZE];

        gauge_identity(gauge, pack);
        return gauge->verifier.verdict && streq(pack, gauge->verifier.pack);
}

const char *verifier_verdict(const Gauge *gauge) {
        return has_verdict(gauge) ? gauge->verifier.verdict : "unknown";
}

static int judge(Gauge *gauge, const GArray *pairs, const char **ret, GError **error) {
        uint8_t mac[MAC_SIZE];
        uint32_t choice;

        int r = fill_randomly(&choice, sizeof(choice), error);
        if (r < 0)
                return r;

        const Pair *pair = &g_array_index(pairs, Pair, choice % pairs->len);

        r = ask_twice(gauge, pair, mac, error);
        if (r >= 0)
                *ret = memcmp(mac, pair->mac, MAC_SIZE) == 0 ? "genuine" : "counterfeit";

        return r;
}

int verifier_verify(Gauge *gauge, GError **error) {
        g_autoptr(GArray) pairs = g_array_new(FALSE, FALSE, sizeof(Pair));
        Verifier result = { .verdict = "unknown" };

        gauge_identity(gauge, result.pack);

        int r = load_pairs(gauge, pairs, error);
        if (r >= 0 && pairs->len > 0)
                r = judge(gauge, pairs, &result.verdict, error);
        if (r < 0)
                return r;

        if (pairs->len > 0 && !streq(result.verdict, verifier_verdict(gauge)))
                gauge_add_event(gauge, event_make(EVENT_SWAP, result.verdict, "pack %s is %s", result.pack,
                                                  result.verdict));

        gauge->verifier = result;
        return 0;
}

int verifier_enroll(Gauge *gauge, unsigned count, GError **error) {
        g_autoptr(GArray) pairs = g_array_new(FALSE, FALSE, sizeof(Pair));
        const char *verdict = "genuine";

        int r = load_pairs(gauge, pairs, error);
        if (r < 0)
                return r;
        if (count == 0 || count > PAIRS_MAX - pairs->len)
                return error_set(error, -ERANGE, "A battery keeps from 1 to %u pairs, and this one has %u",
                                 PAIRS_MAX, pairs->len);

        /* With pairs of two secrets, every verdict would be a matter of luck. */
        r = pairs->len > 0 ? judge(gauge, pairs, &verdict, error) : 0;
        if (r >= 0 && !streq(verdict, "genuine"))
                return error_set(
                        error, -EINVAL,
                        "This pack fails the pairs that are enrolled; to start afresh, move %s/%s.pairs "
                        "away",
                        gauge->host.state_directory, gauge->config->path_element);

        for (unsigned i = 0; i < count && r >= 0; i++) {
                Pair pair = {};

                r = fill_randomly(pair.challenge, CHALLENGE_SIZE, error);
                if (r >= 0)
                        r = ask_twice(gauge, &pair, pair.mac, error);
                g_array_append_val(pairs, pair);
        }

        return r < 0 ? r : save_pairs(gauge, pairs, error);
}

int verifier_export(Gauge *gauge, char ***ret_lines, GError **error) {
        g_autoptr(GArray) pairs = g_array_new(FALSE, FALSE, sizeof(Pair));

        int r = load_pairs(gauge, pairs, error);
        if (r >= 0)
                *ret_lines = format_pairs(pairs);

        return r;
}

static int set_aside(Gauge *gauge, GError **error) {
        g_autofree char *suffix = g_strdup_printf(".%" G_GINT64_FORMAT, g_get_real_time() / USEC_PER_MSEC);
        g_autofree StateFile *file = pairs_file(gauge, ""), *aside = pairs_file(gauge, suffix);

        int r = read_file(gauge, file, error);
        if (r < 0 || !file->text[0])
                return r;

        g_strlcpy(aside->text, file->text, sizeof(aside->text));
        return write_file(gauge, aside, error);
}

int verifier_import(Gauge *gauge, char *const *lines, bool replace, GError **error) {
        g_autoptr(GArray) pairs = g_array_new(FALSE, FALSE, sizeof(Pair));

        int r = replace ? 0 : load_pairs(gauge, pairs, error);
        if (r >= 0)
                r = pairs_add_lines(pairs, lines, error);
        if (r >= 0 && pairs->len == 0)
                return error_set(error, -EINVAL,
                                 "There is no pair to import; 'gaugectl auth export' makes them");
        if (r >= 0 && replace)
                r = set_aside(gauge, error);

        return r < 0 ? r : save_pairs(gauge, pairs, error);
}

static int64_t due(const Gauge *gauge) {
        return gauge->config->verify_on_insertion && gauge_is_ready(gauge) &&
                               (chip_info(gauge->chip)->capabilities & CAPABILITY_AUTHENTICATION) &&
                               !chip_info(gauge->chip)->read_only && !has_verdict(gauge)
                       ? gauge->verifier.retry_due_usec
                       : INT64_MAX;
}

static void run(Gauge *gauge) {
        g_autoptr(GError) error = NULL;

        if (verifier_verify(gauge, &error) >= 0)
                return;

        if (gauge->verifier.retry_due_usec == 0)
                log_warning(gauge->config->name, "cannot verify the pack: %s", error->message);
        gauge->verifier.retry_due_usec = now_usec() + RETRY_USEC;
}

const Duty verifier_duty = { due, run };
