#pragma once

/* The SQL files of this folder. A database's user_version says how many of them it has been through. */
extern const char *const migrations[];
extern const int n_migrations;
