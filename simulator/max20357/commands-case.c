/* The commands that play the charging case. */

#include <inttypes.h>
#include <sys/stat.h>

#include "common/quantity.h"
#include "simulator/max20357/link-private.h"
#include "simulator/request.h"

typedef struct CaseRequest {
        Device *device;
        Case *master;
        const char *argument;
        GString *text;
} CaseRequest;

static int count_parse(const char *text, unsigned *ret, GError **error) {
        int64_t count;

        int r = integer_parse(text, 0, INT32_MAX, &count, error);
        if (r < 0)
                return r;

        *ret = (unsigned) count;
        return 0;
}

static int levels_parse(const char *text, int *ret, GError **error) {
        unsigned levels;

        int r = hex_parse(text, 0x0f, "the levels of four pins", &levels, error);
        if (r < 0)
                return r;

        *ret = (int) levels;
        return 0;
}

/* A request of the case travels in a PING. */
static int check_line(const Device *device, GError **error) {
        if (link_is_idle(&device->link))
                return error_set(error, -EBUSY, "the link is in PLC IDLE; use 'case resume' first");
        if (device->link.docking != DOCKING_CONNECTED)
                return error_set(error, -ENXIO, "the case is not connected; dock, and let 340 ms pass");
        if (device->link.master.line != LINE_FREE)
                return error_set(error, -EBUSY, "a bulk transfer holds the line; wait until it is free");

        return 0;
}

static int check_consent(const Device *device, unsigned bit, const char *name, GError **error) {
        int r = check_line(device, error);
        if (r < 0)
                return r;

        if (device_bit(device, LINK_CONFIG5, bit))
                return error_set(error, -EPERM, "the device refuses; clear %s in its register 36h", name);

        return 0;
}

static int run_charge(const CaseRequest *request, GError **error) {
        static const Quantity percent = { DIMENSION_PERCENT, "%", 0, 255 * UNIT };
        int64_t value = -UNIT;

        if (!strcaseeq(request->argument, "unknown")) {
                int r = quantity_parse(request->argument, &percent, &value, error);
                if (r < 0)
                        return r;
        }

        request->master->charge = (int) (value / UNIT);
        return 0;
}

static int run_flat(const CaseRequest *request, GError **error) {
        bool flat;

        int r = boolean_parse(request->argument, &flat, error);
        if (r < 0)
                return r;

        if (flat != request->master->flat && request->device->link.docking != DOCKING_UART)
                link_enter(request->device, DOCKING_DETECTING);
        request->master->flat = flat;
        return 0;
}

static int run_idle(const CaseRequest *request, GError **error) {
        int r = check_consent(request->device, NO_IDLE_MDE, "no_idle_mde", error);
        if (r < 0)
                return r;

        link_enter(request->device, DOCKING_IDLE);
        return 0;
}

static int run_resume(const CaseRequest *request, GError **error) {
        request->master->resting = false;
        link_resume(request->device);
        return 0;
}

static int run_reset(const CaseRequest *request, GError **error) {
        static const char *const names[] = { "soft", "hard", "gauge", NULL };
        static void (*const resets[])(Device *) = { device_soft_reset, device_hard_reset,
                                                    device_reset_gauge };

        int i = word_parse(request->argument, names, error);
        if (i < 0)
                return i;

        int r = check_line(request->device, error);
        if (r < 0)
                return r;

        resets[i](request->device);
        return 0;
}

static int run_seal(const CaseRequest *request, GError **error) {
        int r = check_consent(request->device, NO_SEAL_MDE, "no_seal_mde", error);
        if (r < 0)
                return r;

        request->master->resting = true;
        device_seal(request->device);
        return 0;
}

static int run_uart(const CaseRequest *request, GError **error) {
        int r = check_consent(request->device, NO_UART_MDE, "no_uart_mde", error);
        if (r < 0)
                return r;
        if (device_bit(request->device, LINK_UART_CTR1, I2C_URT_MOD))
                return error_set(error, -EPERM, "the device refuses; clear i2c_urt_mod in its register 21h");

        uart_enter_case(request->device);
        uart_enter(request->device);
        return 0;
}

static int run_refuse(const CaseRequest *request, GError **error) {
        return count_parse(request->argument, &request->master->refuse, error);
}

static int run_refuse_every(const CaseRequest *request, GError **error) {
        int r = count_parse(request->argument, &request->master->refuse_every, error);
        if (r < 0)
                return r;

        request->master->packets_since_refusal = 0;
        return 0;
}

static int run_lose(const CaseRequest *request, GError **error) {
        return count_parse(request->argument, &request->master->lose, error);
}

static int run_corrupt(const CaseRequest *request, GError **error) {
        return count_parse(request->argument, &request->master->corrupt, error);
}

static int run_undock_after(const CaseRequest *request, GError **error) {
        return count_parse(request->argument, &request->master->undock_after, error);
}

static int run_result(const CaseRequest *request, GError **error) {
        unsigned result;

        int r = hex_parse(request->argument, 0xff, "a value of Status4", &result, error);
        if (r < 0)
                return r;

        request->master->result = (int) result;
        return 0;
}

static int run_gpio(const CaseRequest *request, GError **error) {
        return levels_parse(request->argument, &request->master->outside_gpio, error);
}

static int run_send(const CaseRequest *request, GError **error) {
        const char *digits = request->argument;
        size_t n = strlen(digits);

        if (n % 2 != 0 || strspn(digits, "0123456789abcdefABCDEF") != n)
                return error_set(error, -EINVAL, "'%s' is not a packet; give two hex digits for each byte",
                                 digits);
        if (n / 2 > PACKET_SIZE_MAX)
                return error_set(error, -EMSGSIZE,
                                 "the packet has %zu bytes; keep to %d, or use 'case send-file'", n / 2,
                                 PACKET_SIZE_MAX);

        Packet *packet = g_new0(Packet, 1);
        for (; *digits; digits += 2)
                packet->bytes[packet->size++] =
                        (uint8_t) (16 * g_ascii_xdigit_value(digits[0]) + g_ascii_xdigit_value(digits[1]));

        g_queue_push_tail(&request->master->mailbox, packet);
        return 0;
}

static int run_send_file(const CaseRequest *request, GError **error) {
        const char *path = request->argument;
        char *bytes;
        gsize size;
        struct stat st;

        int r = check_consent(request->device, NO_FIFO_SLAVE, "no_fifo_slave", error);
        if (r < 0)
                return r;

        if (stat(path, &st) < 0)
                return error_set(error, -errno, "cannot read %s: %s", path, g_strerror(errno));
        if (!S_ISREG(st.st_mode) || st.st_size > CASE_BULK_MAX)
                return error_set(error, -EINVAL, "cannot send %s; give a regular file of at most %u MiB",
                                 path, CASE_BULK_MAX >> 20);
        if (!g_file_get_contents(path, &bytes, &size, error))
                return -EIO;

        link_set_line(request->device, LINE_FIFO_IN);
        request->master->file = g_byte_array_new_take((guint8 *) bytes, size);
        return 0;
}

static int run_save(const CaseRequest *request, GError **error) {
        GByteArray *bulk = request->master->bulk;
        const char *path = request->argument;

        /* The file is replaced by a rename, which must not hit a device or a socket. */
        if (g_file_test(path, G_FILE_TEST_EXISTS) && !g_file_test(path, G_FILE_TEST_IS_REGULAR))
                return error_set(error, -EINVAL, "cannot save to %s; name a regular file", path);
        if (!g_file_set_contents(path, bulk->len > 0 ? (const char *) bulk->data : "", bulk->len, error))
                return -EIO;

        g_byte_array_set_size(bulk, 0);
        return 0;
}

static int hand_over(GString *list, GString *text) {
        g_string_append(text, list->str);
        g_string_truncate(list, 0);
        return 0;
}

static int run_received(const CaseRequest *request, GError **error) {
        return hand_over(request->master->received, request->text);
}

static int run_requests(const CaseRequest *request, GError **error) {
        return hand_over(request->master->requests, request->text);
}

static const struct {
        const char *name;
        int (*run)(const CaseRequest *request, GError **error);
        const char *argument;
} verbs[] = {
        { "charge", run_charge, " PERCENT|unknown" },
        { "flat", run_flat, " on|off" },
        { "idle", run_idle, "" },
        { "resume", run_resume, "" },
        { "reset", run_reset, " soft|hard|gauge" },
        { "seal", run_seal, "" },
        { "uart", run_uart, "" },
        { "refuse", run_refuse, " N" },
        { "refuse-every", run_refuse_every, " N" },
        { "lose", run_lose, " N" },
        { "corrupt", run_corrupt, " N" },
        { "result", run_result, " HEX" },
        { "undock-after", run_undock_after, " N" },
        { "gpio", run_gpio, " HEX" },
        { "send", run_send, " HEX" },
        { "send-file", run_send_file, " PATH" },
        { "save", run_save, " PATH" },
        { "received", run_received, "" },
        { "requests", run_requests, "" },
};

static int run_case(Device *device, char **words, GString *text, GError **error) {
        const char *names[G_N_ELEMENTS(verbs) + 1] = {};

        for (size_t i = 0; i < G_N_ELEMENTS(verbs); i++)
                names[i] = verbs[i].name;

        int i = word_parse(words[0] ?: "", names, error);
        if (i < 0)
                return i;
        if (g_strv_length(words) != (verbs[i].argument[0] ? 2 : 1))
                return error_set(error, -EINVAL, "usage: case %s%s", verbs[i].name, verbs[i].argument);

        return verbs[i].run(&(CaseRequest){ device, &device->link.master, words[1], text }, error);
}

int link_command(Device *device, char **words, GString *text, GError **error) {
        int r = 0;

        if (strcaseeq(words[0], "case"))
                r = run_case(device, words + 1, text, error);
        else if (strcaseeq(words[0], "gpio"))
                r = levels_parse(words[1] ?: "", &device->link.outside_gpio, error);
        else
                link_dock(device, strcaseeq(words[0], "dock"));

        link_settle(device);
        return r;
}

static const char *line_name(const Link *link) {
        static const char *const names[] = {
                [LINE_FREE] = "free", [LINE_FIFO_OUT] = "fifo-out", [LINE_FIFO_IN] = "fifo-in"
        };

        if (link->docking == DOCKING_UART || link->now_ns < link->master.uart_until_ns)
                return "uart";

        return names[link->master.line];
}

bool link_get(const Device *device, const char *name, GString *text) {
        const Link *link = &device->link;

        if (strcaseeq(name, "line"))
                g_string_append(text, line_name(link));
        else if (strcaseeq(name, "docked"))
                g_string_append_printf(text, "%d", link->docked);
        else if (strcaseeq(name, "case-queue"))
                g_string_append_printf(text, "%u", case_count_packets(&link->master));
        else if (strcaseeq(name, "dropped"))
                g_string_append_printf(text, "%" PRIu64, link->dropped);
        else
                return false;

        return true;
}
