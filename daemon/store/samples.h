#pragma once

/* The tables of packs and samples. */

#include "daemon/store/database.h"
#include "daemon/store/store.h"

int packs_place(sqlite3 *db, const char *battery, const char *identity, const char *chip, GError **error);
int samples_insert(sqlite3 *db, const char *identity, int64_t time_usec, const Reading *reading,
                   bool after_gap, GError **error);
int samples_query(sqlite3 *db, const char *battery, const SampleQuery *query, SampleAnswer *answer,
                  GError **error);
