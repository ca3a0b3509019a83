#pragma once

/* A protector's fault, failure or state in plain words, by its datasheet name; the name itself if it is not
 * known. */
const char *fault_describe(const char *name);
