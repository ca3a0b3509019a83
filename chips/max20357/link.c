/* The link's state, commands to the case, pins and UART (MAX20357 datasheet, "Power Line Communication"). */

#include "chips/max20357/main-block.h"

#define PLC_CONFIG5_SWAP_RAM BIT(0)
#define CASE_READY BIT(7)
#define INT4_UART_ENDS 0xc0
#define STATUS6_UART_TIMED_OUT BIT(4)

#define COMMAND_SET_PINS 0x03
#define COMMAND_UART 0x06

#define UART_TIMEOUT BIT(6)
#define UART_BY_HOST (BIT(5) | BIT(2))
#define UART_TX BIT(1)
#define UART_RX BIT(0)

/* A command waits for the case's next PING, whose period the datasheet does not give. */
#define COMMAND_LOOK_USEC (2 * USEC_PER_MSEC)
#define COMMAND_BOUND_USEC (3 * USEC_PER_SEC)

#define DEFAULT_REFUSALS (CASE_REQUEST_BULK | CASE_REQUEST_SEAL | CASE_REQUEST_UART)

const char *const case_request_names[] = { "bulk", "seal", "uart", "idle", NULL };

static const struct {
        uint8_t code;
        int error;
        const char *text;
} results[] = {
        { 0x10, EAGAIN, "The case refused the command" },
        { 0x11, EAGAIN, "The case refused the data" },
        { 0x12, ENOLINK, "The case's power went away; dock the device again" },
        { 0x14, EAGAIN, "The case kept refusing to take another packet" },
        { 0x15, EAGAIN, "The case kept refusing the packet's data" },
        { 0x18, ETIMEDOUT, "The case did not answer, so it may or may not have acted" },
        { 0x19, EAGAIN, "The link was busy, or the packet was too long" },
        { 0x1b, EPROTO, "The chip does not know the command or its argument" },
        { 0x1c, EPROTO, "The case answered with an unexpected packet" },
        { 0x1d, EBADMSG, "The case's answer was corrupt, so it may or may not have acted" },
};

/* Register 36h has the requests in the order of their names, from the top. */
static unsigned refusal_bit(unsigned index) {
        return 0x80U >> index;
}

void link_add_to_plan(const Chip *chip, Plan *plan) {
        const LinkSettings *settings = &chip->options.link;
        unsigned refusals = settings->refusals_given ? settings->refusals : DEFAULT_REFUSALS;

        if (chip->main->expects_bulk)
                refusals &= ~CASE_REQUEST_BULK;

        plan_set(plan, MAIN_PLC_CONFIG5, PLC_CONFIG5_SWAP_RAM, 0);
        for (unsigned i = 0; case_request_names[i]; i++)
                plan_set(plan, MAIN_PLC_CONFIG5, refusal_bit(i), refusals & BIT(i) ? 0xff : 0);

        for (unsigned i = 0; i < PIN_COUNT; i++)
                if (chip->main->pins[i])
                        plan_set(plan, MAIN_GPIO1 + i, 0x1f, chip->main->pins[i]);
}

static void decode_pins(uint8_t levels, const char **names) {
        for (unsigned i = 0; i < PIN_COUNT; i++)
                names[i] = levels & BIT(i) ? "high" : "low";
}

void link_decode(const Chip *chip, LinkReading *ret) {
        const uint8_t *bytes = chip->main->bytes;
        bool connected = main_bit(chip, MAIN_STATUS0, STATUS0_CONNECTED),
             idle = main_bit(chip, MAIN_STATUS0, STATUS0_IDLE),
             uart = main_bit(chip, MAIN_UART_CTR1, UART_CTR1_ENABLE);

        *ret = (LinkReading){
                .state = uart        ? "uart"
                         : idle      ? "idle"
                         : connected ? "docked"
                                     : "undocked",
                .connected = connected || idle || uart,
                .case_is_flat = chip->main->case_is_flat,
                .has_packet = main_bit(chip, MAIN_PLC_CONFIG4, PLC_CONFIG4_RAM_FULL),
                .case_holds_line = main_bit(chip, MAIN_PLC_CONFIG4, PLC_CONFIG4_LINE_THEIRS),
        };

        decode_pins(bytes[MAIN_GPIO_LEVELS] >> 4, ret->pins);
        for (unsigned i = 0, n = 0; case_request_names[i]; i++)
                if (bytes[MAIN_PLC_CONFIG5] & refusal_bit(i))
                        ret->refusals[n++] = case_request_names[i];

        /* Nothing says that undocking clears these. */
        if (connected || idle)
                decode_pins(bytes[MAIN_CASE_GPIO_LEVELS], ret->case_pins);
        if ((connected || idle) && (bytes[MAIN_CASE_READY] & CASE_READY))
                ret->case_percentage = value_of(MIN(bytes[MAIN_CASE_SOC], 100) * UNIT);
}

int link_check_docked(Chip *chip, GError **error) {
        int r = main_check(chip, error);
        if (r >= 0)
                r = chip_step(main_fetch_status(chip), "read the link's state", error);
        if (r < 0)
                return r;

        if (main_bit(chip, MAIN_UART_CTR1, UART_CTR1_ENABLE))
                return error_set(error, -ENOLINK, "The line is in UART mode; leave that first");
        if (main_bit(chip, MAIN_STATUS0, STATUS0_IDLE))
                return error_set(error, -ENOLINK, "The link is idle; resume it first");
        if (main_bit(chip, MAIN_STATUS0, STATUS0_CONNECTED))
                return 0;

        return error_set(error, -ENOLINK, "There is no link to the case; %s",
                         main_bit(chip, MAIN_STATUS5, STATUS5_WET) ? "dry the contact"
                         : chip->main->case_is_flat                ? "charge the case"
                                                                   : "dock the device");
}

static int wait_for_end(Chip *chip) {
        for (int64_t waited_usec = 0; waited_usec < COMMAND_BOUND_USEC; waited_usec += COMMAND_LOOK_USEC) {
                int r = chip_wait(chip, COMMAND_LOOK_USEC);
                if (r >= 0)
                        r = main_fetch_status(chip);
                if (r < 0)
                        return r;

                /* A poll in the meantime may have read them for us. */
                r = main_take_flags(chip, MAIN_INT2, INT2_DONE | INT2_ERROR);
                if (r > 0)
                        return r;
                if (!main_bit(chip, MAIN_STATUS0, STATUS0_CONNECTED))
                        return -ENOLINK;
        }

        return -ETIME;
}

/* One that an interrupted procedure left may still wait for its PING. */
int link_wait_for_turn(Chip *chip) {
        int r = main_fetch(chip, MAIN_PLC_ARG, MAIN_PLC_CMD);
        if (r >= 0 && main_bit(chip, MAIN_PLC_CMD, PLC_CMD_RUN))
                r = wait_for_end(chip);
        if (r >= 0)
                r = main_fetch_status(chip);

        main_take_flags(chip, MAIN_INT2, INT2_DONE | INT2_ERROR);
        return r;
}

static int explain_result(uint8_t code, GError **error) {
        for (size_t i = 0; i < G_N_ELEMENTS(results); i++)
                if (results[i].code == code)
                        return error_set(error, -results[i].error, "%s (%02Xh)", results[i].text, code);

        return error_set(error, -EPROTO, "The command failed with %02Xh, which the datasheet does not list",
                         code);
}

int link_command(Chip *chip, uint8_t command, uint8_t argument, GError **error) {
        /* There is no PING then, and the command would wait for one. */
        if (main_bit(chip, MAIN_PLC_CONFIG4, PLC_CONFIG4_LINE_THEIRS))
                return error_set(error, -ENOLINK, CASE_HOLDS_LINE);

        int r = link_wait_for_turn(chip);
        if (r >= 0 && chip->main->bytes[MAIN_PLC_ARG] != argument)
                r = main_write_verified(chip, MAIN_PLC_ARG, 0xff, argument);
        /* Once: a write that seems to fail may have been carried out. */
        if (r >= 0)
                r = main_write_once(chip, MAIN_PLC_CMD, PLC_CMD_RUN | command);
        if (r >= 0)
                r = wait_for_end(chip);

        if (r == -ENOLINK)
                return error_set(error, r, "The device has left its case; dock it again");
        if (r < 0)
                return chip_step(r == -EAGAIN ? -EIO : r, "send a command to the case", error);

        uint8_t code = chip->main->bytes[MAIN_STATUS4];
        return code == 0 && !(r & INT2_ERROR) ? 0 : explain_result(code, error);
}

static int resume(Chip *chip, GError **error) {
        int r = main_check(chip, error);
        if (r < 0)
                return r;

        r = main_fetch_status(chip);
        if (r >= 0 && main_bit(chip, MAIN_STATUS0, STATUS0_IDLE))
                r = main_write_link_control(chip, PLC_CONFIG4_RESUME);

        for (int64_t waited_usec = 0; r >= 0 && main_bit(chip, MAIN_STATUS0, STATUS0_IDLE);
             waited_usec += 10 * COMMAND_LOOK_USEC) {
                r = waited_usec < COMMAND_BOUND_USEC ? chip_wait(chip, 10 * COMMAND_LOOK_USEC) : -ETIME;
                if (r >= 0)
                        r = main_fetch_status(chip);
        }

        return r < 0 ? chip_step(r, "resume the link", error) : link_check_docked(chip, error);
}

int chip_command_case(Chip *chip, const char *command, GError **error) {
        static const char *const names[] = { "reset", "reset-gauge", "free", "idle", "resume", NULL };
        static const uint8_t arguments[] = { 0x01, 0x03, REQUEST_FREE_LINE, 0x06 };

        int index = word_parse(command, names, error);
        if (index < 0)
                return index;
        if (index == G_N_ELEMENTS(arguments))
                return resume(chip, error);

        int r = link_check_docked(chip, error);
        return r < 0 ? r : link_command(chip, LINK_SYSTEM_REQUEST, arguments[index], error);
}

int chip_set_pin(Chip *chip, unsigned pin, const char *mode, GError **error) {
        static const char *const modes[] = { "low", "high", "pull-down", "pull-up", "case", NULL };
        static const uint8_t bytes[] = { 0x11, 0x10, 0x14, 0x16, 0x18 };

        int r = main_check(chip, error);
        if (r < 0)
                return r;
        if (pin < 1 || pin > PIN_COUNT)
                return error_set(error, -EINVAL, "There is no pin %u; use 1 to 4", pin);

        int index = word_parse(mode, modes, error);
        if (index < 0)
                return index;

        chip->main->pins[pin - 1] = bytes[index];
        return chip_step(main_sync(chip), "set the pin", error);
}

int chip_set_case_pins(Chip *chip, const char *const *modes, GError **error) {
        static const char *const names[] = { "low", "high", "input", NULL };
        static const uint8_t patterns[] = { 0x01, 0x00, 0x10 };
        unsigned argument = 0;

        if (g_strv_length((char **) modes) != PIN_COUNT)
                return error_set(error, -EINVAL,
                                 "The case sets its four pins at once; give a mode for each");

        for (unsigned i = 0; i < PIN_COUNT; i++) {
                int index = word_parse(modes[i], names, error);
                if (index < 0)
                        return index;

                argument |= (unsigned) patterns[index] << i;
        }

        int r = link_check_docked(chip, error);
        return r < 0 ? r : link_command(chip, COMMAND_SET_PINS, (uint8_t) argument, error);
}

/* Datasheet, "PLC_ARG": the switches of the same name close on both sides, RX while we send. */
int chip_enter_uart(Chip *chip, unsigned channel, const char *direction, int64_t until_usec,
                    GError **error) {
        static const char *const directions[] = { "send", "receive", NULL };

        if (channel < 1 || channel > 2)
                return error_set(error, -EINVAL,
                                 "The case has channels 1 and 2; give the one that we are on");

        int index = word_parse(direction, directions, error);
        if (index < 0)
                return index;

        uint8_t closed = index == 0 ? UART_RX : UART_TX;

        int r = link_check_docked(chip, error);
        if (r >= 0)
                r = link_command(chip, COMMAND_UART, (uint8_t) (closed << 2 * (channel - 1)), error);
        if (r < 0)
                return r;

        main_take_flags(chip, MAIN_INT4, INT4_UART_ENDS);
        chip->main->uart_until_usec = until_usec;
        r = main_write_verified(chip, MAIN_UART_CTR1, 0x7f,
                                UART_TIMEOUT | UART_BY_HOST | UART_CTR1_ENABLE | closed);
        return chip_step(r, "enter UART mode", error);
}

int chip_leave_uart(Chip *chip, GError **error) {
        int r = main_check(chip, error);
        if (r < 0)
                return r;

        /* Taking control first also ends a mode that the case began. */
        r = main_write_verified(chip, MAIN_UART_CTR1, 0x7f, UART_TIMEOUT | UART_BY_HOST);
        if (r >= 0)
                r = main_write_verified(chip, MAIN_UART_CTR1, 0x7f, UART_TIMEOUT);
        if (r >= 0)
                chip->main->uart_until_usec = 0;

        return chip_step(r, "leave UART mode", error);
}

bool link_uart_is_over(Chip *chip, int64_t now_usec) {
        bool has_ended = main_take_flags(chip, MAIN_INT4, INT4_UART_ENDS) ||
                         main_bit(chip, MAIN_STATUS6, STATUS6_UART_TIMED_OUT) ||
                         !main_bit(chip, MAIN_UART_CTR1, UART_CTR1_ENABLE);

        return chip->main->uart_until_usec && (has_ended || now_usec >= chip->main->uart_until_usec);
}
