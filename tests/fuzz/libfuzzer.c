/* libFuzzer's way in. It leaves arguments that start with two dashes alone, so --target=NAME is ours. */

#include <stdlib.h>

#include "tests/fuzz/fuzz.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const FuzzTarget *target;

int LLVMFuzzerInitialize(int *argc, char ***argv) {
        g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);

        for (target = fuzz_targets; target->name; target++) {
                g_autofree char *option = g_strconcat("--target=", target->name, NULL);

                if (g_strv_contains((const char *const *) *argv, option))
                        return 0;
        }

        g_printerr("Give one of:\n");
        for (target = fuzz_targets; target->name; target++)
                g_printerr("  --target=%s\n", target->name);
        exit(2);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
        fuzz_run(target, data, size);
        return 0;
}
