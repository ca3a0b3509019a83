#pragma once

/* The text file of 'gaugectl learned export' and 'import'. */

#include "common/error.h"
#include "common/macro.h"

typedef struct LearnedFile {
        char *pack, *model;
        double cycles;
        GVariant *words; /* a{sq}, by their registers' names */
} LearnedFile;

void learned_file_done(LearnedFile *file);

/* 'remark' becomes a comment. */
char *learned_file_format(const LearnedFile *file, const char *remark);

/* Creates the file and syncs it. -EEXIST if there is one. */
int learned_file_write(const char *path, const LearnedFile *file, const char *remark, GError **error);

/* Checks the form alone: which words a chip needs is for the daemon to say. */
int learned_file_read(const char *path, LearnedFile *ret, GError **error);
