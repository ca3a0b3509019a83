#include "daemon/store/lifelog.h"

#include "daemon/log.h"
#include "daemon/worker/gauge-private.h"

#define RETRY_USEC USEC_PER_MINUTE
#define PAGES_PER_PROGRESS 8

static void show_progress(Gauge *gauge, Value progress) {
        gauge->details.log_progress = progress;
        gauge->poll_due_usec = 0;
}

/* A reset or a swap in the middle would have left other words in the window. */
static int store_batch(Gauge *gauge, LogBatch *batch, GError **error) {
        gauge->poll_due_usec = 0;
        gauge_serve(gauge);
        if (gauge->chip_lost || !gauge->keeper.identified || !keeper_is_settled(&gauge->keeper))
                return error_set(error, -EAGAIN,
                                 "The chip was reset or replaced while its life log was read; try again");

        int r = gauge_await_store(gauge, STORE_WRITE, log_batch_write, batch, sizeof(*batch), error);

        batch->n_pages = 0;
        return r;
}

static int copy_pages(Gauge *gauge, const char *pack, const unsigned *numbers, unsigned n_numbers,
                      GError **error) {
        g_autofree LogBatch *batch = g_new0(LogBatch, 1);
        int r = 0;

        g_strlcpy(batch->pack, pack, sizeof(batch->pack));

        for (unsigned i = 0; i < n_numbers && r >= 0; i++) {
                if (i % PAGES_PER_PROGRESS == 0)
                        show_progress(gauge, value_of(i * UNIT / n_numbers));

                r = chip_log_read_page(gauge->chip, numbers[i], &batch->pages[batch->n_pages++], error);
                if (r >= 0 && (batch->n_pages == LOG_BATCH_PAGES || i + 1 == n_numbers))
                        r = store_batch(gauge, batch, error);
        }

        if (n_numbers > 0)
                show_progress(gauge, (Value){});
        return r;
}

int lifelog_read(Gauge *gauge, void *unused, GError **error) {
        unsigned numbers[LOG_PAGES_MAX], n_numbers = 0;
        bool good[LOG_PAGES_MAX];
        LogIndex index = {};

        if (!(chip_info(gauge->chip)->capabilities & CAPABILITY_LIFE_LOG))
                return error_set(error, -EOPNOTSUPP, "This chip keeps no life log");
        if (chip_info(gauge->chip)->read_only)
                return error_set(error, -EROFS,
                                 "Reading the life log takes commands, and the battery is read-only");

        g_strlcpy(index.pack, gauge->keeper.record.pack, sizeof(index.pack));

        int r = gauge_await_store(gauge, STORE_READ, log_index_read, &index, sizeof(index), error);
        if (r >= 0)
                r = chip_log_list(gauge->chip, good, error);
        if (r < 0)
                return r;

        for (unsigned i = 0; i < LOG_PAGES_MAX; i++)
                if (good[i] && !index.stored[i])
                        numbers[n_numbers++] = i + 1;

        return copy_pages(gauge, index.pack, numbers, n_numbers, error);
}

static int64_t due(const Gauge *gauge) {
        const LogReader *reader = &gauge->log_reader;
        const Keeper *keeper = &gauge->keeper;

        if (!gauge_is_ready(gauge) || !(chip_info(gauge->chip)->capabilities & CAPABILITY_LIFE_LOG) ||
            !keeper->cycles.known)
                return INT64_MAX;
        if (!streq(reader->pack, keeper->record.pack) || reader->cycles != keeper->cycles.nano / UNIT)
                return 0;

        return reader->failing ? reader->retry_due_usec : INT64_MAX;
}

static void run(Gauge *gauge) {
        LogReader *reader = &gauge->log_reader;
        Details *details = &gauge->details;
        g_autoptr(GError) error = NULL;

        g_strlcpy(reader->pack, gauge->keeper.record.pack, sizeof(reader->pack));
        reader->cycles = gauge->keeper.cycles.nano / UNIT;

        if (chip_age_forecast(gauge->chip, &details->forecast_cycles, &details->forecast_problem) < 0) {
                details->forecast_cycles = (Value){};
                details->forecast_problem = "The chip's settings cannot be read";
        }
        gauge->poll_due_usec = 0;

        int r = chip_info(gauge->chip)->read_only ? 0 : lifelog_read(gauge, NULL, &error);
        if (r < 0 && r != -ECANCELED && r != -EAGAIN && !reader->failing)
                log_warning(gauge->config->name, "%s; trying again later", error->message);

        reader->failing = r < 0;
        reader->retry_due_usec = now_usec() + RETRY_USEC;
}

const Duty lifelog_duty = { due, run };
