/* MAX17332, "I2CCmd Register": a chip whose ALRT is low takes the pair that GoToSID names, and one whose
 * ALRT is high the next. */

#include "chips/address.h"

#include "chips/chip-private.h"

#define PAIRS 4
#define I2C_CMD_INC_SID BIT(0)
#define I2C_CMD_GO_TO_SID_SHIFT 4

/* The datasheet's 1.4 s, and a task period. */
#define MOVE_USEC (1800 * USEC_PER_MSEC)

static const uint8_t pairs[PAIRS] = { 0x36, 0x76, 0x32, 0x72 };

/* Only a missing acknowledgement shows that an address is free. */
static bool is_free(Chip *chip, uint8_t address) {
        const BusOperations *operations = chip->bus->operations;
        uint16_t word;

        if (operations->claim && operations->claim(chip->bus, address, NULL) < 0)
                return false;

        int r = operations->read(chip->bus, address, 0, &word, 1);
        return r == -ENXIO || r == -EREMOTEIO;
}

static bool pair_is_free(Chip *chip, uint8_t address) {
        return is_free(chip, address) && is_free(chip, address ^ SECOND_ADDRESS_XOR);
}

static int check_move(Chip *chip, uint8_t to, uint8_t other, bool selecting, GError **error) {
        uint16_t prot_cfg;

        if (!pair_is_free(chip, to))
                return error_set(error, -EADDRINUSE,
                                 "0x%02x or its second address 0x%02x is in use; choose another", to,
                                 to ^ SECOND_ADDRESS_XOR);
        if (other != chip->bus_address && !pair_is_free(chip, other))
                return error_set(error, -EADDRINUSE,
                                 "A chip whose ALRT is %s would land on 0x%02x, which is in use; choose "
                                 "another address",
                                 selecting ? "high" : "low", other);
        if (!selecting)
                return 0;

        int r = chip_step(chip_read_stable(chip, REG_NPROT_CFG, &prot_cfg), "read nProtCfg", error);
        if (r < 0)
                return r;
        if (prot_cfg & NPROT_CFG_OVREN)
                return error_set(error, -EPERM,
                                 "nProtCfg.OvrEn is set, so a low ALRT would open both FETs; connect the "
                                 "packs one at a time instead");

        return 0;
}

static int send_and_wait(Chip *chip, unsigned row, GError **error) {
        int r = chip_write_i2c_command(chip, (uint16_t) (row << I2C_CMD_GO_TO_SID_SHIFT | I2C_CMD_INC_SID));

        /* It may be gone already; then this is made up for where it lands. */
        (void) chip_protect(chip);
        if (r >= 0)
                r = chip_wait(chip, MOVE_USEC);

        return chip_step(r, "send I2CCmd", error);
}

/* 1 if a chip has landed there, whose write protection is now closed. */
static int settle_at(Chip *chip, uint8_t address, GError **error) {
        if (is_free(chip, address))
                return 0;

        chip->bus_address = address;
        chip->unprotected = true;

        int r = chip_step(chip_protect(chip), "close the write protection after the move", error);
        return r < 0 ? r : 1;
}

int chip_move(Chip *chip, uint8_t to, SelectFunction select, void *userdata, uint8_t *ret_others,
              GError **error) {
        if (!(chip->info.capabilities & CAPABILITY_PARALLEL) || chip->bus->is_one_wire ||
            chip->info.read_only)
                return error_set(error, -EOPNOTSUPP, "Only a max17332 on an I2C bus can change its address");

        const uint8_t *found = memchr(pairs, to, PAIRS);
        if (!found)
                return error_set(error, -EINVAL,
                                 "The chip cannot take 0x%02x; choose 0x36, 0x76, 0x32 or 0x72", to);

        unsigned row = (unsigned) (found - pairs), before = (row + PAIRS - 1) % PAIRS;
        uint8_t other = pairs[select ? (row + 1) % PAIRS : before];

        int r = check_move(chip, to, other, select, error);
        if (r >= 0 && select)
                r = select(userdata, true, error);
        if (r < 0)
                return r;

        r = send_and_wait(chip, select ? row : before, error);
        if (select)
                (void) select(userdata, false, NULL);
        if (r < 0)
                return r;

        int at_other = settle_at(chip, other, error);
        int arrived = at_other < 0 ? at_other : settle_at(chip, to, error);
        if (arrived < 0)
                return arrived;
        if (!arrived && at_other)
                return error_set(error, -EIO, "The chip is at 0x%02x, not 0x%02x, as when its ALRT is %s",
                                 other, to,
                                 select ? "high; check the wiring of the line"
                                        : "low; clear its alerts, or select it by a line");
        if (!arrived)
                return error_set(error, -EIO,
                                 "Nothing answers at 0x%02x; 'gaugectl probe' looks for the chip", to);

        *ret_others = at_other ? other : 0;
        return 0;
}
