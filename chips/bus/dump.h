#pragma once

/* The output of "i2cdump -y BUS ADDRESS w": one table for registers 000h-0FFh, and perhaps a second for
 * 100h-1FFh, with anything around them. */

#include "common/error.h"
#include "common/macro.h"

#define DUMP_TABLES_MAX 2
#define DUMP_TABLE_WORDS 256

typedef struct Dump {
        bool has_table[DUMP_TABLES_MAX];
        uint16_t words[DUMP_TABLES_MAX][DUMP_TABLE_WORDS];
        bool known[DUMP_TABLES_MAX][DUMP_TABLE_WORDS];
} Dump;

/* 'name' is for messages. */
int dump_parse(const char *name, char *const *lines, Dump *ret, GError **error);
