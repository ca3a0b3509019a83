#pragma once

/* What the commands about the past share: their options, and the daemon's paged answers. */

#include "clients/gaugectl/command.h"
#include "clients/gaugectl/list.h"

typedef struct QueryOptions {
        char *since, *until, *format;
} QueryOptions;

#define OPTIONS_PERIOD(options, default_since)                                                              \
        OPTION_TEXT("since", &(options).since, "TIME",                                                      \
                    "Start: 90m, 7d, yesterday, 2026-03-01 14:00 (default: " default_since ")"),            \
                OPTION_TEXT("until", &(options).until, "TIME", "End (default: now)")
#define OPTION_LIST_FORMAT(options) OPTION_TEXT("format", &(options).format, "FORMAT", "table, csv or json")

typedef struct Query {
        int64_t since_usec, until_usec;
        Format format;
} Query;

/* Without --since, the period is 'default_span_usec' long, or has no start if that is 0. With 'has_chart',
 * chart and svg are formats too, and the first is the default. */
int query_parse(const QueryOptions *options, bool json, int64_t default_span_usec, bool has_chart,
                Query *ret, GError **error);

/* "No 'things' from ... to ...." */
char *query_describe_nothing(const Query *query, const char *things);

typedef void (*RowHandler)(GVariant *row, void *userdata);

/* Calls a method that gives rows and a cursor until it has no more. 'arguments' is floating; the cursor
 * takes the place of the one at 'cursor_index'. */
int query_rows(GDBusProxy *proxy, const char *method, GVariant *arguments, size_t cursor_index,
               RowHandler handler, void *userdata, GError **error);

int manager_open(GDBusObjectManager *client, GaugedManager **ret, GError **error);
