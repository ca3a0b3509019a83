#pragma once

/* A measured run of one cell, from a CSV file. */

#include "simulator/cell.h"

typedef struct Trace Trace;

/* The error names the file and the line. */
int trace_load(const char *path, Trace **ret, GError **error);
void trace_free(Trace *trace);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Trace, trace_free)

int64_t trace_start_ns(const Trace *trace);

/* The first time stamp after 'now_ns', or INT64_MAX. */
int64_t trace_next_ns(const Trace *trace, int64_t now_ns);

/* Linear between rows; the first and the last row hold outside them. */
Terminals trace_at(const Trace *trace, int64_t now_ns);
