#pragma once

#include <systemd/sd-bus.h>

#define EVENT_SIGNATURE "xxssssssdss"

int method_get_events(sd_bus_message *call, void *manager, sd_bus_error *error);
