#include "common/dbus-names.h"
#include "common/text-file.h"
#include "daemon/api/interfaces.h"
#include "daemon/api/request.h"
#include "daemon/api/words.h"
#include "daemon/worker/plain-jobs.h"

static int append_image(sd_bus_message *reply, const void *image) {
        return message_append_words(reply, image);
}

static int read_registers(Request *request, Battery *battery, GError **error) {
        request_attach(request, g_new0(Image, 1), g_free, append_image);
        return request_submit(request, battery, job_read_registers);
}

static int write_register(Request *request, Battery *battery, GError **error) {
        WriteJob *job = request_attach(request, g_new0(WriteJob, 1), g_free, NULL);

        int r = sd_bus_message_read(request->call, "qq", &job->address, &job->word);
        if (r < 0)
                return r;
        if (job->address >= REGISTER_COUNT)
                return error_set(error, -EINVAL, "%Xh is beyond the last register, 1FFh", job->address);

        request->change = event_make(EVENT_CHANGE, "register", "wrote %04Xh to register %03Xh", job->word,
                                     job->address);
        return request_submit(request, battery, job_write_register);
}

static int append_inspection(sd_bus_message *reply, const void *data) {
        const Inspection *inspection = data;

        int r = property_get_map(NULL, NULL, NULL, NULL, reply, (void *) &inspection->values, NULL);
        if (r >= 0)
                r = sd_bus_message_open_container(reply, 'a', "{ss}");

        for (size_t i = 0; i < IDENTITY_TEXTS && r >= 0; i++) {
                g_autofree char *text = text_printable(inspection->texts[i]);

                if (*text)
                        r = sd_bus_message_append(reply, "{ss}", identity_text_names[i], text);
        }

        return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int inspect(Request *request, Battery *battery, GError **error) {
        request_attach(request, g_new0(Inspection, 1), g_free, append_inspection);
        return request_submit(request, battery, job_inspect);
}

DEFINE_REQUEST_METHOD(read_registers, ACTION_NONE)
DEFINE_REQUEST_METHOD(write_register, ACTION_IRREVERSIBLE)
DEFINE_REQUEST_METHOD(inspect, ACTION_NONE)

static const sd_bus_vtable registers_vtable[] = {
        SD_BUS_VTABLE_START(0),
        SD_BUS_METHOD_WITH_ARGS("Read", SD_BUS_NO_ARGS, SD_BUS_RESULT("a{qq}", words), method_read_registers,
                                SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("Write", SD_BUS_ARGS("q", address, "q", word), SD_BUS_NO_RESULT,
                                method_write_register, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("Inspect", SD_BUS_NO_ARGS, SD_BUS_RESULT("a{sd}", values, "a{ss}", identity),
                                method_inspect, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_VTABLE_END,
};

const Interface registers_interface = { GAUGED_NAME ".Registers", registers_vtable };
