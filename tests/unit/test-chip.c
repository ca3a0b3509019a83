/* What a poll makes of flags, settings and bad answers. */

#include "chips/chip-private.h"
#include "tests/unit/memory-bus.h"

static void test_state(void) {
        /* At 10 mOhm a bit is 156.25 uA, so the dead band of 5 mA is 32 bits. FQ is 0080h, EDet 0100h. */
        static const struct {
                int16_t avg_current;
                uint16_t rep_soc, fstat;
                State expected;
        } cases[] = {
                { 33, 0x3200, 0, STATE_CHARGING },       { 32, 0x3200, 0, STATE_IDLE },
                { -32, 0x3200, 0, STATE_IDLE },          { -33, 0x3200, 0, STATE_DISCHARGING },
                { 900, 0x6400, 0, STATE_CHARGING },      { 0, 0x6400, 0, STATE_FULL },
                { 900, 0x6300, 0x0080, STATE_FULL },     { -900, 0x6400, 0x0080, STATE_DISCHARGING },
                { -900, 0x0000, 0x0100, STATE_EMPTY },   { 900, 0x0500, 0x0100, STATE_CHARGING },
                { 0, 0x2800, 0x0100, STATE_IDLE },       { -900, 0x2800, 0x0100, STATE_DISCHARGING },
                { -900, 0x3200, 0x0001, STATE_UNKNOWN },
        };
        MemoryBus bus;

        memory_bus_init(&bus, 0x4031);
        g_autoptr(Chip) chip = memory_bus_open_chip(&bus, "auto", 10 * MILLI);

        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                bus.words[0x0b] = (uint16_t) cases[i].avg_current;
                bus.words[0x06] = cases[i].rep_soc;
                bus.words[0x3d] = cases[i].fstat;

                Reading reading = read_everything(chip);
                g_assert_cmpstr(state_to_string(reading.state), ==, state_to_string(cases[i].expected));
                g_assert_cmpint(reading.percentage.known, ==, cases[i].expected != STATE_UNKNOWN);
        }
}

static void test_shared_protector_bits(void) {
        static const struct {
                uint16_t prot_status, npack_cfg, nprot_cfg, fprot_stat, nprot_cfg2;
                const char *flags, *faults;
        } cases[] = {
                { 0x2082, 0x0040, 0x3000, 0, 0, "Full BlockChg BlockDis", "" },
                { 0x0002, 0x0000, 0x3002, 4, 0, "TooColdD", "TooColdD" },
                { 0x0002, 0x0040, 0x3002, 4, 0, "BlockDis TooColdD", "TooColdD" },
                { 0x0002, 0x0040, 0x3002, 0, 0, "BlockDis", "" },
                { 0x0120, 0x0000, 0x3000, 0, 0x2000, "PreqF DieHot", "PreqF DieHot" },
                { 0x0100, 0x0000, 0x3000, 0, 0x8000, "PreqF LDet", "PreqF LDet" },
        };
        MemoryBus bus;

        memory_bus_init(&bus, 0x4130);
        g_autoptr(Chip) chip = memory_bus_open_chip(&bus, "auto", 0);

        for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
                bus.words[0x0d9] = cases[i].prot_status;
                bus.words[0x0da] = cases[i].fprot_stat;
                bus.words[0x1c7] = cases[i].npack_cfg;
                bus.words[0x1d7] = cases[i].nprot_cfg;
                bus.words[0x1df] = cases[i].nprot_cfg2;

                Reading reading = read_everything(chip);
                g_autofree char *flags = g_strjoinv(" ", (char **) reading.protector_flags);
                g_autofree char *faults = g_strjoinv(" ", (char **) reading.faults);
                g_assert_cmpstr(flags, ==, cases[i].flags);
                g_assert_cmpstr(faults, ==, cases[i].faults);
        }
}

static void test_slow_words_are_read_less_often(void) {
        MemoryBus bus;
        Reading reading;

        memory_bus_init(&bus, 0x1105);
        bus.words[0x009] = 0xc000;
        bus.words[0x0bd] = 0x3c62;
        bus.words[0x0da] = 6000;
        g_autoptr(Chip) chip = memory_bus_open_chip(&bus, "auto", 0);
        g_assert_cmpint(chip_read(chip, USEC_PER_SEC, &reading, NULL), ==, 0);

        bus.words[0x0bd] = 0x3c63;
        g_assert_cmpint(chip_read(chip, 6 * USEC_PER_SEC, &reading, NULL), ==, 0);
        g_assert_cmpuint(reading.n_cell_voltages, ==, 2);

        bus.n_transfers = 0;
        g_assert_cmpint(chip_read(chip, 61 * USEC_PER_SEC, &reading, NULL), ==, 0);
        g_assert_cmpuint(reading.n_cell_voltages, ==, 3);
        g_assert_cmpuint(bus.n_transfers, <=, 4);
}

static void test_bad_answers(void) {
        MemoryBus bus;
        Reading reading;

        memory_bus_init(&bus, 0x4065);
        bus.words[0x1bc] = 0x0126;
        g_autoptr(Chip) chip = memory_bus_open_chip(&bus, "auto", 0);

        bus.n_failures_ahead = 2;
        g_assert_cmpint(chip_read(chip, 0, &reading, NULL), ==, 0);
        bus.n_failures_ahead = 3;
        g_assert_cmpint(chip_read(chip, 0, &reading, NULL), ==, -ENXIO);

        bus.words[0x021] = 0x4064;
        g_assert_cmpint(chip_read(chip, 0, &reading, NULL), ==, -EBADMSG);

        bus.words[0x021] = 0x4065;
        bus.words[0x1bc] = 0x0226;
        g_assert_cmpint(chip_read(chip, 0, &reading, NULL), ==, -ESTALE);
}

/* With zeros or ones for any run of transfers, a MAX17205's Batt and Config are right or not there. */
static void test_blank_answers(void) {
        for (unsigned i = 0; i < 2 * 8 * 8; i++) {
                unsigned first = i / 2 % 8, count = i / 16 + 1;
                MemoryBus bus;
                Reading reading;
                uint16_t config;

                memory_bus_init(&bus, 0x1105);
                bus.words[0x009] = 0xc000;
                bus.words[0x01d] = 0x2210;
                bus.words[0x0bd] = 0x3c62;
                bus.words[0x0da] = 6000;
                bus.words[0x1bc] = 0x0126;
                g_autoptr(Chip) chip = memory_bus_open_chip(&bus, "auto", 0);

                bus.blank_byte = i % 2 ? 0xff : 0;
                bus.blanks_ahead = (BIT(count) - 1) << first;
                for (unsigned poll = 0; poll < 10; poll++) {
                        if (chip_read(chip, 0, &reading, NULL) >= 0 && reading.voltage_v.known)
                                g_assert_cmpint(reading.voltage_v.nano, ==, 7500 * MILLI);
                        g_assert_cmphex(chip->words[REG_PACK_CFG], ==, 0x3c62);
                }
                g_assert_true(reading.voltage_v.known);

                bus.blanks_ahead = (BIT(count) - 1) << first;
                if (chip_read_stable(chip, REG_CONFIG, &config) >= 0)
                        g_assert_cmphex(config, ==, 0x2210);
        }
}

/* The zeros of a chip that is not ready must not vouch for those of the bus. */
static void test_blank_answer_after_a_reset(void) {
        for (unsigned transfer = 0; transfer < 4; transfer++) {
                MemoryBus bus;
                Reading reading;

                memory_bus_init(&bus, 0x1105);
                bus.words[0x03d] = 0x0001;
                bus.words[0x0bd] = 0x3c62;
                bus.words[0x1bc] = 0x0126;
                g_autoptr(Chip) chip = memory_bus_open_chip(&bus, "auto", 0);

                bus.words[0x009] = 0xc000;
                bus.words[0x03d] = 0;
                bus.words[0x0da] = 6000;
                bus.blanks_ahead = BIT(transfer);
                if (chip_read(chip, 0, &reading, NULL) >= 0)
                        g_assert_cmpint(reading.voltage_v.nano, ==, 7500 * MILLI);
        }
}

static void test_second_address_is_not_given_up(void) {
        for (unsigned first = 0; first < 16; first++) {
                g_autoptr(Chip) chip = NULL;
                MemoryBus bus;

                memory_bus_init(&bus, 0x4065);
                bus.words[0x1bc] = 0x0126;
                bus.naks_ahead = 0x7 << first;
                if (chip_open(&bus.base, &(ChipOptions){}, &chip, NULL) >= 0)
                        g_assert_false(chip_info(chip)->read_only);
        }
}

int main(int argc, char **argv) {
        g_test_init(&argc, &argv, NULL);
        g_test_add_func("/chip/state", test_state);
        g_test_add_func("/chip/shared-protector-bits", test_shared_protector_bits);
        g_test_add_func("/chip/slow-words", test_slow_words_are_read_less_often);
        g_test_add_func("/chip/bad-answers", test_bad_answers);
        g_test_add_func("/chip/blank-answers", test_blank_answers);
        g_test_add_func("/chip/blank-after-reset", test_blank_answer_after_a_reset);
        g_test_add_func("/chip/second-address", test_second_address_is_not_given_up);
        return g_test_run();
}
