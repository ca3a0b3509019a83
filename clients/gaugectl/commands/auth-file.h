#pragma once

/* The text file of 'gaugectl auth export' and 'import', and bytes in hexadecimal. */

#include "common/error.h"
#include "common/macro.h"

/* Takes exactly 'size' bytes, in either letter case. "0x" may lead, and spaces or colons may part them. */
int hex_parse(const char *text, uint8_t *ret, size_t size, GError **error);
char *hex_format(const uint8_t *bytes, size_t size);

/* 'pairs' ends with NULL. */
char *auth_file_format(const char *const *pairs);

/* Creates a file that only its owner can read. -EEXIST if there is one. */
int auth_file_write(const char *path, const char *const *pairs, GError **error);

/* Yields at least one pair, in the form that the daemon takes. */
int auth_file_read(const char *path, char ***ret_pairs, GError **error);
