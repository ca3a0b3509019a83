/* The targets in gauged and gaugectl. */

#include "tests/fuzz/fuzz.h"

const FuzzTarget fuzz_targets[] = {
        { "auth-file", fuzz_auth_file },
        { "config", fuzz_config },
        { "dump", fuzz_dump },
        { "learned-file", fuzz_learned_file },
        { "lifelog", fuzz_lifelog },
        { "model-file", fuzz_model_file },
        { "nv-file", fuzz_nv_file },
        { "quantity", fuzz_quantity },
        { "registers", fuzz_registers },
        { "time", fuzz_time },
        {},
};
