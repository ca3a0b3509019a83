#pragma once

/* An Image on D-Bus, where it is a{qq}. */

#include <systemd/sd-bus.h>

#include "chips/catalog/catalog.h"

int message_append_words(sd_bus_message *message, const Image *image);
int message_read_words(sd_bus_message *message, Image *image, GError **error);
