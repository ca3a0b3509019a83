/* Waiting for a chip. Time is counted in the waits asked for, so every bound holds at any simulated speed.
 */

#include "chips/chip-private.h"

#define POLL_USEC (10 * USEC_PER_MSEC)
#define SLOW_POLL_USEC (50 * USEC_PER_MSEC)

/* FStat holds junk just after the chip begins to answer. */
#define FSTAT_SETTLE_USEC (200 * USEC_PER_MSEC)
/* The longest in any datasheet is 1.845 s. */
#define DNR_BOUND_USEC (3 * USEC_PER_SEC)

void chip_set_wait_function(Chip *chip, WaitFunction function, void *userdata) {
        chip->wait = function;
        chip->wait_userdata = userdata;
}

int chip_wait(Chip *chip, int64_t usec) {
        if (chip->bus->operations->scale_wait)
                usec = chip->bus->operations->scale_wait(chip->bus, usec);

        if (chip->wait)
                return chip->wait(chip->wait_userdata, usec);

        g_usleep(usec);
        return 0;
}

int chip_wait_for(Chip *chip, Register reg, uint16_t mask, uint16_t value, int64_t bound_usec) {
        for (int64_t waited_usec = 0;;) {
                int64_t step_usec = waited_usec < 5 * POLL_USEC ? POLL_USEC : SLOW_POLL_USEC;
                uint16_t word;

                int r = chip_read_words(chip, chip_address_of(chip, reg, 0), &word, 1);
                if (r >= 0 && (word & mask) == value)
                        r = chip_read_words(chip, chip_address_of(chip, reg, 0), &word, 1);
                if (r < 0 || (word & mask) == value)
                        return r;
                if (waited_usec >= bound_usec)
                        return -ETIME;

                r = chip_wait(chip, step_usec);
                if (r < 0)
                        return r;

                waited_usec += step_usec;
        }
}

int chip_wait_until_ready(Chip *chip, GError **error) {
        int r = chip_wait(chip, FSTAT_SETTLE_USEC);
        if (r >= 0)
                r = chip_wait_for(chip, REG_FSTAT, FSTAT_DNR, 0, DNR_BOUND_USEC);

        return chip_step(r, "wait for the first measurement (FStat.DNR)", error);
}

static const char *cause_of(int result) {
        switch (result) {
        case -ENXIO:
                return "the chip does not answer";
        case -EPERM:
                return "the chip does not keep what is written; it may be locked";
        case -ETIME:
                return "the chip does not finish";
        case -EBADMSG:
                return "no two reads agree";
        case -EAGAIN:
                return "the chip was reset meanwhile";
        case -EROFS:
                return "the battery is read-only";
        case -ECANCELED:
                return "interrupted";
        default:
                return g_strerror(-result);
        }
}

int chip_step(int result, const char *what, GError **error) {
        return result < 0 ? error_set(error, result, "Cannot %s: %s", what, cause_of(result)) : result;
}
