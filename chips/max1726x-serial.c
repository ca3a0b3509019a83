/* The 128-bit serial number of a MAX1726x or MAX20357, which shows in place of the dynamic-power and AtRate
 * outputs while both are switched off (user guide, "Serial Number Feature"). */

#include "chips/chip-private.h"

#define CONFIG2_OVERLAYS (BIT(13) | BIT(12))
#define STATUS2_SN_READY BIT(8)

#define TASK_USEC (360 * USEC_PER_MSEC)
#define AWAKE_BOUND_USEC USEC_PER_SEC
#define HIBERNATING_BOUND_USEC (12 * USEC_PER_SEC)

/* From D4h, highest word first. */
static const unsigned serial_words[] = { 11, 10, 9, 8, 6, 5, 1, 0 };

/* Both off is what a crash in the middle of reading leaves, unless the model asks for it. */
int max1726x_hide_serial(Chip *chip, uint16_t former_config2) {
        if (!(former_config2 & CONFIG2_OVERLAYS))
                former_config2 = chip->model && chip->model->given[REG_CONFIG2]
                                         ? chip->model->words[REG_CONFIG2]
                                         : CONFIG2_OVERLAYS;

        return chip_update(chip, REG_CONFIG2, CONFIG2_OVERLAYS, former_config2);
}

static int wait_for_serial(Chip *chip) {
        uint16_t status2;

        int r = chip_wait(chip, TASK_USEC);
        if (r >= 0)
                r = chip_read_stable(chip, REG_STATUS2, &status2);
        if (r < 0)
                return r;

        return chip_wait_for(chip, REG_STATUS2, STATUS2_SN_READY, STATUS2_SN_READY,
                             status2 & STATUS2_HIB ? HIBERNATING_BOUND_USEC : AWAKE_BOUND_USEC);
}

static int read_overlay(Chip *chip, char serial[static SERIAL_SIZE]) {
        uint16_t word;

        int r = chip_update(chip, REG_CONFIG2, CONFIG2_OVERLAYS, 0);
        if (r >= 0)
                r = wait_for_serial(chip);

        for (size_t i = 0; i < G_N_ELEMENTS(serial_words) && r >= 0; i++) {
                r = chip_read_stable_at(chip, REG_SERIAL, serial_words[i], &word);
                if (r >= 0)
                        g_snprintf(serial + 4 * i, 5, "%04X", word);
        }
        if (r < 0 && r != -ETIME)
                return r;

        /* A reset switches the outputs back on. */
        int checked = chip_read_stable(chip, REG_CONFIG2, &word);
        if (checked < 0)
                return checked;

        return word & CONFIG2_OVERLAYS ? -EAGAIN : r;
}

int max1726x_read_serial(Chip *chip, GError **error) {
        char serial[SERIAL_SIZE] = "";
        uint16_t config2;

        int r = chip_flag(chip, REG_STATUS, STATUS_POR) ? chip_wait_until_ready(chip, error) : 0;
        if (r < 0)
                return r;

        /* A crash may have left the model unlocked. Such a chip does not gauge, and may show no number. */
        r = chip->model ? max1726x_lock(chip) : 0;
        if (r >= 0)
                r = chip_read_stable(chip, REG_CONFIG2, &config2);
        if (r < 0)
                return chip_step(r, "read the serial number", error);

        r = read_overlay(chip, serial);

        int hidden = max1726x_hide_serial(chip, config2);
        if ((r < 0 && r != -ETIME) || hidden < 0)
                return chip_step(hidden < 0 ? hidden : r, "read the serial number", error);

        bool is_blank = strspn(serial, "0") == strlen(serial) || strspn(serial, "F") == strlen(serial);
        g_strlcpy(chip->info.serial, is_blank ? "" : serial, sizeof(chip->info.serial));
        return 0;
}
