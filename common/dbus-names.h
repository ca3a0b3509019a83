#pragma once

#define GAUGED_NAME "org.gauged.Gauged1"
#define GAUGED_PATH "/org/gauged/Gauged1"
#define GAUGED_BATTERIES_PATH GAUGED_PATH "/batteries"
#define GAUGED_GROUPS_PATH GAUGED_PATH "/groups"
