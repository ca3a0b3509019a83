/* The store at one year and at ten: size, queries, memory and wear. docs/storage.md has the method. */

#include "tests/bench/store.h"

#include <malloc.h>
#include <stdio.h>
#include <sys/stat.h>

#define POINTS 500
#define PLACES 12
#define REPEATS 15
#define WEAR_DAYS 7

typedef struct Tally {
        Rig *rig;
        size_t n_rows, heap;
        int64_t next;
} Tally;

static void on_answer(void *userdata, const Answer *answer, const GError *error) {
        Tally *tally = userdata;

        g_assert_no_error(error);
        tally->n_rows += answer->rows->len;
        tally->next = answer->next;
        tally->rig->answered = true;
}

static void ask(Tally *tally, int64_t since_usec, int64_t until_usec, uint32_t points) {
        store_query(tally->rig->store, BATTERY, &(Query){ TOPIC_SAMPLES, since_usec, until_usec, points },
                    on_answer, tally);
        rig_wait(tally->rig);
}

/* Place 0 is the start of the life, and each further one is half as long ago. */
static double time_query_ms(Rig *rig, int64_t length_usec, int place) {
        int64_t room_usec = MAX(rig->now_usec - rig->born_usec - length_usec, 0);
        int64_t until_usec = g_get_real_time() - (place < PLACES ? room_usec >> place : 0),
                start = now_usec();
        Tally tally = { rig };

        ask(&tally, until_usec - length_usec, until_usec, POINTS);
        return (double) (now_usec() - start) / 1000;
}

/* The slowest place, each at its best. The two take turns, so that a busy machine slows both. */
static void time_length(Rig *one, Rig *ten, int64_t length_usec, double *ret_one_ms, double *ret_ten_ms) {
        *ret_one_ms = *ret_ten_ms = 0;

        for (int place = 0; place <= PLACES; place++) {
                double one_ms = G_MAXDOUBLE, ten_ms = G_MAXDOUBLE;

                for (int i = 0; i < REPEATS; i++) {
                        one_ms = fmin(one_ms, time_query_ms(one, length_usec, place));
                        ten_ms = fmin(ten_ms, time_query_ms(ten, length_usec, place));
                }

                *ret_one_ms = fmax(*ret_one_ms, one_ms);
                *ret_ten_ms = fmax(*ret_ten_ms, ten_ms);
        }
}

static bool report(const char *what, double figure, double target) {
        printf("%-52s %8.2f  (at most %g%s)\n", what, figure, target, figure <= target ? "" : "; MISSED");
        return figure <= target;
}

static bool measure_queries(Rig *one, Rig *ten) {
        /* With those just short of where the next tier takes over, which read the most rows. */
        static const int hours[] = {
                1, 24, 41, 168, 249, 720, 1499, 4320, 8760, 11999, 26280, 47999, 87600
        };
        double worst_one = 0, worst_ten = 0, worst_ratio = 0;

        printf("%10s %12s %12s %6s\n", "Days", "1 year, ms", "10 years, ms", "Ratio");
        for (size_t i = 0; i < G_N_ELEMENTS(hours); i++) {
                double one_ms, ten_ms;

                time_length(one, ten, hours[i] * (USEC_PER_DAY / 24), &one_ms, &ten_ms);
                printf("%10.2f %12.2f %12.2f %6.2f\n", hours[i] / 24.0, one_ms, ten_ms, ten_ms / one_ms);
                worst_one = MAX(worst_one, one_ms);
                worst_ten = MAX(worst_ten, ten_ms);
                worst_ratio = MAX(worst_ratio, ten_ms / one_ms);
        }

        printf("Slowest range of ten years over slowest of one: %.2f\n", worst_ten / worst_one);
        bool met = report("Slowest range at ten years, ms", worst_ten, 50);
        return report("Ten years over one, for the worst length", worst_ratio, 2) && met;
}

static size_t heap_in_use(void) {
        struct mallinfo2 info = mallinfo2();

        return info.uordblks + info.hblkhd;
}

static void on_page(void *userdata, const Answer *answer, const GError *error) {
        Tally *tally = userdata;

        tally->heap = MAX(tally->heap, heap_in_use());
        on_answer(tally, answer, error);
}

static double export_heap(Rig *rig) {
        Tally tally = { rig, .next = INT64_MIN };

        while (tally.next != 0) {
                store_query(rig->store, BATTERY, &(Query){ TOPIC_SAMPLES, tally.next, INT64_MAX }, on_page,
                            &tally);
                rig_wait(rig);
        }

        printf("Exporting %zu rows: the heap peaks at %zu kB\n", tally.n_rows, tally.heap / 1000);
        return (double) tally.heap;
}

/* What the kernel has sent or will send to the disk for this process, in whole pages. */
static double megabytes_written(void) {
        g_autofree char *text = NULL;
        static const char key[] = "\nwrite_bytes:";

        if (!g_file_get_contents("/proc/self/io", &text, NULL, NULL) || !strstr(text, key))
                g_error("This kernel does not count what a process writes");

        return g_ascii_strtod(strstr(text, key) + strlen(key), NULL) / 1e6;
}

static double megabytes_a_day(Rig *rig) {
        double before = megabytes_written();

        for (int day = 0; day < WEAR_DAYS; day++)
                rig_live_day(rig, 30 * USEC_PER_SEC, store_default_settings.flush_interval_usec);

        double written = megabytes_written() - before;
        if (written <= 0)
                g_error("%s is not on a disk", rig->directory);

        return written / WEAR_DAYS;
}

static double file_megabytes(const char *path, const char *suffix) {
        g_autofree char *name = g_strconcat(path, suffix, NULL);
        struct stat status;

        return stat(name, &status) < 0 ? 0 : (double) status.st_size / 1e6;
}

/* For upowerd.py: "--keep FILE" leaves ten years there, and "--wear DIRECTORY" tells what a day writes after
 * a week. */
static int serve_other_benchmark(const char *option, const char *path) {
        bool keeps = streq(option, "--keep");
        g_autofree char *parent = keeps ? g_path_get_dirname(path) : g_strdup(path);
        g_autoptr(Rig) rig = rig_new(parent, keeps ? 3653 : 7);

        /* The rig removes only its own name for the file. */
        if (keeps)
                return link(rig->path, path) < 0 ? EXIT_FAILURE : EXIT_SUCCESS;

        printf("%.2f\n", megabytes_a_day(rig));
        return EXIT_SUCCESS;
}

int main(int argc, char **argv) {
        if (argc == 3)
                return serve_other_benchmark(argv[1], argv[2]);

        const char *parent = argc > 1 ? argv[1] : ".";
        g_autoptr(Rig) one = rig_new(parent, 365), ten = rig_new(parent, 3653);

        printf("Size at one year: %.2f MB\n",
               file_megabytes(one->path, "") + file_megabytes(one->path, "-wal"));
        bool met = report("Size at ten years, MB",
                          file_megabytes(ten->path, "") + file_megabytes(ten->path, "-wal"), 50);

        met &= measure_queries(one, ten);

        /* Not a ratio: the store may or may not have let go of its cache when an answer arrives. */
        export_heap(one);
        met &= report("Heap of a full export at ten years, MB", export_heap(ten) / 1e6, 1.5);
        met &= report("Written a day, MB", megabytes_a_day(ten), 5);

        return met ? EXIT_SUCCESS : EXIT_FAILURE;
}
