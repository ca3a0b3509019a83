/* Runs each target on its seeds, as a unit test that any compiler can build. */

#include "tests/fuzz/fuzz.h"

static void replay(const void *data) {
        const FuzzTarget *target = data;
        g_autofree char *directory = g_test_build_filename(G_TEST_DIST, "seeds", target->name, NULL);
        g_autoptr(GError) error = NULL;
        g_autoptr(GDir) seeds = g_dir_open(directory, 0, &error);
        unsigned n_seeds = 0;

        g_assert_no_error(error);
        for (const char *name; (name = g_dir_read_name(seeds)); n_seeds++) {
                g_autofree char *path = g_build_filename(directory, name, NULL);
                g_autoptr(GMappedFile) seed = g_mapped_file_new(path, FALSE, &error);

                g_test_message("%s", path);
                g_assert_no_error(error);
                fuzz_run(target, (const uint8_t *) (g_mapped_file_get_contents(seed) ?: ""),
                         g_mapped_file_get_length(seed));
        }

        g_assert_cmpuint(n_seeds, >, 0);
}

int main(int argc, char **argv) {
        g_test_init(&argc, &argv, NULL);

        for (const FuzzTarget *target = fuzz_targets; target->name; target++) {
                g_autofree char *path = g_strconcat("/seeds/", target->name, NULL);

                g_test_add_data_func(path, target, replay);
        }

        return g_test_run();
}
