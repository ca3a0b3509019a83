/* controller.h on libgpiod 1.6. */

#include <gpiod.h>
#include <linux/gpio.h>

#include "daemon/gpio/controller.h"

#if LIBGPIOD_MAJOR == 1

/* The size of the kernel's queue. */
#define EVENTS_MAX 16

/* Counted, because closing a chip releases its lines. */
struct Controller {
        struct gpiod_chip *chip;
};

typedef struct GpioLine {
        Line base;
        Controller *controller;
        struct gpiod_line *line;
} GpioLine;

int controller_open(const char *path, Controller **ret) {
        struct gpiod_chip *chip = gpiod_chip_open(path);
        if (!chip)
                return -errno;

        Controller *controller = g_rc_box_new(Controller);
        controller->chip = chip;

        *ret = controller;
        return 0;
}

static void controller_done(void *controller) {
        gpiod_chip_close(((Controller *) controller)->chip);
}

void controller_close(Controller *controller) {
        if (controller)
                g_rc_box_release_full(controller, controller_done);
}

const char *controller_label(const Controller *controller) {
        return gpiod_chip_label(controller->chip);
}

unsigned controller_line_count(const Controller *controller) {
        return gpiod_chip_num_lines(controller->chip);
}

int controller_describe_line(Controller *controller, unsigned offset, char **ret_name, char **ret_consumer) {
        struct gpiod_line *line = gpiod_chip_get_line(controller->chip, offset);
        if (!line)
                return -errno;

        if (ret_name)
                *ret_name = g_strdup(gpiod_line_name(line) ?: "");
        if (ret_consumer)
                *ret_consumer = g_strdup(gpiod_line_consumer(line) ?: "");
        return 0;
}

/* Not by libgpiod: its event holds a timespec, which on a 32-bit system may be smaller than ours. */
static int gpio_consume(Line *base) {
        struct gpioevent_data events[EVENTS_MAX];

        return read(base->fd, events, sizeof(events)) < 0 ? -errno : 0;
}

static int gpio_level(Line *base) {
        int value = gpiod_line_get_value(((GpioLine *) base)->line);

        return value < 0 ? -errno : value;
}

static void gpio_close(Line *base) {
        GpioLine *line = (GpioLine *) base;

        gpiod_line_release(line->line);
        controller_close(line->controller);
        g_free(line);
}

int controller_take_line(Controller *controller, unsigned offset, bool pull_up, Line **ret) {
        static const LineOperations operations = { .consume = gpio_consume,
                                                   .level = gpio_level,
                                                   .close = gpio_close };
        int flags = pull_up ? GPIOD_LINE_REQUEST_FLAG_BIAS_PULL_UP : 0;

        struct gpiod_line *taken = gpiod_chip_get_line(controller->chip, offset);
        if (!taken || gpiod_line_request_both_edges_events_flags(taken, GPIO_CONSUMER, flags) < 0)
                return -errno;

        GpioLine *line = g_new(GpioLine, 1);
        *line = (GpioLine){
                .base = { .operations = &operations, .fd = gpiod_line_event_get_fd(taken) },
                .controller = g_rc_box_acquire(controller),
                .line = taken,
        };

        *ret = &line->base;
        return 0;
}

/* A released line may keep its level. */
static void gpio_let_go(Line *base) {
        (void) gpiod_line_set_value(((GpioLine *) base)->line, 1);
        gpio_close(base);
}

int controller_hold_line_low(Controller *controller, unsigned offset, Line **ret) {
        static const LineOperations operations = { .close = gpio_let_go };

        struct gpiod_line *taken = gpiod_chip_get_line(controller->chip, offset);
        if (!taken ||
            gpiod_line_request_output_flags(taken, GPIO_CONSUMER, GPIOD_LINE_REQUEST_FLAG_OPEN_DRAIN, 0) < 0)
                return -errno;

        GpioLine *line = g_new(GpioLine, 1);
        *line = (GpioLine){
                .base = { .operations = &operations, .fd = -EBADF },
                .controller = g_rc_box_acquire(controller),
                .line = taken,
        };

        *ret = &line->base;
        return 0;
}

#endif
