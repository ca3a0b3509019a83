#include <math.h>
#include <stdio.h>

#include "clients/gaugectl/call.h"
#include "clients/gaugectl/commands/link.h"
#include "clients/gaugectl/properties.h"
#include "common/quantity.h"

static char *arg_channel, *arg_for;
static gboolean arg_hex;

static const Property properties[] = {
        { "State", "state", "Link" },
        { "Connected", "connected" },
        { "Problem", "problem", "Problem", .style = STYLE_WARNING },
        { "CasePercentage", "case_percentage", "Case", MEASURE_PERCENT },
        { "CaseFlat", "case_flat", "Case is flat", .style = STYLE_BAD },
        { "Wet", "wet", "Contact is wet", .style = STYLE_BAD },
        { "MoistureThresholdOhms", "moisture_threshold_ohm" },
        { "MessagesWaiting", "messages_waiting", "Messages waiting", MEASURE_WHOLE },
        { "Transfer", "transfer", "Transfer" },
        { "TransferredBytes", "transferred_bytes" },
        { "RefusedRequests", "refused_requests", "Refused requests", .in_one_row = true },
        { "Pins", "pins", "Pins", .in_one_row = true },
        { "CasePins", "case_pins", "Case's pins", .in_one_row = true },
        { "Watchdog", "watchdog", "Watchdog" },
        { "BootCause", "boot_cause", "Came back from" },
        { "LastReset", "last_reset", "Last reset" },
        {},
};

int link_open(Target *target, const char *name, GError **error) {
        return target_open_hardware(target, name, gauged_link_interface_info(), "link to a case", error);
}

int link_parse_seconds(const char *option, const char *text, uint32_t *seconds, GError **error) {
        static const Quantity duration = { DIMENSION_DURATION, "s", UNIT, 3600 * UNIT };
        int64_t nano;

        if (!text)
                return 0;
        if (quantity_parse(text, &duration, &nano, error) < 0)
                return option_refused(error, option);

        *seconds = (uint32_t) (nano / UNIT);
        return 0;
}

/* The battery's name follows the command's own 'count' arguments. 'parameters' may be floating. */
static int change(const Invocation *invocation, unsigned count, const char *method, GVariant *parameters,
                  GError **error) {
        g_autoptr(GVariant) owned = parameters ? g_variant_ref_sink(parameters) : NULL;
        _cleanup_(target_done) Target target = {};

        int r = link_open(&target, invocation->arguments[count], error);
        if (r >= 0 && method)
                r = call_change(target.proxy, method, owned, error);
        if (r < 0)
                return r;

        properties_print(target.proxy, properties, target.name, invocation->json);
        return 0;
}

/* The daemon judges the word. D-Bus takes nothing but UTF-8. */
static GVariant *word_of(const char *text) {
        return g_variant_new_take_string(g_utf8_make_valid(text, -1));
}

static int run_status(const Invocation *invocation, GError **error) {
        return change(invocation, 0, NULL, NULL, error);
}

static int run_command(const Invocation *invocation, GError **error) {
        if (!invocation->arguments[0])
                return usage_error(error, "Give a command: idle, resume, free, reset or reset-gauge");

        return change(invocation, 1, "Command", g_variant_new("(@s)", word_of(invocation->arguments[0])),
                      error);
}

static int run_pin(const Invocation *invocation, GError **error) {
        int64_t pin;

        if (g_strv_length(invocation->arguments) < 2)
                return usage_error(error, "Give a pin and its mode, such as: 1 low");
        if (integer_parse(invocation->arguments[0], 1, 4, &pin, error) < 0)
                return option_refused(error, "pin");

        return change(invocation, 2, "SetPin",
                      g_variant_new("(u@s)", (uint32_t) pin, word_of(invocation->arguments[1])), error);
}

static int run_case_pins(const Invocation *invocation, GError **error) {
        GVariant *modes[4];

        if (g_strv_length(invocation->arguments) < G_N_ELEMENTS(modes))
                return usage_error(error, "Give low, high or input for each of the case's four pins");

        for (size_t i = 0; i < G_N_ELEMENTS(modes); i++)
                modes[i] = word_of(invocation->arguments[i]);

        return change(invocation, G_N_ELEMENTS(modes), "SetCasePins",
                      g_variant_new("(@as)", g_variant_new_array(NULL, modes, G_N_ELEMENTS(modes))), error);
}

static int run_uart(const Invocation *invocation, GError **error) {
        const char *direction = invocation->arguments[0];
        uint32_t seconds = 60;
        int64_t channel;

        if (direction && strcaseeq(direction, "off"))
                return change(invocation, 1, "LeaveUart", NULL, error);
        if (!direction || !arg_channel)
                return usage_error(error,
                                   "Use 'uart send --channel N', 'uart receive --channel N' or 'uart off'");
        if (integer_parse(arg_channel, 1, 2, &channel, error) < 0)
                return option_refused(error, "--channel");

        int r = link_parse_seconds("--for", arg_for, &seconds, error);
        return r < 0 ? r
                     : change(invocation, 1, "EnterUart",
                              g_variant_new("(u@su)", (uint32_t) channel, word_of(direction), seconds),
                              error);
}

static int ask(const char *name, const char *method, GVariant *parameters, GVariant **ret, GError **error) {
        g_autoptr(GVariant) owned = parameters ? g_variant_ref_sink(parameters) : NULL;
        _cleanup_(target_done) Target target = {};

        int r = link_open(&target, name, error);
        return r < 0 ? r : call_procedure(target.proxy, method, owned, NULL, ret, error);
}

static int parse_message(const char *text, GByteArray *bytes, GError **error) {
        if (!arg_hex) {
                g_byte_array_append(bytes, (const uint8_t *) text, strlen(text));
                return 0;
        }

        for (const char *p = text; *(p += strspn(p, " :")); p += 2) {
                if (!g_ascii_isxdigit(p[0]) || !g_ascii_isxdigit(p[1]))
                        return usage_error(error, "--hex takes two hexadecimal digits a byte, such as 01ff");

                g_byte_array_append(
                        bytes, &(uint8_t){ g_ascii_xdigit_value(p[0]) << 4 | g_ascii_xdigit_value(p[1]) },
                        1);
        }

        return 0;
}

static int run_send(const Invocation *invocation, GError **error) {
        g_autoptr(GByteArray) bytes = g_byte_array_new();

        if (!invocation->arguments[0])
                return usage_error(error, "Give the message, of up to 128 bytes");

        int r = parse_message(invocation->arguments[0], bytes, error);
        if (r < 0)
                return r;

        return ask(invocation->arguments[1], "Send",
                   g_variant_new("(@ay)",
                                 g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, bytes->data, bytes->len, 1)),
                   NULL, error);
}

/* On one line, and never as anything that a terminal acts on. */
static char *format_message(GVariant *message, bool hex) {
        GString *text = g_string_new(NULL);
        size_t size;
        const uint8_t *bytes = g_variant_get_fixed_array(message, &size, 1);

        for (size_t i = 0; i < size; i++)
                if (!hex && g_ascii_isprint(bytes[i]) && bytes[i] != '\\')
                        g_string_append_c(text, (char) bytes[i]);
                else
                        g_string_append_printf(text, "%s%02x", hex ? "" : "\\x", bytes[i]);

        return g_string_free(text, FALSE);
}

static int run_receive(const Invocation *invocation, GError **error) {
        g_autoptr(GPtrArray) lines = g_ptr_array_new_null_terminated(1, g_free, TRUE);
        g_autoptr(GVariantIter) messages = NULL;
        g_autoptr(GVariant) reply = NULL;
        GVariant *message;

        int r = ask(invocation->arguments[0], "Receive", NULL, &reply, error);
        if (r < 0)
                return r;

        g_variant_get(reply, "(aay)", &messages);
        while (g_variant_iter_loop(messages, "@ay", &message))
                g_ptr_array_add(lines, format_message(message, arg_hex || invocation->json));

        if (invocation->json) {
                g_autoptr(JsonObject) object = json_object_new();

                json_set_texts(object, "messages", (const char *const *) lines->pdata);
                json_print(object);
        }

        for (unsigned i = 0; i < lines->len && !invocation->json; i++)
                puts(lines->pdata[i]);
        return 0;
}

static int run_moisture(const Invocation *invocation, GError **error) {
        g_autoptr(GVariant) reply = NULL;
        const char *verdict;
        double ohms;

        int r = ask(invocation->arguments[0], "MeasureMoisture", NULL, &reply, error);
        if (r < 0)
                return r;

        g_variant_get(reply, "(&sd)", &verdict, &ohms);
        if (invocation->json) {
                g_autoptr(JsonObject) object = json_object_new();

                json_set_text(object, "verdict", verdict);
                json_set_number(object, "resistance_ohm", ohms);
                json_print(object);
        } else if (isnan(ohms))
                printf("The contact is %s.\n", streq(verdict, "short") ? "shorted to ground" : verdict);
        else
                printf("The contact is %s, at %.1f kOhm to ground.\n", verdict, ohms / 1000);

        return 0;
}

static int run_cancel(const Invocation *invocation, GError **error) {
        return ask(invocation->arguments[0], "Cancel", NULL, NULL, error);
}

static const GOptionEntry hex_options[] = {
        OPTION_FLAG("hex", &arg_hex, "Bytes in hexadecimal, in place of text"),
        {},
};

static const GOptionEntry uart_options[] = {
        OPTION_TEXT("channel", &arg_channel, "1|2", "The case's contact that this device is on"),
        OPTION_TEXT("for", &arg_for, "DURATION", "Leave after this long at the latest (default: 1min)"),
        {},
};

const Command command_link = {
        .name = "link",
        .summary = "Show the link to a charging case, or talk to the case",
        .subcommands =
                (const Command *const[]){
                        BATTERY_COMMAND("status", run_status, NULL, "Show the link and the case"),
                        &(const Command){ "command", "idle|resume|free|reset|reset-gauge [NAME]",
                                          "Send the case a command", 2, NULL, run_command },
                        &(const Command){ "send", "MESSAGE [NAME]", "Send the case a message", 2,
                                          hex_options, run_send },
                        BATTERY_COMMAND("receive", run_receive, hex_options,
                                        "Take the messages that wait, and print each on a line"),
                        &command_link_send_file,
                        &command_link_receive_file,
                        BATTERY_COMMAND("cancel", run_cancel, NULL, "End the bulk transfer under way"),
                        &(const Command){ "pin", "1-4 low|high|pull-up|pull-down|case [NAME]",
                                          "Set one of the device's pins", 3, NULL, run_pin },
                        &(const Command){ "case-pins", "MODE MODE MODE MODE [NAME]",
                                          "Set the case's pins to low, high or input", 5, NULL,
                                          run_case_pins },
                        &(const Command){ "uart", "send|receive|off [NAME]",
                                          "Connect the contact to the UART pins, or give it back", 2,
                                          uart_options, run_uart },
                        BATTERY_COMMAND("moisture", run_moisture, NULL,
                                        "Measure the contact, while undocked"),
                        NULL,
                },
};
