#include "daemon/api/request.h"

#include "common/text-file.h"
#include "daemon/api/limits.h"
#include "daemon/manager.h"
#include "daemon/worker/final-act.h"

#define REQUESTS_PER_CALLER_MAX 16
#define REQUESTS_PER_USER_MAX 16
/* A system bus lets us await 128 replies, and the call that powers off must still get through. */
#define UNPRIVILEGED_REQUESTS_MAX 64

/* An error may quote what it refuses. */
#define ERROR_SIZE_MAX 1000

/* Time for a person to type a password. */
#define POLKIT_TIMEOUT_USEC (2 * USEC_PER_MINUTE)
#define POLKIT_ALLOW_INTERACTION 1U
#define POLKIT_AUTHORITY                                                                                    \
        "org.freedesktop.PolicyKit1", "/org/freedesktop/PolicyKit1/Authority",                              \
                "org.freedesktop.PolicyKit1.Authority"

static const char *bus_error_name(int code) {
        switch (code) {
        case EINVAL:
        case ERANGE:
        case EDOM:
        case ENOENT:
                return SD_BUS_ERROR_INVALID_ARGS;
        case EOPNOTSUPP:
        case EROFS:
                return SD_BUS_ERROR_NOT_SUPPORTED;
        case EACCES:
                return SD_BUS_ERROR_ACCESS_DENIED;
        case ENOKEY:
                return SD_BUS_ERROR_INTERACTIVE_AUTHORIZATION_REQUIRED;
        case EBUSY:
                return SD_BUS_ERROR_LIMITS_EXCEEDED;
        default:
                return SD_BUS_ERROR_FAILED;
        }
}

void reply_with_error(sd_bus_message *call, const GError *error) {
        g_autofree char *cut = g_strndup(error->message, ERROR_SIZE_MAX), *message = text_printable(cut);

        sd_bus_reply_method_errorf(call, bus_error_name(error->code), "%s", message);
}

static int reply_with_results(const Request *request) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *reply = NULL;

        if (!sd_bus_message_get_expect_reply(request->call))
                return 0;

        int r = sd_bus_message_new_method_return(request->call, &reply);
        if (r >= 0 && request->append_results)
                r = request->append_results(reply, request->data);

        return r < 0 ? sd_bus_reply_method_errno(request->call, r, NULL) : sd_bus_send(NULL, reply, NULL);
}

/* The change is made, so a disk that cannot take its event is no reason to report a failure. */
static void on_event_stored(void *request, int result, const GError *error) {
        request_finish(request, 0, NULL);
}

void request_finish(void *data, int result, const GError *error) {
        Request *request = data;
        Battery *battery = manager_find_battery(request->manager, request->battery_name);

        if (result >= 0 && request->change.name && battery) {
                g_snprintf(request->change.actor, sizeof(request->change.actor), "uid %u", request->uid);
                battery_record_event(battery, &request->change);
                request->change.name = NULL;
                store_flush(request->manager->store, on_event_stored, request);
                return;
        }

        if (result < 0)
                reply_with_error(request->call, error);
        else
                reply_with_results(request);

        if (request->free_data)
                request->free_data(request->data);

        g_ptr_array_remove_fast(request->manager->requests, request);
        sd_bus_slot_unref(request->question);
        sd_bus_message_unref(request->call);
        g_free(request->battery_name);
        g_free(request);
}

static G_GNUC_PRINTF(3, 4) int refuse(Request *request, int code, const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        g_autoptr(GError) error = g_error_new_valist(errno_quark(), -code, format, arguments);
        va_end(arguments);

        request_finish(request, code, error);
        return 0;
}

static int proceed(Request *request) {
        Battery *battery = manager_find_battery(request->manager, request->battery_name);
        g_autoptr(GError) error = NULL;

        if (!battery && request->battery_name[0])
                return refuse(request, -ENODEV, "The battery is no longer configured");

        int r = request->function(request, battery, &error);
        if (r < 0)
                return refuse(request, r, "%s", error ? error->message : g_strerror(-r));

        return 0;
}

static char *name_question(const Request *request) {
        uint64_t cookie = 0;

        (void) sd_bus_message_get_cookie(request->call, &cookie);
        return g_strdup_printf("%s-%" G_GUINT64_FORMAT, sd_bus_message_get_sender(request->call), cookie);
}

/* Our timeout is unknown to polkit, whose dialog would stay up, and to the bus, which counts the call. */
static void withdraw_question(const Request *request) {
        g_autofree char *name = name_question(request);

        (void) sd_bus_call_method_async(request->manager->bus, NULL, POLKIT_AUTHORITY,
                                        "CancelCheckAuthorization", NULL, NULL, "s", name);
}

static int on_polkit_answer(sd_bus_message *answer, void *userdata, sd_bus_error *unused) {
        const sd_bus_error *error = sd_bus_message_get_error(answer);
        Request *request = userdata;
        int authorised, may_authenticate;

        request->question = sd_bus_slot_unref(request->question);

        if (sd_bus_error_has_name(error, SD_BUS_ERROR_NO_REPLY))
                withdraw_question(request);

        if (sd_bus_error_has_names(error, SD_BUS_ERROR_SERVICE_UNKNOWN, SD_BUS_ERROR_NAME_HAS_NO_OWNER))
                return refuse(request, -EACCES,
                              "Only root may change this, since polkit is not running; use sudo, or install "
                              "polkitd");
        if (error || sd_bus_message_enter_container(answer, 'r', "bba{ss}") < 0 ||
            sd_bus_message_read(answer, "bb", &authorised, &may_authenticate) < 0)
                return refuse(request, -EACCES, "polkit gave no answer (%s); try again, or use sudo",
                              error ? error->name : "garbled");
        if (!authorised)
                return refuse(request, may_authenticate ? -ENOKEY : -EACCES,
                              "polkit does not allow %s%s; use sudo, or grant that action", request->action,
                              may_authenticate ? " without a password" : "");

        return proceed(request);
}

static int ask_polkit(Request *request) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *question = NULL;
        g_autofree char *name = name_question(request);
        sd_bus *bus = request->manager->bus;

        int r = sd_bus_message_new_method_call(bus, &question, POLKIT_AUTHORITY, "CheckAuthorization");
        if (r >= 0)
                r = sd_bus_message_append(question, "(sa{sv})sa{ss}us", "system-bus-name", 1, "name", "s",
                                          sd_bus_message_get_sender(request->call), request->action, 0,
                                          sd_bus_message_get_allow_interactive_authorization(request->call) >
                                                          0
                                                  ? POLKIT_ALLOW_INTERACTION
                                                  : 0,
                                          name);
        if (r >= 0)
                r = sd_bus_call_async(bus, &request->question, question, on_polkit_answer, request,
                                      POLKIT_TIMEOUT_USEC);

        return r < 0 ? refuse(request, -EACCES, "Cannot ask polkit: %s", g_strerror(-r)) : 0;
}

static bool is_privileged(uint32_t uid) {
        return uid == 0 || uid == geteuid();
}

/* A request counts once its user is known. */
static bool is_over_quota(const Manager *manager, uint32_t uid) {
        unsigned n_all = 0, n_own = 0;

        for (unsigned i = 0; i < manager->requests->len; i++) {
                const Request *request = manager->requests->pdata[i];

                n_all += !is_privileged(request->uid);
                n_own += request->uid == uid;
        }

        return n_all > UNPRIVILEGED_REQUESTS_MAX || n_own > REQUESTS_PER_USER_MAX;
}

static int on_uid(sd_bus_message *answer, void *userdata, sd_bus_error *unused) {
        Request *request = userdata;

        request->question = sd_bus_slot_unref(request->question);

        if (sd_bus_message_is_method_error(answer, NULL) ||
            sd_bus_message_read(answer, "u", &request->uid) < 0)
                return refuse(request, -EACCES,
                              "The bus cannot say who is calling; stay connected until the answer comes");

        if (is_privileged(request->uid))
                return proceed(request);
        if (is_over_quota(request->manager, request->uid))
                return refuse(request, -EBUSY, TOO_MANY);
        if (!user_is_within_rate(&request->manager->request_rates, request->uid))
                return refuse(request, -EBUSY,
                              "Too many requests in a short time; make at most 20 a second");

        return request->action ? ask_polkit(request) : proceed(request);
}

static unsigned count_from(const Manager *manager, const char *sender) {
        unsigned n = 0;

        for (unsigned i = 0; i < manager->requests->len; i++)
                n += g_strcmp0(sd_bus_message_get_sender(((Request *) manager->requests->pdata[i])->call),
                               sender) == 0;

        return n;
}

static int start(sd_bus_message *call, Manager *manager, const char *battery_name, const char *action,
                 RequestFunction function, sd_bus_error *error) {
        const char *sender = sd_bus_message_get_sender(call);

        if (count_from(manager, sender) >= REQUESTS_PER_CALLER_MAX)
                return sd_bus_error_set(error, SD_BUS_ERROR_LIMITS_EXCEEDED, TOO_MANY);

        int r = call_check_size(call, error);
        if (r < 0)
                return r;

        g_autofree Request *request = g_new(Request, 1);
        *request = (Request){ .manager = manager, .action = action, .function = function };

        r = sd_bus_call_method_async(manager->bus, &request->question, "org.freedesktop.DBus",
                                     "/org/freedesktop/DBus", "org.freedesktop.DBus",
                                     "GetConnectionUnixUser", on_uid, request, "s", sender);
        if (r < 0)
                return r;

        request->call = sd_bus_message_ref(call);
        request->battery_name = g_strdup(battery_name);
        g_ptr_array_add(manager->requests, g_steal_pointer(&request));
        return 1;
}

int request_start(sd_bus_message *call, Battery *battery, const char *action, RequestFunction function,
                  sd_bus_error *error) {
        return start(call, battery->manager, battery->config->name, action, function, error);
}

int request_start_for_daemon(sd_bus_message *call, Manager *manager, const char *action,
                             RequestFunction function, sd_bus_error *error) {
        return start(call, manager, "", action, function, error);
}

static int run_work(Gauge *gauge, void *data, GError **error) {
        Request *request = data;

        return request->work(gauge, request->data, error);
}

int request_submit(Request *request, Battery *battery, GaugeWork work) {
        request->work = work;
        gauge_submit(battery->gauge, run_work, request_finish, request);
        return 0;
}

static void on_saved(void *data) {
        Request *request = data;
        Battery *battery = manager_find_battery(request->manager, request->battery_name);

        if (battery && !request->manager->stopping)
                request_submit(request, battery, request->work);
        else
                refuse(request, -ECANCELED, "The battery is being taken out of service");
}

int request_save_and_submit(Request *request, GaugeWork work) {
        request->work = work;
        checkpoint_start(request->manager, on_saved, request);
        return 0;
}

static int run_store_work(sqlite3 *db, void *data, GError **error) {
        Request *request = data;

        return request->store_work(db, request->data, error);
}

int request_store(Request *request, StoreWork work) {
        request->store_work = work;
        store_submit(request->manager->store, STORE_WRITE, run_store_work, request_finish, request);
        return 0;
}

void *request_attach(Request *request, void *data, GDestroyNotify free_data, ResultFunction append_results) {
        request->data = data;
        request->free_data = free_data;
        request->append_results = append_results;
        return data;
}

int append_traffic(sd_bus_message *reply, const void *act) {
        return sd_bus_message_append_strv(reply, (char **) ((const FinalAct *) act)->traffic->pdata);
}

void requests_cancel(Manager *manager) {
        for (unsigned i = manager->requests->len; i-- > 0;) {
                Request *request = manager->requests->pdata[i];

                if (request->question)
                        refuse(request, -ECANCELED, "gauged is stopping");
        }
}
