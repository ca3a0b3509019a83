#pragma once

/* A method call that changes something. Root and the daemon's own user may; others if polkit says so. All
 * the asking is asynchronous, so a slow polkit holds up nobody else. */

#include <systemd/sd-bus.h>

#include "daemon/battery.h"

#define ACTION_NONE NULL /* for what only reads */
#define ACTION_CHANGE_SETTINGS "org.gauged.change-settings"
#define ACTION_CONTROL_CHARGING "org.gauged.control-charging"
#define ACTION_AUTHENTICATE "org.gauged.authenticate-packs"
#define ACTION_USE_LINK "org.gauged.use-link"
#define ACTION_IRREVERSIBLE "org.gauged.irreversible"

typedef struct Request Request;

/* Reads the arguments and starts the work, at whose end stands request_finish(); unless it fails here. */
typedef int (*RequestFunction)(Request *request, Battery *battery, GError **error);

/* Adds the results of work that succeeded to the reply. */
typedef int (*ResultFunction)(sd_bus_message *reply, const void *data);

struct Request {
        sd_bus_message *call;
        Event change; /* recorded if it succeeds and this has a name */
        void *data;   /* for the work */
        GDestroyNotify free_data;
        ResultFunction append_results;

        Manager *manager;
        char *battery_name; /* it may be gone by the time that the answer comes */
        const char *action;
        RequestFunction function;
        GaugeWork work;
        StoreWork store_work;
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

/* The same once everything is on the disk, for work that may cut the power or lose what was learned. */
int request_save_and_submit(Request *request, GaugeWork work);

/* Runs 'work' in the store with the request's data, and finishes. */
int request_store(Request *request, StoreWork work);

/* Yields 'data', which the request now owns. 'append_results' may be NULL. */
void *request_attach(Request *request, void *data, GDestroyNotify free_data, ResultFunction append_results);

/* A ResultFunction for a FinalAct. */
int append_traffic(sd_bus_message *reply, const void *act);

/* Refuses those that still wait to be authorised. */
void requests_cancel(Manager *manager);

/* Answers a call with an error of ours. */
void reply_with_error(sd_bus_message *call, const GError *error);

/* Takes a boolean. It is here because the UPower service has it too. */
int enable_charge_limit(Request *request, Battery *battery, GError **error);
