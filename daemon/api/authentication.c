#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"
#include "daemon/api/request.h"
#include "daemon/worker/auth-jobs.h"

static AuthJob *attach_job(Request *request, ResultFunction append) {
        return request_attach(request, final_act_new(sizeof(AuthJob), "", false), auth_job_free, append);
}

static int append_factory_secret(sd_bus_message *reply, const void *job) {
        return sd_bus_message_append(reply, "b",
                                     ((const AuthJob *) job)->secret.changes_left == SECRET_CHANGES_NEW);
}

static int append_verdict(sd_bus_message *reply, const void *job) {
        int r = sd_bus_message_append(reply, "s", ((const AuthJob *) job)->verdict);

        return r < 0 ? r : append_factory_secret(reply, job);
}

static int append_pairs(sd_bus_message *reply, const void *job) {
        return sd_bus_message_append_strv(reply, ((const AuthJob *) job)->pairs);
}

static int append_mac(sd_bus_message *reply, const void *job) {
        return sd_bus_message_append_array(reply, 'y', ((const AuthJob *) job)->mac, MAC_SIZE);
}

static int append_secret_status(sd_bus_message *reply, const void *job) {
        const SecretStatus *secret = &((const AuthJob *) job)->secret;

        return sd_bus_message_append(reply, "ib", secret->changes_left, secret->locked);
}

static int enroll(Request *request, Battery *battery, GError **error) {
        AuthJob *job = attach_job(request, append_factory_secret);

        int r = sd_bus_message_read(request->call, "u", &job->count);
        if (r < 0)
                return r;

        request->change = event_make(EVENT_CHANGE, "auth-enroll", "enrolled %u pairs", job->count);
        return request_submit(request, battery, auth_job_enroll);
}

static int verify(Request *request, Battery *battery, GError **error) {
        attach_job(request, append_verdict);
        return request_submit(request, battery, auth_job_verify);
}

static int export_pairs(Request *request, Battery *battery, GError **error) {
        attach_job(request, append_pairs);
        request->change = event_make(EVENT_CHANGE, "auth-export", "exported the pairs");
        return request_submit(request, battery, auth_job_export);
}

static int import_pairs(Request *request, Battery *battery, GError **error) {
        AuthJob *job = attach_job(request, NULL);
        int replace;

        int r = sd_bus_message_read_strv(request->call, &job->pairs);
        if (r >= 0)
                r = sd_bus_message_read(request->call, "b", &replace);
        if (r < 0)
                return r;

        job->replace = replace;
        request->change = event_make(EVENT_CHANGE, "auth-import", "imported pairs");
        return request_submit(request, battery, auth_job_import);
}

/* Bytes, and whether the ROM ID goes with them. Yields whether there are any. */
static int read_input(sd_bus_message *call, uint8_t ret[static CHALLENGE_SIZE], bool *ret_with_rom_id,
                      GError **error) {
        const void *bytes;
        int with_rom_id;
        size_t size;

        int r = sd_bus_message_read_array(call, 'y', &bytes, &size);
        if (r >= 0)
                r = sd_bus_message_read(call, "b", &with_rom_id);
        if (r < 0 || size == 0)
                return MIN(r, 0);
        if (size != CHALLENGE_SIZE)
                return error_set(error, -EINVAL, "A challenge or seed has 20 bytes, and this has %zu", size);

        memcpy(ret, bytes, size);
        *ret_with_rom_id = with_rom_id;
        return 1;
}

static int challenge(Request *request, Battery *battery, GError **error) {
        Challenge *c = &attach_job(request, append_mac)->challenge;

        int r = read_input(request->call, c->bytes, &c->with_rom_id, error);
        if (r == 0)
                return error_set(error, -EINVAL, "A challenge has 20 bytes, and this has none");
        if (r > 0)
                r = read_input(request->call, c->seed, &c->seed_with_rom_id, error);
        if (r < 0)
                return r;

        c->has_seed = r > 0;
        return request_submit(request, battery, auth_job_challenge);
}

static int get_secret_status(Request *request, Battery *battery, GError **error) {
        attach_job(request, append_secret_status);
        return request_submit(request, battery, auth_job_read_secret);
}

static int change_secret(Request *request, Battery *battery, GError **error) {
        static const char *const changes[] = {
                [SECRET_NEXT] = "generate", [SECRET_CLEAR] = "clear", [SECRET_LOCK] = "lock", NULL
        };
        const char *name, *confirmation;
        Challenge seed = {};
        int dry_run;

        int r = sd_bus_message_read(request->call, "s", &name);
        int change = r < 0 ? r : word_parse(name, changes, error);
        int has_seed = change < 0 ? change : read_input(request->call, seed.bytes, &seed.with_rom_id, error);

        r = has_seed < 0 ? has_seed : sd_bus_message_read(request->call, "sb", &confirmation, &dry_run);
        if (r < 0)
                return r;
        if (has_seed != (change == SECRET_NEXT))
                return error_set(error, -EINVAL,
                                 "Give a seed of 20 bytes to generate a secret, and none otherwise");

        AuthJob *job = request_attach(request, final_act_new(sizeof(*job), confirmation, dry_run),
                                      auth_job_free, append_traffic);

        job->change = change;
        job->challenge = seed;
        if (!dry_run)
                request->change =
                        event_make(EVENT_CHANGE, "auth-secret", "changed the secret: %s", changes[change]);
        return request_save_and_submit(request, auth_job_change_secret);
}

DEFINE_REQUEST_METHOD(enroll, ACTION_AUTHENTICATE)
DEFINE_REQUEST_METHOD(verify, ACTION_NONE)
DEFINE_REQUEST_METHOD(export_pairs, ACTION_AUTHENTICATE)
DEFINE_REQUEST_METHOD(import_pairs, ACTION_AUTHENTICATE)
DEFINE_REQUEST_METHOD(challenge, ACTION_AUTHENTICATE)
DEFINE_REQUEST_METHOD(get_secret_status, ACTION_NONE)
DEFINE_REQUEST_METHOD(change_secret, ACTION_IRREVERSIBLE)

static const sd_bus_vtable authentication_vtable[] = {
        SD_BUS_VTABLE_START(0),
        PROPERTY("Verdict", "s", literal, STATUS(details.verdict)),
        SD_BUS_METHOD_WITH_ARGS("Enroll", SD_BUS_ARGS("u", count), SD_BUS_RESULT("b", factory_secret),
                                method_enroll, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("Verify", SD_BUS_NO_ARGS, SD_BUS_RESULT("s", verdict, "b", factory_secret),
                                method_verify, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("Export", SD_BUS_NO_ARGS, SD_BUS_RESULT("as", pairs), method_export_pairs,
                                SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("Import", SD_BUS_ARGS("as", pairs, "b", replace), SD_BUS_NO_RESULT,
                                method_import_pairs, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS(
                "Challenge",
                SD_BUS_ARGS("ay", challenge, "b", with_rom_id, "ay", seed, "b", seed_with_rom_id),
                SD_BUS_RESULT("ay", mac), method_challenge, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("GetSecretStatus", SD_BUS_NO_ARGS,
                                SD_BUS_RESULT("i", changes_left, "b", locked), method_get_secret_status,
                                SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS(
                "ChangeSecret",
                SD_BUS_ARGS("s", change, "ay", seed, "b", with_rom_id, "s", confirmation, "b", dry_run),
                SD_BUS_RESULT("as", traffic), method_change_secret, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_VTABLE_END,
};

const Interface authentication_interface = { GAUGED_NAME ".Authentication", authentication_vtable,
                                             CAPABILITY_AUTHENTICATION };
