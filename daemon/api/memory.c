#include "common/dbus-names.h"
#include "common/text-file.h"
#include "daemon/api/interfaces.h"
#include "daemon/api/request.h"
#include "daemon/api/words.h"
#include "daemon/worker/memory-jobs.h"

static int append_status(sd_bus_message *reply, const void *data) {
        const NvStatus *status = &((const MemoryJob *) data)->status;

        int r = message_append_words(reply, &status->shadow);
        return r < 0 ? r : sd_bus_message_append(reply, "iu", status->copies_left, status->locks);
}

static int append_traffic_and_backup(sd_bus_message *reply, const void *data) {
        g_autofree char *backup = text_printable(((const FinalAct *) data)->backup ?: "");

        int r = append_traffic(reply, data);
        return r < 0 ? r : sd_bus_message_append(reply, "s", backup);
}

static int read_memory(Request *request, Battery *battery, GError **error) {
        request_attach(request, g_new0(MemoryJob, 1), g_free, append_status);
        return request_submit(request, battery, memory_job_read);
}

static int try_settings(Request *request, Battery *battery, GError **error) {
        MemoryJob *job = request_attach(request, g_new0(MemoryJob, 1), g_free, NULL);

        int r = message_read_words(request->call, &job->settings, error);
        if (r < 0)
                return r;

        request->change = event_make(EVENT_CHANGE, "nv-try", "put settings into shadow RAM");
        return request_save_and_submit(request, memory_job_try);
}

static int revert(Request *request, Battery *battery, GError **error) {
        request->change = event_make(EVENT_CHANGE, "nv-revert", "brought the stored settings back");
        return request_save_and_submit(request, memory_job_revert);
}

static int commit(Request *request, Battery *battery, GError **error) {
        const char *confirmation;
        Image settings = {};
        int dry_run;

        int r = message_read_words(request->call, &settings, error);
        if (r >= 0)
                r = sd_bus_message_read(request->call, "sb", &confirmation, &dry_run);
        if (r < 0)
                return r;

        MemoryJob *job = request_attach(request, final_act_new(sizeof(*job), confirmation, dry_run),
                                        final_act_free, append_traffic_and_backup);

        job->settings = settings;
        if (!dry_run)
                request->change = event_make(EVENT_CHANGE, "nv-commit", "wrote the nonvolatile memory");
        return request_save_and_submit(request, memory_job_commit);
}

static int lock(Request *request, Battery *battery, GError **error) {
        const char *confirmation;
        uint32_t locks;
        int dry_run;

        int r = sd_bus_message_read(request->call, "usb", &locks, &confirmation, &dry_run);
        if (r < 0)
                return r;

        MemoryJob *job = request_attach(request, final_act_new(sizeof(*job), confirmation, dry_run),
                                        final_act_free, append_traffic);

        job->locks = locks;
        if (!dry_run)
                request->change = event_make(EVENT_CHANGE, "nv-lock", "set the locks %02Xh for good", locks);
        return request_save_and_submit(request, memory_job_lock);
}

DEFINE_REQUEST_METHOD(read_memory, ACTION_NONE)
DEFINE_REQUEST_METHOD(try_settings, ACTION_IRREVERSIBLE)
DEFINE_REQUEST_METHOD(revert, ACTION_IRREVERSIBLE)
DEFINE_REQUEST_METHOD(commit, ACTION_IRREVERSIBLE)
DEFINE_REQUEST_METHOD(lock, ACTION_IRREVERSIBLE)

static const sd_bus_vtable memory_vtable[] = {
        SD_BUS_VTABLE_START(0),
        SD_BUS_METHOD_WITH_ARGS("Read", SD_BUS_NO_ARGS,
                                SD_BUS_RESULT("a{qq}", words, "i", writes_left, "u", locks),
                                method_read_memory, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("Try", SD_BUS_ARGS("a{qq}", words), SD_BUS_NO_RESULT, method_try_settings,
                                SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("Revert", NULL, NULL, method_revert, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("Commit", SD_BUS_ARGS("a{qq}", words, "s", confirmation, "b", dry_run),
                                SD_BUS_RESULT("as", traffic, "s", backup), method_commit,
                                SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("Lock", SD_BUS_ARGS("u", locks, "s", confirmation, "b", dry_run),
                                SD_BUS_RESULT("as", traffic), method_lock, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_VTABLE_END,
};

const Interface memory_interface = { GAUGED_NAME ".Memory", memory_vtable, CAPABILITY_NONVOLATILE };
