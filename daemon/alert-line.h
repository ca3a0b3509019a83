#pragma once

/* An interrupt line, ALRT or INTb, and the batteries that share it. The line is a level: while it is low,
 * all of them are polled, which clears their flags. A line that stays low, or keeps falling, is given up for
 * a while. */

#include "daemon/battery.h"

/* Puts the battery on the lines that its configuration names, and takes it off any other. */
void alert_line_attach(Battery *battery);
void alert_line_detach(Battery *battery);

/* After each of the battery's polls, failed ones too. */
void alert_line_polled(AlertLine *line);

/* Why it is not listened to, or NULL. */
const char *alert_line_problem(const AlertLine *line);
