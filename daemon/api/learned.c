#include "common/dbus-names.h"
#include "common/text-file.h"
#include "daemon/api/interfaces.h"
#include "daemon/api/limits.h"
#include "daemon/api/request.h"
#include "daemon/manager.h"
#include "daemon/worker/learned-jobs.h"

#define SET_SIGNATURE "xxsssdda{sq}"
#define CYCLES_MAX 1e6

typedef struct ListCall {
        LearnedList list; /* first, since it is the store's data */
        sd_bus_message *call;
} ListCall;

static int append_set(sd_bus_message *reply, const LearnedSet *set) {
        g_autofree char *reason = text_printable(set->reason), *pack = text_printable(set->pack),
                        *model = text_printable(set->model);
        const Learned *learned = &set->learned;

        int r = sd_bus_message_open_container(reply, 'r', SET_SIGNATURE);
        if (r >= 0)
                r = sd_bus_message_append(reply, "xxsssdd", set->number, set->time.realtime_usec, reason,
                                          pack, model, (double) learned->cycles_percent / 100,
                                          (double) learned->full_capacity_nah / (double) MILLI);
        if (r >= 0)
                r = sd_bus_message_open_container(reply, 'a', "{sq}");
        for (LearnedWord i = 0; i < LEARNED_COUNT && r >= 0; i++)
                if (learned->present & BIT(i))
                        r = sd_bus_message_append(reply, "{sq}", learned_word_names[i], learned->words[i]);
        if (r >= 0)
                r = sd_bus_message_close_container(reply);

        return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int reply_with_sets(sd_bus_message *call, const GArray *sets) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *reply = NULL;

        int r = sd_bus_message_new_method_return(call, &reply);
        if (r >= 0)
                r = sd_bus_message_open_container(reply, 'a', "(" SET_SIGNATURE ")");
        for (unsigned i = 0; i < sets->len && r >= 0; i++)
                r = append_set(reply, &g_array_index(sets, LearnedSet, i));
        if (r >= 0)
                r = sd_bus_message_close_container(reply);

        return r < 0 ? r : sd_bus_send(NULL, reply, NULL);
}

static void on_listed(void *data, int result, const GError *error) {
        g_autofree ListCall *c = data;

        if (result < 0)
                reply_with_error(c->call, error);
        else if ((result = reply_with_sets(c->call, c->list.sets)) < 0)
                sd_bus_reply_method_errno(c->call, result, NULL);

        query_release(c->call);
        g_array_unref(c->list.sets);
        g_free(c->list.battery);
}

static int method_list(sd_bus_message *call, void *userdata, sd_bus_error *error) {
        Battery *battery = userdata;

        int r = query_admit(call, error);
        if (r < 0)
                return r;

        ListCall c = { { g_strdup(battery->config->name), g_array_new(FALSE, FALSE, sizeof(LearnedSet)) },
                       call };

        store_submit(battery->manager->store, STORE_READ, learned_sets_list, on_listed,
                     g_memdup2(&c, sizeof(c)));
        return 1;
}

static LearnedJob *attach_job(Request *request) {
        return request_attach(request, g_new0(LearnedJob, 1), g_free, NULL);
}

static int save(Request *request, Battery *battery, GError **error) {
        request->change = event_make(EVENT_CHANGE, "learned-save", "saved the learned parameters");
        return request_submit(request, battery, learned_job_save);
}

static int restore(Request *request, Battery *battery, GError **error) {
        LearnedJob *job = attach_job(request);

        int r = sd_bus_message_read(request->call, "x", &job->set.number);
        if (r < 0)
                return r;

        request->change = event_make(EVENT_CHANGE, "learned-restore", "restored learned parameters");
        return request_submit(request, battery, learned_job_restore);
}

static int forget(Request *request, Battery *battery, GError **error) {
        request->change = event_make(EVENT_CHANGE, "learned-forget", "deleted the learned parameters");
        return request_submit(request, battery, learned_job_forget);
}

static int read_words(sd_bus_message *call, Learned *learned, GError **error) {
        const char *name;
        uint16_t word;

        int r = sd_bus_message_enter_container(call, 'a', "{sq}");

        while (r >= 0 && (r = sd_bus_message_read(call, "{sq}", &name, &word)) > 0) {
                int index = word_parse(name, learned_word_names, error);
                if (index < 0)
                        return index;

                learned->words[index] = word;
                learned->present |= BIT(index);
        }

        return r < 0 ? r : sd_bus_message_exit_container(call);
}

static int import(Request *request, Battery *battery, GError **error) {
        LearnedJob *job = attach_job(request);
        const char *pack, *model;
        double cycles;
        int any_pack;

        int r = sd_bus_message_read(request->call, "ssd", &pack, &model, &cycles);
        if (r >= 0)
                r = read_words(request->call, &job->set.learned, error);
        if (r >= 0)
                r = sd_bus_message_read(request->call, "b", &any_pack);
        if (r < 0)
                return r;

        if (!(cycles >= 0 && cycles <= CYCLES_MAX))
                return error_set(error, -ERANGE, "%g is no count of cycles", cycles);
        if (g_strlcpy(job->set.pack, pack, sizeof(job->set.pack)) >= sizeof(job->set.pack) ||
            g_strlcpy(job->set.model, model, sizeof(job->set.model)) >= sizeof(job->set.model))
                return error_set(error, -EINVAL,
                                 "The pack or the model is too long; give them as they were exported");

        job->set.learned.cycles_percent = llround(cycles * 100);
        job->any_pack = any_pack;
        request->change =
                event_make(EVENT_CHANGE, "learned-import", "imported learned parameters of %s", pack);
        return request_submit(request, battery, learned_job_import);
}

DEFINE_REQUEST_METHOD(save, ACTION_CHANGE_SETTINGS)
DEFINE_REQUEST_METHOD(restore, ACTION_CHANGE_SETTINGS)
DEFINE_REQUEST_METHOD(forget, ACTION_IRREVERSIBLE)
DEFINE_REQUEST_METHOD(import, ACTION_CHANGE_SETTINGS)

static const sd_bus_vtable learned_vtable[] = {
        SD_BUS_VTABLE_START(0),
        PROPERTY("Model", "s", text, STATUS(model)),
        PROPERTY("Restorable", "b", bool, STATUS(restorable)),
        SD_BUS_METHOD_WITH_ARGS("List", SD_BUS_NO_ARGS, SD_BUS_RESULT("a(" SET_SIGNATURE ")", sets),
                                method_list, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("Save", NULL, NULL, method_save, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("Restore", SD_BUS_ARGS("x", number), SD_BUS_NO_RESULT, method_restore,
                                SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("Forget", NULL, NULL, method_forget, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS(
                "Import", SD_BUS_ARGS("s", pack, "s", model, "d", cycles, "a{sq}", words, "b", any_pack),
                SD_BUS_NO_RESULT, method_import, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_VTABLE_END,
};

const Interface learned_interface = { GAUGED_NAME ".Learned", learned_vtable };
