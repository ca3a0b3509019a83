#pragma once

/* A GPIO controller, as much of it as gauged needs. libgpiod 1.6 and 2.x have little in common, so each
 * has a file that implements this. */

#include "common/macro.h"
#include "daemon/gpio/line-private.h"

#define GPIO_CONSUMER "gauged"

typedef struct Controller Controller;

int controller_open(const char *path, Controller **ret);
void controller_close(Controller *controller);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Controller, controller_close)

const char *controller_label(const Controller *controller);
unsigned controller_line_count(const Controller *controller);

/* Either output may be NULL. A text that the kernel does not have is empty. */
int controller_describe_line(Controller *controller, unsigned offset, char **ret_name, char **ret_consumer);

/* Takes the line as an input that reports both edges. It stays taken when the controller is closed. */
int controller_take_line(Controller *controller, unsigned offset, bool pull_up, Line **ret);

/* Takes the line as an open-drain output that is low, and lets it rise when it is closed. */
int controller_hold_line_low(Controller *controller, unsigned offset, Line **ret);
