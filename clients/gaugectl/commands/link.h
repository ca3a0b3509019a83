#pragma once

#include "clients/gaugectl/command.h"

extern const Command command_link_send_file, command_link_receive_file;

int link_open(Target *target, const char *name, GError **error);

/* Leaves 'seconds' as it is for an option that was not given. */
int link_parse_seconds(const char *option, const char *text, uint32_t *seconds, GError **error);
