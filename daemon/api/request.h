#pragma once

/* A method call that changes something. Root and the daemon's own user may; others if polkit says so. All
 * the asking is asynchronous, so a slow polkit holds up nobody else. */

#include <systemd/sd-bus.h>

#include "daemon/battery.h"

#define ACTION_NONE NULL /* for what only reads */
#define ACTION_CHANGE_SETTINGS "org.gauged.change-settings"
#define ACTION_CONTROL_CHARGING "org.gauged.control-charging"
#define ACTION_IRREVERSIBLE "org.gauged.irreversible"

typedef struct Request Request;

/* Reads the arguments and starts the work, at whose end stands request_finish(); unless it fails here. */
typedef int (*RequestFunction)(Request *request, Battery *battery, GError **error);

struct Request {
        sd_bus_message *call;
        Event change; /* recorded if it succeeds and this has a name */
        void *data;   /* for the work */
        GDestroyNotify free_data;

        Manager *manager;
        char *battery_name; /* it may be gone by the time that the answer comes */
        const char *action;
        RequestFunction function;
        GaugeWork work;
        sd_bus_slot *question;
        uint32_t uid;
};

/* For a method handler to return. */
int request_start(sd_bus_message *call, Battery *battery, const char *action, RequestFunction function,
                  sd_bus_error *error);

/* The same for what concerns no battery; the function gets NULL. */
int request_start_for_daemon(sd_bus_message *call, Manager *manager, const char *action,
                             RequestFunction function, sd_bus_error *error);

/* Defines method_FUNCTION, a handler for a vtable whose userdata is the Battery. */
#define DEFINE_REQUEST_METHOD(function, action)                                                             \
        static int method_##function(sd_bus_message *call, void *battery, sd_bus_error *error) {            \
                return request_start(call, battery, action, function, error);                               \
        }

/* A DoneFunction: answers the caller and frees the request, which is 'data'. */
void request_finish(void *data, int result, const GError *error);

/* Runs 'work' on the battery's bus with the request's data, and finishes. */
int request_submit(Request *request, Battery *battery, GaugeWork work);

/* Refuses those that still wait to be authorised. */
void requests_cancel(Manager *manager);

/* Answers a call with an error of ours. */
void reply_with_error(sd_bus_message *call, const GError *error);

/* Takes a boolean. It is here because the UPower service has it too. */
int enable_charge_limit(Request *request, Battery *battery, GError **error);
