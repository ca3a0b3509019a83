/* The only way by which the main block and the transfer RAM are read and written. */

#include "chips/max20357/main-block.h"

#define TRIES 3
#define READS_MAX 6

#define SYSTEM_REG0_STAY_ON BIT(1)
#define SYSTEM_REG0_ENABLE_PIN BIT(0)
#define PLC_CONFIG4_LINK_ENABLE BIT(7)

/* Bits that may differ from one read to the next on a sound bus. */
static const uint8_t restless[MAIN_COUNT] = {
        [MAIN_STATUS0] = 0x18,          [MAIN_STATUS2] = 0xff,  [MAIN_STATUS3] = 0xd7,
        [MAIN_PLC_CONFIG4] = 0x0c,      [MAIN_CHG_CTR2] = 0x03, [MAIN_GPIO_LEVELS] = 0xf0,
        [MAIN_CASE_GPIO_LEVELS] = 0x0f,
};

static bool worth_another_try(int error) {
        return error == -ENXIO || error == -EIO || error == -EAGAIN || error == -EPERM;
}

static int plain_error(int result) {
        return result == -EREMOTEIO ? -ENXIO : result;
}

int main_read(Chip *chip, uint8_t address, uint8_t reg, uint8_t *bytes, size_t count) {
        int r = -EAGAIN;

        for (unsigned i = 0; i < TRIES && worth_another_try(r); i++)
                r = plain_error(chip->bus->operations->read_bytes(chip->bus, address, reg, bytes, count));

        return r;
}

static bool agree(const uint8_t *a, const uint8_t *b, uint8_t first, uint8_t last) {
        for (unsigned reg = first; reg <= last; reg++)
                if ((a[reg] ^ b[reg]) & ~restless[reg])
                        return false;

        return true;
}

/* 'fresh' is the first answer. */
static int confirm(Chip *chip, uint8_t fresh[static MAIN_COUNT], uint8_t first, uint8_t last) {
        uint8_t former[MAIN_COUNT];

        memcpy(former, chip->main->bytes, sizeof(former));
        for (unsigned i = 0; !agree(former, fresh, first, last); i++) {
                memcpy(former, fresh, sizeof(former));

                int r = i == READS_MAX
                                ? -EBADMSG
                                : main_read(chip, MAIN_ADDRESS, first, fresh + first, last - first + 1);
                if (r < 0)
                        return r;
        }

        memcpy(chip->main->bytes + first, fresh + first, last - first + 1);
        return 0;
}

int main_fetch(Chip *chip, uint8_t first, uint8_t last) {
        uint8_t fresh[MAIN_COUNT] = {};

        g_assert(first > MAIN_INT5 || last < MAIN_INT0);

        int r = main_read(chip, MAIN_ADDRESS, first, fresh + first, last - first + 1);
        return r < 0 ? r : confirm(chip, fresh, first, last);
}

/* Whoever only looks must not take the flags away from the daemon. */
int main_fetch_status(Chip *chip) {
        MainBlock *block = chip->main;
        uint8_t fresh[MAIN_COUNT] = {}, any = 0;

        int r = main_read(chip, MAIN_ADDRESS, MAIN_REVISION, fresh, block->is_ours ? MAIN_INT5 : MAIN_INT0);
        if (r < 0)
                return r;
        if (fresh[MAIN_REVISION] != block->bytes[MAIN_REVISION])
                return -EBADMSG;

        for (unsigned reg = MAIN_INT0; reg < MAIN_INT5; reg++) {
                block->flags[reg] |= fresh[reg];
                any |= fresh[reg];
        }

        block->link_broke |= !!(fresh[MAIN_INT2] & INT2_CONNECTION);
        block->acknowledgement_lost &= !(fresh[MAIN_INT2] & INT2_NEW_DATA);

        /* The status came first, so it may be older than a flag. */
        return any ? main_fetch(chip, MAIN_STATUS0, MAIN_STATUS6)
                   : confirm(chip, fresh, MAIN_STATUS0, MAIN_STATUS6);
}

uint8_t main_take_flags(Chip *chip, uint8_t reg, uint8_t mask) {
        uint8_t taken = chip->main->flags[reg] & mask;

        chip->main->flags[reg] &= ~mask;
        return taken;
}

/* Only a write that nobody acknowledged is known not to have been carried out. */
static int transfer(Chip *chip, uint8_t address, uint8_t reg, const uint8_t *bytes, size_t count) {
        int r = chip->info.read_only ? -EROFS : -ENXIO;

        for (unsigned i = 0; i < TRIES && r == -ENXIO; i++)
                r = plain_error(chip->bus->operations->write_bytes(chip->bus, address, reg, bytes, count));

        return r;
}

int main_write_once(Chip *chip, uint8_t reg, uint8_t byte) {
        /* These two can switch the device or the link off, and have functions of their own. */
        g_assert(reg != MAIN_SYSTEM_REG0 && reg != MAIN_PLC_CONFIG4);

        return transfer(chip, MAIN_ADDRESS, reg, &byte, 1);
}

/* The other bits are taken from the last fetch. */
int main_write_verified(Chip *chip, uint8_t reg, uint8_t mask, uint8_t value) {
        uint8_t byte = (chip->main->bytes[reg] & ~mask) | (value & mask);
        int r = -EAGAIN;

        for (unsigned i = 0; i < TRIES && worth_another_try(r); i++) {
                r = main_write_once(chip, reg, byte);
                if (r >= 0)
                        r = main_fetch(chip, reg, reg);
                if (r >= 0 && ((chip->main->bytes[reg] ^ byte) & mask))
                        r = -EPERM;
        }

        return r;
}

/* Never from what was read: RAM_is_full written back would drop a packet. */
int main_write_link_control(Chip *chip, uint8_t request) {
        return transfer(chip, MAIN_ADDRESS, MAIN_PLC_CONFIG4,
                        &(uint8_t){ PLC_CONFIG4_LINK_ENABLE | request }, 1);
}

int main_write_system_command(Chip *chip, uint8_t command, Consent *consent) {
        int r = chip_spend_consent(chip, consent);
        if (r >= 0)
                r = main_fetch(chip, MAIN_SYSTEM_REG0, MAIN_SYSTEM_REG0);
        if (r < 0)
                return r;

        command |= SYSTEM_REG0_STAY_ON | (chip->main->bytes[MAIN_SYSTEM_REG0] & SYSTEM_REG0_ENABLE_PIN);
        return transfer(chip, MAIN_ADDRESS, MAIN_SYSTEM_REG0, &command, 1);
}

int main_write_ram(Chip *chip, const Packet *packet) {
        int r = -EAGAIN;

        for (unsigned i = 0; i < TRIES && worth_another_try(r); i++)
                r = transfer(chip, RAM_ADDRESS, 0, packet->bytes, packet->size);

        return r;
}

int main_check(Chip *chip, GError **error) {
        if (!chip->main)
                return error_set(error, -EOPNOTSUPP, "This is for a MAX20357 whose charger and link answer");
        if (chip->info.read_only)
                return error_set(error, -EROFS, "The battery is read-only");
        if (!chip->main->is_ours)
                return error_set(error, -EAGAIN, "The charger and the link are not set up yet; try again");

        return 0;
}
