#pragma once

/* Text files as people save them: UTF-8 or UTF-16 with or without a byte-order mark, Latin-1 or
 * Windows-1252, with any kind of line end. */

#include "common/error.h"
#include "common/macro.h"

#define TEXT_FILE_SIZE_MAX ((size_t) 1024 * 1024)

/* Yields the file's lines as valid UTF-8, untrimmed; index + 1 is the line number. -EFBIG above 'size_max'
 * bytes. The error names the file. */
int text_file_read_lines(const char *path, size_t size_max, char ***ret_lines, GError **error);

/* The same for bytes in memory. -EILSEQ for what is not text. */
int text_decode_lines(const char *bytes, size_t size, char ***ret_lines, GError **error);

/* A copy that is safe to show: valid UTF-8, with control characters written as \xNN. */
char *text_printable(const char *text);
