#include "daemon/manager.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "common/dbus-names.h"
#include "daemon/api/history.h"
#include "daemon/api/interfaces.h"
#include "daemon/api/request.h"

/* A pipe could hold up the store for as long as its reader likes. The descriptor lives as long as the call.
 */
static int backup(Request *request, Battery *none, GError **error) {
        struct stat status;
        int fd;

        int r = sd_bus_message_read(request->call, "h", &fd);
        if (r < 0)
                return r;
        if (fstat(fd, &status) < 0 || !S_ISREG(status.st_mode) || status.st_size != 0 ||
            (fcntl(fd, F_GETFL) & O_ACCMODE) == O_RDONLY || (fcntl(fd, F_GETFL) & O_APPEND))
                return error_set(
                        error, -EINVAL,
                        "A backup needs an empty regular file that is open for writing, without O_APPEND");

        store_backup(request->manager->store, fd, request_finish, request);
        return 0;
}

static int method_backup(sd_bus_message *call, void *manager, sd_bus_error *error) {
        return request_start_for_daemon(call, manager, ACTION_CHANGE_SETTINGS, backup, error);
}

static void on_ready_to_sleep(void *request) {
        request_finish(request, 0, NULL);
}

static int prepare_for_sleep(Request *request, Battery *none, GError **error) {
        int starts;

        int r = sd_bus_message_read(request->call, "b", &starts);
        if (r < 0)
                return r;

        if (starts)
                manager_go_down(request->manager, on_ready_to_sleep, request);
        else {
                manager_resume(request->manager);
                request_finish(request, 0, NULL);
        }

        return 0;
}

static int method_prepare_for_sleep(sd_bus_message *call, void *manager, sd_bus_error *error) {
        return request_start_for_daemon(call, manager, ACTION_CONTROL_CHARGING, prepare_for_sleep, error);
}

static PROPERTY_GETTER(get_version) {
        return sd_bus_message_append(reply, "s", GAUGED_VERSION);
}

static const sd_bus_vtable manager_vtable[] = {
        SD_BUS_VTABLE_START(0),
        SD_BUS_PROPERTY("Version", "s", get_version, 0, SD_BUS_VTABLE_PROPERTY_CONST),
        PROPERTY("StoreProblem", "s", text, offsetof(Manager, store_problem)),
        SD_BUS_METHOD_WITH_ARGS("GetEvents",
                                SD_BUS_ARGS("s", subject, "x", since_usec, "x", until_usec, "x", after),
                                SD_BUS_RESULT("a(" EVENT_SIGNATURE ")", events, "x", next),
                                method_get_events, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("Backup", SD_BUS_ARGS("h", file), SD_BUS_NO_RESULT, method_backup,
                                SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("PrepareForSleep", SD_BUS_ARGS("b", starts), SD_BUS_NO_RESULT,
                                method_prepare_for_sleep, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_VTABLE_END,
};

const Interface manager_interface = { GAUGED_NAME ".Manager", manager_vtable };
