#include <fcntl.h>
#include <systemd/sd-daemon.h>

#include "common/dbus-names.h"
#include "daemon/api/interfaces.h"
#include "daemon/api/request.h"
#include "daemon/worker/link-jobs.h"

#define LINK(member) STATUS(reading.link.member)

#define WORD_SIZE_MAX 32
#define SECONDS_MAX 3600

static LinkJob *attach_job(Request *request, ResultFunction append_results) {
        return request_attach(request, link_job_new(), link_job_free, append_results);
}

static int read_word(Request *request, LinkJob *job) {
        const char *word;

        int r = sd_bus_message_read(request->call, "s", &word);
        if (r < 0)
                return r;

        job->words = g_new0(char *, 2);
        job->words[0] = g_strndup(word, WORD_SIZE_MAX);
        return 0;
}

static int read_seconds(Request *request, LinkJob *job, GError **error) {
        int r = sd_bus_message_read(request->call, "u", &job->seconds);
        if (r >= 0 && (job->seconds < 1 || job->seconds > SECONDS_MAX))
                return error_set(error, -ERANGE, "Give a time from 1 s to an hour");

        return r;
}

static int command(Request *request, Battery *battery, GError **error) {
        LinkJob *job = attach_job(request, NULL);

        int r = read_word(request, job);
        if (r < 0)
                return r;

        request->change = event_make(EVENT_CHANGE, "case", "sent the case the command '%s'", job->words[0]);
        return request_submit(request, battery, link_job_command);
}

static int set_pin(Request *request, Battery *battery, GError **error) {
        LinkJob *job = attach_job(request, NULL);

        int r = sd_bus_message_read(request->call, "u", &job->number);
        if (r >= 0)
                r = read_word(request, job);

        return r < 0 ? r : request_submit(request, battery, link_job_set_pin);
}

static int set_case_pins(Request *request, Battery *battery, GError **error) {
        g_autoptr(GStrvBuilder) modes = g_strv_builder_new();
        const char *mode;

        /* One too many is enough to be refused. */
        int r = sd_bus_message_enter_container(request->call, 'a', "s");
        for (unsigned n = 0;
             r >= 0 && n <= PIN_COUNT && (r = sd_bus_message_read(request->call, "s", &mode)) > 0; n++) {
                g_autofree char *word = g_strndup(mode, WORD_SIZE_MAX);

                g_strv_builder_add(modes, word);
        }

        attach_job(request, NULL)->words = g_strv_builder_end(modes);
        return r < 0 ? r : request_submit(request, battery, link_job_set_case_pins);
}

static int enter_uart(Request *request, Battery *battery, GError **error) {
        LinkJob *job = attach_job(request, NULL);

        int r = sd_bus_message_read(request->call, "u", &job->number);
        if (r >= 0)
                r = read_word(request, job);
        if (r >= 0)
                r = read_seconds(request, job, error);

        /* No event: its flush could take longer than the half second of silence that ends the mode. */
        return r < 0 ? r : request_submit(request, battery, link_job_enter_uart);
}

static int leave_uart(Request *request, Battery *battery, GError **error) {
        return request_submit(request, battery, link_job_leave_uart);
}

static int send_message(Request *request, Battery *battery, GError **error) {
        Packet *packet = &attach_job(request, NULL)->packet;
        const void *bytes;

        int r = sd_bus_message_read_array(request->call, 'y', &bytes, &packet->size);
        if (r < 0)
                return r;
        if (packet->size < 1 || packet->size > PACKET_SIZE_MAX)
                return error_set(error, -ERANGE, "A message has 1 to %d bytes; send more as a bulk transfer",
                                 PACKET_SIZE_MAX);

        memcpy(packet->bytes, bytes, packet->size);
        return request_submit(request, battery, link_job_send);
}

static int append_packets(sd_bus_message *reply, const void *data) {
        const GArray *packets = ((const LinkJob *) data)->packets;

        int r = sd_bus_message_open_container(reply, 'a', "ay");
        for (unsigned i = 0; i < packets->len && r >= 0; i++)
                r = sd_bus_message_append_array(reply, 'y', g_array_index(packets, Packet, i).bytes,
                                                g_array_index(packets, Packet, i).size);

        return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int receive_messages(Request *request, Battery *battery, GError **error) {
        if (!sd_bus_message_get_expect_reply(request->call))
                return error_set(error, -EINVAL, "The messages would be lost without a reply");

        attach_job(request, append_packets);
        return request_submit(request, battery, link_job_receive);
}

static int append_transferred(sd_bus_message *reply, const void *data) {
        return sd_bus_message_append(reply, "t", (uint64_t) ((const LinkJob *) data)->transferred);
}

/* Only a socket can be used without any risk of blocking the bus's thread. */
static int read_socket(Request *request, LinkJob *job, GError **error) {
        int fd;

        int r = sd_bus_message_read(request->call, "h", &fd);
        if (r < 0)
                return r;
        if (sd_is_socket(fd, AF_UNIX, SOCK_STREAM, 0) <= 0)
                return error_set(error, -EINVAL, "Pass one end of a socketpair() of type SOCK_STREAM");

        job->fd = fcntl(fd, F_DUPFD_CLOEXEC, 3);
        return job->fd < 0 ? -errno : 0;
}

static int send_stream(Request *request, Battery *battery, GError **error) {
        int r = read_socket(request, attach_job(request, append_transferred), error);

        return r < 0 ? r : request_submit(request, battery, link_job_send_stream);
}

static int receive_stream(Request *request, Battery *battery, GError **error) {
        LinkJob *job = attach_job(request, append_transferred);

        int r = read_socket(request, job, error);
        if (r >= 0)
                r = read_seconds(request, job, error);

        return r < 0 ? r : request_submit(request, battery, link_job_receive_stream);
}

static int cancel(Request *request, Battery *battery, GError **error) {
        gauge_cancel_transfer(battery->gauge);
        request_finish(request, 0, NULL);
        return 0;
}

static int append_moisture(sd_bus_message *reply, const void *data) {
        const Moisture *moisture = &((const LinkJob *) data)->moisture;

        return sd_bus_message_append(reply, "sd", moisture->verdict,
                                     value_to_double(moisture->resistance_ohm, UNIT));
}

static int measure_moisture(Request *request, Battery *battery, GError **error) {
        attach_job(request, append_moisture);
        return request_submit(request, battery, link_job_measure_moisture);
}

DEFINE_REQUEST_METHOD(command, ACTION_USE_LINK)
DEFINE_REQUEST_METHOD(set_pin, ACTION_USE_LINK)
DEFINE_REQUEST_METHOD(set_case_pins, ACTION_USE_LINK)
DEFINE_REQUEST_METHOD(enter_uart, ACTION_USE_LINK)
DEFINE_REQUEST_METHOD(leave_uart, ACTION_USE_LINK)
DEFINE_REQUEST_METHOD(send_message, ACTION_USE_LINK)
DEFINE_REQUEST_METHOD(receive_messages, ACTION_USE_LINK)
DEFINE_REQUEST_METHOD(send_stream, ACTION_USE_LINK)
DEFINE_REQUEST_METHOD(receive_stream, ACTION_USE_LINK)
DEFINE_REQUEST_METHOD(cancel, ACTION_USE_LINK)
DEFINE_REQUEST_METHOD(measure_moisture, ACTION_USE_LINK)

static const sd_bus_vtable link_vtable[] = {
        SD_BUS_VTABLE_START(0),
        PROPERTY("State", "s", literal, LINK(state)),
        PROPERTY("Connected", "b", bool, LINK(connected)),
        PROPERTY("Problem", "s", literal, STATUS(details.link.problem)),
        PROPERTY("CasePercentage", "d", value, LINK(case_percentage)),
        PROPERTY("CaseFlat", "b", bool, LINK(case_is_flat)),
        PROPERTY("RefusedRequests", "as", names, LINK(refusals)),
        PROPERTY("Pins", "as", names, LINK(pins)),
        PROPERTY("CasePins", "as", names, LINK(case_pins)),
        PROPERTY("MessagesWaiting", "u", uint32, STATUS(details.link.messages_waiting)),
        PROPERTY("Transfer", "s", literal, STATUS(details.link.transfer)),
        PROPERTY("TransferredBytes", "t", uint64, STATUS(details.link.transferred)),
        PROPERTY("Wet", "b", bool, LINK(is_wet)),
        PROPERTY("MoistureThresholdOhms", "d", value, LINK(moisture_threshold_ohm)),
        PROPERTY("Watchdog", "s", literal, LINK(watchdog)),
        PROPERTY("BootCause", "s", literal, LINK(boot_cause)),
        PROPERTY("LastReset", "s", literal, LINK(last_reset)),
        SD_BUS_METHOD_WITH_ARGS("Command", SD_BUS_ARGS("s", command), SD_BUS_NO_RESULT, method_command,
                                SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("SetPin", SD_BUS_ARGS("u", pin, "s", mode), SD_BUS_NO_RESULT, method_set_pin,
                                SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("SetCasePins", SD_BUS_ARGS("as", modes), SD_BUS_NO_RESULT,
                                method_set_case_pins, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("EnterUart", SD_BUS_ARGS("u", channel, "s", direction, "u", seconds),
                                SD_BUS_NO_RESULT, method_enter_uart, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("LeaveUart", NULL, NULL, method_leave_uart, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("Send", SD_BUS_ARGS("ay", message), SD_BUS_NO_RESULT, method_send_message,
                                SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("Receive", SD_BUS_NO_ARGS, SD_BUS_RESULT("aay", messages),
                                method_receive_messages, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("SendStream", SD_BUS_ARGS("h", socket), SD_BUS_RESULT("t", bytes),
                                method_send_stream, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("ReceiveStream", SD_BUS_ARGS("h", socket, "u", seconds),
                                SD_BUS_RESULT("t", bytes), method_receive_stream,
                                SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD("Cancel", NULL, NULL, method_cancel, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_METHOD_WITH_ARGS("MeasureMoisture", SD_BUS_NO_ARGS, SD_BUS_RESULT("s", verdict, "d", ohms),
                                method_measure_moisture, SD_BUS_VTABLE_UNPRIVILEGED),
        SD_BUS_VTABLE_END,
};

const Interface link_interface = { GAUGED_NAME ".Link", link_vtable, CAPABILITY_LINK };
