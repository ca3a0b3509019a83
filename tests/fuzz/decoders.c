/* Chips that answer anything. An input is a Header, then Steps that fill the chip's memory and poll it. */

#include "chips/chip-private.h"
#include "chips/extras.h"
#include "chips/max20357/main-block.h"
#include "chips/registers.h"
#include "tests/fuzz/fuzz.h"

#define POLLS_MAX 4

typedef struct Header {
        uint8_t part, sense_resistor, series_cells, flags;
} Header;

#define FLAG_NO_BURSTS BIT(0)
#define FLAG_RECORDING BIT(1)
#define FLAG_DYNAMIC_POWER BIT(2)
#define FLAG_INSPECT BIT(3) /* it reads every word, which is slow */

typedef enum Action {
        ACTION_SET_WORD,
        ACTION_LOSE_WORD,
        ACTION_SET_MAIN_BYTE,
        ACTION_POLL,
        ACTION_COUNT,
} Action;

typedef struct Step {
        uint8_t action; /* shifted left, above the ninth bit of the address */
        uint8_t address, high, low;
} Step;

typedef struct Rig {
        Bus bus;
        uint16_t words[REGISTER_COUNT];
        bool lost[REGISTER_COUNT];
        uint8_t main_bytes[0x100];
        unsigned n_writes;

        ChipOptions options;
        Chip *chip;
        uint16_t last_address;
} Rig;

/* Seeds name these by their place, so new ones go at the end. */
static const char *const parts[] = {
        "auto",     "max17201", "max17205", "max17260", "max17261", "max17262r", "max17262h", "max17263",
        "max17301", "max17302", "max17303", "max17332", "max20357", "max17055",  "max17320",  "max17330",
};

static unsigned index_of(uint8_t address, uint8_t reg) {
        g_assert_true(address == 0x36 || address == 0x0b);
        return (address == 0x0b ? 0x100 : 0) + reg;
}

static int rig_read(Bus *bus, uint8_t address, uint8_t reg, uint16_t *words, size_t count) {
        const Rig *rig = (Rig *) bus;
        unsigned first = index_of(address, reg);

        g_assert_cmpuint(reg + count, <=, 0x100);
        if (memchr(rig->lost + first, true, count))
                return -EIO;

        memcpy(words, rig->words + first, count * sizeof(uint16_t));
        return 0;
}

static int rig_write(Bus *bus, uint8_t address, uint8_t reg, uint16_t word) {
        Rig *rig = (Rig *) bus;

        rig->words[index_of(address, reg)] = word;
        rig->n_writes++;
        return 0;
}

static int rig_read_bytes(Bus *bus, uint8_t address, uint8_t reg, uint8_t *bytes, size_t count) {
        g_assert_cmpuint(address, ==, MAIN_ADDRESS);
        g_assert_cmpuint(reg + count, <=, 0x100);
        memcpy(bytes, ((Rig *) bus)->main_bytes + reg, count);
        return 0;
}

static int rig_write_bytes(Bus *bus, uint8_t address, uint8_t reg, const uint8_t *bytes, size_t count) {
        ((Rig *) bus)->n_writes++;
        return 0;
}

static int skip_wait(void *userdata, int64_t usec) {
        return 0;
}

static void rig_init(Rig *rig, const Header *header) {
        static const BusOperations operations = {
                .read = rig_read,
                .write = rig_write,
                .read_bytes = rig_read_bytes,
                .write_bytes = rig_write_bytes,
        };
        const int64_t resistors[] = { 0, 10 * MILLI, chip_sense_resistor_quantity.min,
                                      chip_sense_resistor_quantity.max };

        rig->bus = (Bus){
                .operations = &operations,
                .can_burst = !(header->flags & FLAG_NO_BURSTS),
                .is_recording = header->flags & FLAG_RECORDING,
        };
        rig->options = (ChipOptions){
                .sense_resistor_nohm = resistors[header->sense_resistor % G_N_ELEMENTS(resistors)],
                .series_cells = header->series_cells % (SERIES_CELLS_MAX + 1),
                .tuning.dynamic_power = header->flags & FLAG_DYNAMIC_POWER,
        };
        g_assert_cmpint(chip_part_parse(parts[header->part % G_N_ELEMENTS(parts)], &rig->options.part, NULL),
                        ==, 0);
}

static void rig_done(Rig *rig) {
        chip_free(rig->chip);
}

/* A word that cannot be read gives no value, and least of all zero. */
static void check_unknown(const Rig *rig, Register reg, Value value) {
        if (rig->lost[rig->chip->family->registers[reg].address])
                g_assert_false(value.known);
}

static void check_reading(const Rig *rig, const Reading *reading) {
        check_unknown(rig, REG_REP_SOC, reading->percentage);
        check_unknown(rig, REG_CURRENT, reading->current_a);
        check_unknown(rig, REG_CURRENT, reading->power_w);
        check_unknown(rig, REG_AVG_CURRENT, reading->average_current_a);
        check_unknown(rig, REG_TEMP, reading->temperature_c);
        check_unknown(rig, REG_REP_CAP, reading->charge_ah);
        check_unknown(rig, REG_FULL_CAP_REP, reading->charge_full_ah);
        check_unknown(rig, REG_CYCLES, reading->cycles);
        check_unknown(rig, REG_AGE, reading->health_percent);
        check_unknown(rig, REG_TTE, reading->time_to_empty_s);
        check_unknown(rig, REG_TTF, reading->time_to_full_s);

        g_assert_true(reading->percentage.nano >= 0 && reading->percentage.nano <= 100 * UNIT);
        g_assert_cmpint(reading->sense_resistor_ohm.nano, >, 0);
        g_assert_cmpuint(reading->n_cell_voltages, <=, CELLS_MAX);
        g_assert_false(reading->time_to_empty_s.known && reading->time_to_full_s.known);
        g_assert_true(reading->voltage_v.known || !reading->power_w.known);
        g_assert_true(reading->protector_known || !reading->protector_flags[0]);
        g_assert_true(!reading->faults[FLAGS_MAX] && !reading->protector_flags[FLAGS_MAX] &&
                      !reading->protector.failures[FLAGS_MAX]);
}

/* Opens the chip if that is still to do. Yields whether there was a reading. */
static bool rig_poll(Rig *rig, unsigned hour) {
        g_autoptr(GError) error = NULL;
        Reading reading;

        if (!rig->chip && (!fuzz_succeeded(chip_options_check(&rig->options, &error), &error) ||
                           !fuzz_succeeded(chip_open(&rig->bus, &rig->options, &rig->chip, &error), &error)))
                return false;

        g_assert(rig->chip);
        chip_set_wait_function(rig->chip, skip_wait, NULL);
        if (!fuzz_succeeded(chip_read(rig->chip, hour * USEC_PER_HOUR, &reading, &error), &error))
                return false;

        check_reading(rig, &reading);
        return true;
}

/* Ends with a poll, and yields whether that gave a reading. */
static bool rig_play(Rig *rig, const uint8_t *data, size_t size) {
        unsigned n_polls = 0;

        if (size < sizeof(Header))
                return false;

        rig_init(rig, (const Header *) data);
        for (size_t at = sizeof(Header); at + sizeof(Step) <= size; at += sizeof(Step)) {
                const Step *step = (const Step *) (data + at);
                Action action = (step->action >> 1) % ACTION_COUNT;
                uint16_t address = (step->action & 1) << 8 | step->address;

                if (action == ACTION_SET_MAIN_BYTE)
                        rig->main_bytes[step->address] = step->low;
                else if (action != ACTION_POLL) {
                        rig->words[address] = step->high << 8 | step->low;
                        rig->lost[address] = action == ACTION_LOSE_WORD;
                        rig->last_address = address;
                } else if (n_polls < POLLS_MAX)
                        rig_poll(rig, ++n_polls);
        }

        return rig_poll(rig, n_polls + 1);
}

void fuzz_registers(const uint8_t *data, size_t size) {
        _cleanup_(rig_done) Rig rig = {};
        g_autoptr(GError) error = NULL;
        Inspection inspection;

        if (rig_play(&rig, data, size)) {
                const CatalogEntry *entry = catalog_find(chip_part(rig.chip), rig.last_address);

                if (entry)
                        g_free(catalog_describe(entry, rig.words[rig.last_address],
                                                chip_sense_resistor(rig.chip)));
                if (((const Header *) data)->flags & FLAG_INSPECT)
                        fuzz_succeeded(chip_inspect(rig.chip, &inspection, &error), &error);
        }

        g_assert_cmpuint(rig.n_writes, ==, 0);
}

static void check_page(const Rig *rig, const LogPage *page) {
        /* By its bits in nNVCfg2. A word that the chip does not save holds no measurement. */
        static const unsigned enables[LOG_VALUE_COUNT] = {
                [LOG_FULL_CAPACITY_MAH] = BIT(9),  [LOG_VOLTAGE_V] = BIT(10),
                [LOG_TEMPERATURE_C] = BIT(10),     [LOG_CURRENT_MIN_A] = BIT(11),
                [LOG_CURRENT_MAX_A] = BIT(11),     [LOG_VOLTAGE_MIN_V] = BIT(12),
                [LOG_VOLTAGE_MAX_V] = BIT(12),     [LOG_TEMPERATURE_MIN_C] = BIT(13),
                [LOG_TEMPERATURE_MAX_C] = BIT(13), [LOG_AGE_HOURS] = BIT(15),
        };
        uint16_t enabled = rig->words[rig->chip->family->registers[REG_NNV_CFG2].address];

        for (LogValue value = 0; value < LOG_VALUE_COUNT; value++)
                if (enables[value] & ~enabled)
                        g_assert_false(page->values[value].known);

        g_assert_cmpint(page->values[LOG_CYCLES].nano, >=, 0);
        g_assert_cmpint(page->values[LOG_CAPACITY_MAH].nano, >=, 0);
        g_assert_null(page->failures[FLAGS_MAX]);
}

/* The chip shows its flags and each page through one window, which here always holds the same words. */
void fuzz_lifelog(const uint8_t *data, size_t size) {
        _cleanup_(rig_done) Rig rig = {};
        g_autoptr(GError) error = NULL;
        bool good[LOG_PAGES_MAX];
        const char *problem;
        Value cycles;
        LogPage page;

        if (!rig_play(&rig, data, size) || !(chip_info(rig.chip)->capabilities & CAPABILITY_LIFE_LOG))
                return;

        if (chip_age_forecast(rig.chip, &cycles, &problem) >= 0)
                g_assert_true(problem ? !cycles.known : cycles.known && cycles.nano > 0);

        if (!fuzz_succeeded(chip_log_list(rig.chip, good, &error), &error))
                return;

        unsigned last = LOG_PAGES_MAX;
        while (last > 0 && !good[last - 1])
                last--;

        if (last > 0 && fuzz_succeeded(chip_log_read_page(rig.chip, last, &page, &error), &error))
                check_page(&rig, &page);
}
