#pragma once

/* An input line that tells when its level changes: a GPIO through libgpiod, or the simulator's ALRT. */

#include "common/error.h"
#include "common/macro.h"

typedef struct Line Line;

/* A line's name, "gpiochip0:17" (or the chip's path or label before the colon), or "sim:SOCKET", whose path
 * becomes absolute with 'directory' as the base. Looks at no device. */
int line_name_parse(const char *text, const char *directory, char **ret_name, GError **error);

/* The simulator has two lines on one socket. For a GPIO this is a copy of the name. */
char *line_name_of_intb(const char *name);

/* Finds the line. Two names for the same line yield the same id. */
int line_resolve(const char *name, char **ret_id, GError **error);

/* Takes it as an input that reports both edges; with a pull-up if asked and the controller has one. */
int line_open(const char *id, bool pull_up, Line **ret, GError **error);

/* Takes it as an open-drain output, which is low until it is closed. It cannot be read. */
int line_hold_low(const char *id, Line **ret, GError **error);

void line_close(Line *line);

/* Readable once the level has changed, or the line is gone. */
int line_fd(const Line *line);

/* Consumes what made the descriptor readable, without waiting, and yields the level now: 1 high, 0 low. An
 * error means that the line is gone. */
int line_read(Line *line);
