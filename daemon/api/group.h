#pragma once

/* A group on D-Bus. */

#include "daemon/charge/group.h"

int group_object_init(Group *group);
void group_object_done(Group *group);

void group_emit_changes(Group *group);
void group_signal_decision(Group *group, const GroupPack *pack);
void group_signal_steer(Group *group, Value source_v);
void group_signal_alert(Group *group, const Event *event);
