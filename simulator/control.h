#pragma once

#include "common/error.h"

/* Sends the words as one request and yields the answer, without its line end. */
int control_request(const char *path, char **words, char **ret_answer, GError **error);
