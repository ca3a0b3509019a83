/* What goes wrong only with a 32-bit long or time_t, or with the other sign of char: tools/test-ports runs
 * this where they are so. Moments are from GNU date. */

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include "chips/bus/dump.h"
#include "common/ini.h"
#include "common/quantity.h"
#include "common/text-file.h"
#include "daemon/store/queries.h"

#define YEAR_2040 INT64_C(2208988800)    /* past a signed 32-bit count of seconds */
#define YEAR_2110 INT64_C(4417977600)    /* past an unsigned one */
#define UPTIME_SEC (INT64_C(60) * 86400) /* past 32 bits of milliseconds */

#ifndef SYS_clock_gettime64
#define SYS_clock_gettime64 SYS_clock_gettime
#endif

static int64_t wall_clock_sec;

/* In place of the C library's: the two clocks that the store goes by stand still. */
int clock_gettime(clockid_t clock_id, struct timespec *tp) {
        if (wall_clock_sec == 0 || (clock_id != CLOCK_REALTIME && clock_id != CLOCK_BOOTTIME))
                return (int) syscall(SYS_clock_gettime64, clock_id, tp);

        *tp = (struct timespec){ .tv_sec = (time_t) (clock_id == CLOCK_REALTIME ? wall_clock_sec
                                                                                : UPTIME_SEC) };
        return 0;
}

static void refuse_problem(void *userdata, const char *problem) {
        g_assert_cmpstr(problem, ==, "");
}

static void take_only_time(void *userdata, const Answer *answer, const GError *error) {
        g_assert_no_error(error);
        g_assert_cmpuint(answer->rows->len, ==, 1);
        *(int64_t *) userdata = g_array_index(answer->rows, Sample, 0).time_ms;
}

static Store *open_store(const char *directory, Mailbox *mailbox) {
        Store *store;

        g_assert_cmpint(store_new(directory, mailbox, refuse_problem, NULL, &store), ==, 0);
        store_place_pack(store, "main", "pack", "max17201");
        return store;
}

static void remove_directory(const char *path) {
        g_autoptr(GDir) directory = g_dir_open(path, 0, NULL);

        for (const char *name; (name = g_dir_read_name(directory));) {
                g_autofree char *file = g_build_filename(path, name, NULL);

                g_assert_no_errno(unlink(file));
        }
        g_assert_no_errno(rmdir(path));
}

static void test_store(const void *now_sec) {
        g_autofree char *directory = g_dir_make_tmp(NULL, NULL);
        g_autoptr(Mailbox) mailbox = NULL;
        int64_t time_ms = 0;

        wall_clock_sec = *(const int64_t *) now_sec;
        g_assert_cmpint(mailbox_new(&mailbox), ==, 0);

        /* Of an hour and of a minute ago. */
        Store *store = open_store(directory, mailbox);
        for (int age_sec = 3600; age_sec >= 60; age_sec /= 60) {
                Sample sample = sample_from_reading(&(Reading){ .current_a = value_of(UNIT) },
                                                    (UPTIME_SEC - age_sec) * 1000, 1, false);

                store_add_sample(store, g_intern_string("pack"), &sample);
        }
        store_free(store);

        store = open_store(directory, mailbox);
        store_query(store, "main",
                    &(Query){ TOPIC_SAMPLES, (wall_clock_sec - 120) * USEC_PER_SEC,
                              wall_clock_sec * USEC_PER_SEC },
                    take_only_time, &time_ms);
        store_free(store);
        mailbox_dispatch(mailbox);
        remove_directory(directory);

        g_assert_cmpint(time_ms, ==, (wall_clock_sec - 60) * 1000);
        wall_clock_sec = 0;
}

/* With a 32-bit time_t, lstat() fails on such a file, and a check for an existing one would miss it. */
static void test_file_time(void) {
        const struct timespec times[2] = { { .tv_sec = (time_t) YEAR_2040 },
                                           { .tv_sec = (time_t) YEAR_2040 } };
        g_autofree char *path = NULL;
        _cleanup_(closep) int fd = g_file_open_tmp(NULL, &path, NULL);
        struct stat status;

        g_assert_no_errno(unlink(path));
        g_assert_no_errno(futimens(fd, times));
        g_assert_no_errno(fstat(fd, &status));
        g_assert_cmpint(status.st_mtime, ==, YEAR_2040);
}

static void test_wide_numbers(void) {
        static const Quantity duration = { DIMENSION_DURATION, "s", 0, INT64_MAX };
        int64_t value = 0;

        g_assert_cmpint(integer_parse("4294967297", 0, INT64_MAX, &value, NULL), ==, 0);
        g_assert_cmpint(value, ==, INT64_C(4294967297));
        g_assert_cmpint(integer_parse("4294967297", 0, 255, &value, NULL), ==, -ERANGE);
        g_assert_cmpint(quantity_parse("36500d", &duration, &value, NULL), ==, 0);
        g_assert_cmpint(value, ==, INT64_C(3153600000) * UNIT);
}

static void test_encodings(void) {
        static const struct {
                const char *bytes;
                size_t size;
                const char *line;
        } cases[] = {
                { "\xef\xbb\xbf\xc2\xb5", 5, "µ" },  { "\xff\xfe\xb5\0", 4, "µ" },
                { "\xfe\xff\0\xb5", 4, "µ" },        { "\xb5\xff", 2, "µÿ" },
                { "\xb5\x81\xff", 3, "µ\xc2\x81ÿ" }, /* 81h is not in Windows-1252 */
        };

        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                g_auto(GStrv) lines = NULL;

                g_test_message("case %zu", i);
                g_assert_cmpint(text_decode_lines(cases[i].bytes, cases[i].size, &lines, NULL), ==, 0);
                g_assert_cmpstr(lines[0], ==, cases[i].line);
        }
}

static void test_high_bytes(void) {
        /* Each ends in a byte that is a space in Latin-1. */
        char text[] = "à = Å # ÿ";
        IniLine line = ini_split(text);

        g_assert_cmpstr(line.name, ==, "à");
        g_assert_cmpstr(line.value, ==, "Å");

        g_autofree char *printable = text_printable("é\xc2\x9b\xff");
        g_assert_cmpstr(printable, ==, "é\\x9b\xef\xbf\xbd");

        /* Without its top bit, B1h is the digit 1. */
        int64_t value;
        g_assert_cmpint(integer_parse("1\xb1", 0, 255, &value, NULL), ==, -EINVAL);

        char good[] = "00: 80ff 0000 0000 0000 0000 0000 0000 0000",
             bad[] = "00: 80± 0000 0000 0000 0000 0000 0000 0000";
        Dump dump;

        g_assert_cmpint(dump_parse("dump", (char *[]){ good, NULL }, &dump, NULL), ==, 0);
        g_assert_cmphex(dump.words[0][0], ==, 0x80ff);
        g_assert_cmpint(dump_parse("dump", (char *[]){ bad, NULL }, &dump, NULL), ==, -EINVAL);
}

int main(int argc, char **argv) {
        g_test_init(&argc, &argv, NULL);
        g_test_add_data_func("/time/store-in-2040", &(int64_t){ YEAR_2040 }, test_store);
        g_test_add_data_func("/time/store-in-2110", &(int64_t){ YEAR_2110 }, test_store);
        g_test_add_func("/time/file", test_file_time);
        g_test_add_func("/long/wide-numbers", test_wide_numbers);
        g_test_add_func("/char/encodings", test_encodings);
        g_test_add_func("/char/high-bytes", test_high_bytes);
        return g_test_run();
}
