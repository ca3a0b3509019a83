/* controller.h on libgpiod 2.x. */

#include <gpiod.h>

#include "daemon/gpio/controller.h"

#if LIBGPIOD_MAJOR == 2

/* The size of the kernel's queue for one line. */
#define EVENTS_MAX 16

typedef struct gpiod_chip GpiodChip;
typedef struct gpiod_edge_event_buffer GpiodEvents;
typedef struct gpiod_line_config GpiodLineConfig;
typedef struct gpiod_line_info GpiodLineInfo;
typedef struct gpiod_line_settings GpiodLineSettings;
typedef struct gpiod_request_config GpiodRequestConfig;

G_DEFINE_AUTOPTR_CLEANUP_FUNC(GpiodChip, gpiod_chip_close)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GpiodEvents, gpiod_edge_event_buffer_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GpiodLineConfig, gpiod_line_config_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GpiodLineInfo, gpiod_line_info_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GpiodLineSettings, gpiod_line_settings_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GpiodRequestConfig, gpiod_request_config_free)

struct Controller {
        struct gpiod_chip *chip;
        struct gpiod_chip_info *info;
};

typedef struct GpioLine {
        Line base;
        struct gpiod_line_request *request;
        struct gpiod_edge_event_buffer *events;
        unsigned offset;
} GpioLine;

int controller_open(const char *path, Controller **ret) {
        g_autoptr(GpiodChip) chip = gpiod_chip_open(path);
        if (!chip)
                return -errno;

        struct gpiod_chip_info *info = gpiod_chip_get_info(chip);
        if (!info)
                return -errno;

        Controller *controller = g_new(Controller, 1);
        *controller = (Controller){ .chip = g_steal_pointer(&chip), .info = info };

        *ret = controller;
        return 0;
}

void controller_close(Controller *controller) {
        if (!controller)
                return;

        gpiod_chip_info_free(controller->info);
        gpiod_chip_close(controller->chip);
        g_free(controller);
}

const char *controller_label(const Controller *controller) {
        return gpiod_chip_info_get_label(controller->info);
}

unsigned controller_line_count(const Controller *controller) {
        return (unsigned) gpiod_chip_info_get_num_lines(controller->info);
}

int controller_describe_line(Controller *controller, unsigned offset, char **ret_name, char **ret_consumer) {
        g_autoptr(GpiodLineInfo) info = gpiod_chip_get_line_info(controller->chip, offset);
        if (!info)
                return -errno;

        if (ret_name)
                *ret_name = g_strdup(gpiod_line_info_get_name(info) ?: "");
        if (ret_consumer)
                *ret_consumer = g_strdup(gpiod_line_info_get_consumer(info) ?: "");
        return 0;
}

static int gpio_consume(Line *base) {
        GpioLine *line = (GpioLine *) base;

        return gpiod_line_request_read_edge_events(line->request, line->events, EVENTS_MAX) < 0 ? -errno : 0;
}

static int gpio_level(Line *base) {
        GpioLine *line = (GpioLine *) base;

        enum gpiod_line_value value = gpiod_line_request_get_value(line->request, line->offset);
        return value == GPIOD_LINE_VALUE_ERROR ? -errno : value == GPIOD_LINE_VALUE_ACTIVE;
}

static void gpio_close(Line *base) {
        GpioLine *line = (GpioLine *) base;

        gpiod_line_request_release(line->request);
        gpiod_edge_event_buffer_free(line->events);
        g_free(line);
}

int controller_take_line(Controller *controller, unsigned offset, bool pull_up, Line **ret) {
        static const LineOperations operations = { .consume = gpio_consume,
                                                   .level = gpio_level,
                                                   .close = gpio_close };
        g_autoptr(GpiodLineSettings) settings = gpiod_line_settings_new();
        g_autoptr(GpiodLineConfig) line_config = gpiod_line_config_new();
        g_autoptr(GpiodRequestConfig) request_config = gpiod_request_config_new();
        g_autoptr(GpiodEvents) events = gpiod_edge_event_buffer_new(EVENTS_MAX);

        if (!settings || !line_config || !request_config || !events)
                return -ENOMEM;

        if (gpiod_line_settings_set_direction(settings, GPIOD_LINE_DIRECTION_INPUT) < 0 ||
            gpiod_line_settings_set_edge_detection(settings, GPIOD_LINE_EDGE_BOTH) < 0 ||
            gpiod_line_settings_set_bias(settings,
                                         pull_up ? GPIOD_LINE_BIAS_PULL_UP : GPIOD_LINE_BIAS_AS_IS) < 0 ||
            gpiod_line_config_add_line_settings(line_config, &offset, 1, settings) < 0)
                return -errno;

        gpiod_request_config_set_consumer(request_config, GPIO_CONSUMER);

        struct gpiod_line_request *request =
                gpiod_chip_request_lines(controller->chip, request_config, line_config);
        if (!request)
                return -errno;

        GpioLine *line = g_new(GpioLine, 1);
        *line = (GpioLine){
                .base = { .operations = &operations, .fd = gpiod_line_request_get_fd(request) },
                .request = request,
                .events = g_steal_pointer(&events),
                .offset = offset,
        };

        *ret = &line->base;
        return 0;
}

/* A released line may keep its level. */
static void gpio_let_go(Line *base) {
        GpioLine *line = (GpioLine *) base;

        (void) gpiod_line_request_set_value(line->request, line->offset, GPIOD_LINE_VALUE_ACTIVE);
        gpiod_line_request_release(line->request);
        g_free(line);
}

int controller_hold_line_low(Controller *controller, unsigned offset, Line **ret) {
        static const LineOperations operations = { .close = gpio_let_go };
        g_autoptr(GpiodLineSettings) settings = gpiod_line_settings_new();
        g_autoptr(GpiodLineConfig) line_config = gpiod_line_config_new();
        g_autoptr(GpiodRequestConfig) request_config = gpiod_request_config_new();

        if (!settings || !line_config || !request_config)
                return -ENOMEM;

        if (gpiod_line_settings_set_direction(settings, GPIOD_LINE_DIRECTION_OUTPUT) < 0 ||
            gpiod_line_settings_set_drive(settings, GPIOD_LINE_DRIVE_OPEN_DRAIN) < 0 ||
            gpiod_line_settings_set_output_value(settings, GPIOD_LINE_VALUE_INACTIVE) < 0 ||
            gpiod_line_config_add_line_settings(line_config, &offset, 1, settings) < 0)
                return -errno;

        gpiod_request_config_set_consumer(request_config, GPIO_CONSUMER);

        struct gpiod_line_request *request =
                gpiod_chip_request_lines(controller->chip, request_config, line_config);
        if (!request)
                return -errno;

        GpioLine *line = g_new(GpioLine, 1);
        *line = (GpioLine){ .base = { .operations = &operations, .fd = -EBADF },
                            .request = request,
                            .offset = offset };

        *ret = &line->base;
        return 0;
}

#endif
