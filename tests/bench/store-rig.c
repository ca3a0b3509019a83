#include "tests/bench/store.h"

#include <fcntl.h>

#define PACK "made-up"

static void on_problem(void *userdata, const char *problem) {
        g_error("%s", problem);
}

static void on_flushed(void *rig, int result, const GError *error) {
        g_assert_no_error(error);
        ((Rig *) rig)->answered = true;
}

void rig_wait(Rig *rig) {
        while (!rig->answered) {
                mailbox_wait(rig->mailbox, INT64_MAX);
                mailbox_dispatch(rig->mailbox);
        }

        rig->answered = false;
}

static Value noisy(Rig *rig, double number, double spread) {
        return value_of(
                llround((number + g_rand_double_range(rig->noise, -spread, spread)) * (double) UNIT));
}

/* Four cells, cycled twice a day: six hours down, three up, three at rest. */
static Reading make_reading(Rig *rig) {
        double cycles = (double) (rig->now_usec - rig->born_usec) / (double) USEC_PER_DAY * 2;
        double hour = fmod(cycles, 1) * 12, full_ah = 5 - cycles / 8000;
        double share = hour < 6 ? 1 - hour * 0.14 : fmin(0.16 + (hour - 6) * 0.28, 1);
        double amps = (hour < 6 ? -0.14 : hour < 9 ? 0.28 : 0) * full_ah, volts = 3.3 + 0.9 * share;
        Reading reading = {
                .state = hour < 6   ? STATE_DISCHARGING
                         : hour < 9 ? STATE_CHARGING
                                    : STATE_FULL,
                .percentage = noisy(rig, share * 99.9, 0.1),
                .voltage_v = noisy(rig, volts * CELLS_MAX, 0.02),
                .n_cell_voltages = CELLS_MAX,
                .is_at_rest = hour >= 9,
                .current_a = noisy(rig, amps, fabs(amps) / 4 + 0.001),
                .temperature_c = noisy(rig, 35 + 10 * fabs(amps), 1),
                .charge_ah = noisy(rig, share * full_ah, 0.001),
                .charge_full_ah = noisy(rig, full_ah, 0.01),
                .charge_design_ah = value_of(5 * UNIT),
                .cycles = noisy(rig, cycles + 1, 0.01),
                .health_percent = noisy(rig, full_ah * 20, 0.1),
                .resistance_ohm = noisy(rig, 0.06, 0.001),
        };

        for (size_t i = 0; i < CELLS_MAX; i++)
                reading.cell_voltages_v[i] = noisy(rig, volts, 0.005);

        return reading;
}

/* SQLite never syncs the index of its log, but between real flushes the kernel has time to write it. */
static void write_back(Rig *rig) {
        if (rig->index_fd < 0) {
                g_autofree char *path = g_strconcat(rig->path, "-shm", NULL);

                rig->index_fd = open(path, O_RDONLY | O_CLOEXEC);
        }

        g_assert_no_errno(fdatasync(rig->index_fd));
}

void rig_live_day(Rig *rig, int64_t sample_usec, int64_t flush_usec) {
        /* This makes the daily pruning due. */
        store_configure(rig->store, &store_default_settings);

        for (int64_t usec = sample_usec; usec <= USEC_PER_DAY; usec += sample_usec) {
                rig->now_usec += sample_usec;

                Reading reading = make_reading(rig);
                recorder_add(
                        &rig->recorder, rig->store,
                        &(RecorderInput){ PACK, &reading, true, rig->now_usec, sample_usec, sample_usec });

                if (usec % (USEC_PER_DAY / 4) == 0) {
                        Event event = event_make(EVENT_ALERT, "temperature-high",
                                                 "the temperature is 46.2 degrees, above the limit of 45");

                        store_add_event(rig->store, BATTERY, PACK, (Timestamp){ 0, rig->now_usec }, &event);
                }
                if (flush_usec > 0 && usec % flush_usec == 0) {
                        store_flush(rig->store, on_flushed, rig);
                        rig_wait(rig);
                        write_back(rig);
                }
        }
}

Rig *rig_new(const char *parent, int n_days) {
        Rig *rig = g_new0(Rig, 1);

        rig->directory = g_mkdtemp(g_build_filename(parent, "bench-store.XXXXXX", NULL));
        g_assert_nonnull(rig->directory);
        rig->path = g_build_filename(rig->directory, "gauged.db", NULL);
        rig->index_fd = -1;
        rig->noise = g_rand_new_with_seed(1);
        rig->now_usec = rig->born_usec = clock_usec(CLOCK_BOOTTIME) - n_days * USEC_PER_DAY;

        if (mailbox_new(&rig->mailbox) < 0 ||
            store_new(rig->directory, rig->mailbox, on_problem, NULL, &rig->store) < 0)
                g_error("Cannot start the store");
        store_place_pack(rig->store, BATTERY, PACK, "max17205");

        /* Each day is sampled as finely as the finest tier that is left of it in the end. */
        for (int left = n_days; left > 0; left--)
                if (left <= 32)
                        rig_live_day(rig, 30 * USEC_PER_SEC, USEC_PER_DAY / 2);
                else if (left <= 182)
                        rig_live_day(rig, 5 * USEC_PER_MINUTE, USEC_PER_DAY);
                else
                        rig_live_day(rig, 30 * USEC_PER_MINUTE, left % 10 == 0 ? USEC_PER_DAY : 0);

        return rig;
}

void rig_free(Rig *rig) {
        store_free(rig->store);
        mailbox_free(rig->mailbox);
        close(rig->index_fd);
        unlink(rig->path);
        rmdir(rig->directory);
        g_rand_free(rig->noise);
        g_free(rig->path);
        g_free(rig->directory);
        g_free(rig);
}
