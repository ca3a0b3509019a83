/* The one page through which a chip shows its log, the log's flags and its counters. */

#include "chips/chip-private.h"

#define RECALL_USEC (6 * USEC_PER_MSEC)
#define READS_MAX 5

static const FlagSpan max1720x_written[] = { { 0xe2fb, 1, 15 }, { 0xe2fc, 0, 11 }, {} };
static const FlagSpan max1720x_valid[] = { { 0xe2fc, 11, 5 }, { 0xe2fd, 0, 16 }, { 0xe2fe, 0, 5 }, {} };

/* The MAX1730x datasheet's Appendix A repeats the MAX1720x's commands; its tables 44, 46 and 68 give these.
 */
static const FlagSpan protector_written[] = { { 0xe29c, 2, 13 }, {} };
static const FlagSpan protector_valid[] = { { 0xe29c, 15, 1 }, { 0xe29d, 0, 12 }, {} };

const NvLayout max1720x_nv = { 203,
                               0xe226,
                               max1720x_written,
                               max1720x_valid,
                               { 0xe2fa, 0xd },
                               { 0xe2fe, 0x6 },
                               .forecast_step_percent = 16 };
const NvLayout max1730x_nv = { 100,
                               0xe22e,
                               protector_written,
                               protector_valid,
                               { 0xe29b, 0xd },
                               { 0xe29d, 0xd },
                               .forecast_step_percent = 25 };
const NvLayout max17332_nv = { 100,
                               0xe22e,
                               protector_written,
                               protector_valid,
                               { 0xe29b, 0xd },
                               { 0xe29d, 0xd },
                               .forecast_step_percent = 16 };

int chip_nv_check_supply(const Chip *chip, GError **error) {
        int64_t needed_nv = chip->part->in_series_packs ? 4200 * MILLI : 3000 * MILLI;
        Reading reading;

        chip_decode(chip, &reading);
        if (reading.voltage_v.nano >= needed_nv)
                return 0;

        return error_set(error, -EAGAIN,
                         "The chip's nonvolatile memory needs %.1f V; charge the battery first",
                         (double) needed_nv / (double) UNIT);
}

int chip_nv_recall(Chip *chip, uint16_t command, uint16_t ret[static LOG_PAGE_WORDS]) {
        uint16_t last[LOG_PAGE_WORDS];

        int r = chip_command(chip, command);
        if (r >= 0)
                r = chip_wait(chip, RECALL_USEC);

        for (unsigned i = 0; i < READS_MAX && r >= 0; i++) {
                r = chip_read_table(chip, REG_NV_WINDOW, 0, ret, LOG_PAGE_WORDS);
                if (r >= 0 && i > 0 && memcmp(last, ret, sizeof(last)) == 0)
                        return 0;

                memcpy(last, ret, sizeof(last));
        }

        return r < 0 ? r : -EBADMSG;
}
