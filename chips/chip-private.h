#pragma once

/* The inside of a Chip, for the files of this folder. */

#include "chips/alerts.h"
#include "chips/catalog/catalog.h"
#include "chips/control.h"
#include "chips/family.h"
#include "chips/lifelog.h"
#include "chips/power.h"
#include "chips/upkeep.h"

#define ADDRESS_COUNT 0x200
#define SECOND_ADDRESS_START 0x100
#define NV_FIRST 0x180

/* Turns each first I2C address into its second: 36h/0Bh, 76h/4Bh, 32h/0Fh, 72h/4Fh. */
#define SECOND_ADDRESS_XOR 0x3d

#define MODEL_TABLE_WORDS 32

typedef enum ModelKind {
        MODEL_EZ,
        MODEL_SHORT, /* the EZ table, tuned by a file */
        MODEL_FULL,  /* a table of the file's own */
} ModelKind;

/* The words that a gauge is given after a reset. */
struct Model {
        ModelKind kind;
        uint16_t words[REG_COUNT];
        bool given[REG_COUNT];
        uint16_t table[MODEL_TABLE_WORDS];
        bool has_thermistor;
};

/* What the alert registers were last made to hold. */
typedef struct AlertWords {
        uint16_t thresholds[CHANNEL_COUNT];
        uint16_t config, config2, odsc_th, odsc_cfg;
} AlertWords;

/* Manual charging. */
typedef struct Manual {
        bool engaged; /* the target registers hold, or may still hold, our words */
        uint16_t current, voltage;
        uint16_t own_current, own_voltage;
        unsigned zone; /* when the chip's own were read; so are the next two */
        int64_t cell_nv, learned_usec;
        int64_t left_usec;
} Manual;

typedef struct MainBlock MainBlock;

struct Chip {
        Bus *bus;
        uint8_t bus_address;
        bool has_second_address; /* the family has one, and it answered */
        const Part *part;
        const Family *family;
        ChipOptions options;
        ChipInfo info;
        int64_t sense_resistor_nohm;
        int32_t dev_name; /* what every answer must repeat, or -1 */

        Model *model; /* NULL unless gauged sets this chip up */
        WaitFunction wait;
        void *wait_userdata;

        bool unprotected;   /* write protection may be open */
        bool writable;      /* it was seen to be */
        bool marked;        /* we have set Config.VS, so that its loss shows a reset even if POR is missed */
        bool por_tolerated; /* POR is set and stays so, since we cannot set the chip up */
        int64_t cycles_anchor_percent;

        MainBlock *main; /* of a MAX20357, if it answers */
        Manual manual;
        bool is_rehearsal, parallel_is_ours;
        bool beating, charge_switched_off, charge_overridden;

        bool alerts_armed;
        AlertWords armed;
        uint16_t flags_to_clear;

        /* The words last read. */
        Pace paces[REG_COUNT]; /* the family's, or faster while a feature needs that */
        uint16_t words[REG_COUNT];
        bool known[REG_COUNT];
        bool fetched_blanks;     /* false ones, in the last chip_fetch() */
        bool holds_false_blanks; /* until all words have been fetched again */
        int64_t slow_words_due_usec;
        int64_t counter; /* QH, carried past its limits */
};

static inline bool chip_has(const Chip *chip, Register reg) {
        return chip->family->registers[reg].pace != PACE_ABSENT;
}

static inline uint8_t chip_bus_address(const Chip *chip, uint16_t address) {
        return chip->bus_address ^ (address >= SECOND_ADDRESS_START ? SECOND_ADDRESS_XOR : 0);
}

static inline uint16_t chip_address_of(const Chip *chip, Register reg, unsigned index) {
        const Location *location = &chip->family->registers[reg];

        g_assert(location->pace != PACE_ABSENT && (index == 0 || index < location->length));
        return location->address + index;
}

static inline bool chip_flag(const Chip *chip, Register reg, uint16_t mask) {
        return chip->known[reg] && (chip->words[reg] & mask);
}

static inline Value chip_value(const Chip *chip, Register reg, Format format) {
        return chip->known[reg]
                       ? value_of(format_decode(format, chip->words[reg], chip->sense_resistor_nohm))
                       : (Value){};
}

void chip_warn(Chip *chip, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* access.c: one transfer, tried again where that may help. */
int chip_read_words(Chip *chip, uint16_t address, uint16_t *words, size_t count);

/* Words of a table, in one burst where the bus can. */
int chip_read_table(Chip *chip, Register reg, unsigned index, uint16_t *words, size_t count);

/* By the ROM ID. The last poll may be older than a swap. */
int chip_check_same_pack(Chip *chip, GError **error);

/* All zeros or all ones, as a data line that is stuck gives them, time after time. */
bool words_are_blank(const uint16_t *words, size_t count);

/* Yields whether the word really is so, going by a burst that shows something else beside it. Where there
 * are no bursts, it is taken to be. */
int chip_confirm_blank(Chip *chip, uint16_t address, uint16_t blank);

/* Nothing on the bus has a checksum, so these read until two answers agree. The first also refreshes
 * 'words'. */
int chip_read_stable(Chip *chip, Register reg, uint16_t *ret);
int chip_read_address_stable(Chip *chip, uint16_t address, uint16_t *ret);
int chip_read_stable_at(Chip *chip, Register reg, unsigned index, uint16_t *ret);

/* write.c: only registers of the family's table can be named. These open the write protection as needed. */
int chip_write(Chip *chip, Register reg, uint16_t word);
int chip_write_at(Chip *chip, Register reg, unsigned index, uint16_t word);
/* These read back, and yield -EPERM if the chip will not take the value. */
int chip_write_verified(Chip *chip, Register reg, uint16_t word);
int chip_update(Chip *chip, Register reg, uint16_t mask, uint16_t value);
int chip_write_status(Chip *chip, uint16_t mask, uint16_t value);
int chip_clear_status(Chip *chip, uint16_t flags);
int chip_update_comm_stat(Chip *chip, uint16_t mask, uint16_t value);

typedef enum Command {
        COMMAND_NONE = 0x0000,
        COMMAND_SOFT_WAKEUP = 0x0090,
        COMMAND_RECALL_ALL = 0xe001,
        COMMAND_RECALL_PAGE = 0xe200, /* with the page in the low byte */
        COMMAND_MAC_ROM = 0x3500,
        COMMAND_MAC = 0x3600,
        COMMAND_STAGE_BEGIN = 0x3800,
        COMMAND_STAGE_SECRET_ROM = 0x3900,
        COMMAND_STAGE_SECRET = 0x3a00,
        COMMAND_STAGE_MAC = 0x3c00,
        COMMAND_STAGE_MAC_ROM = 0x3d00,

        /* These need consent. */
        COMMAND_FULL_RESET = 0x000f,
        COMMAND_COPY = 0xe904,
        COMMAND_LOCK = 0x6a00, /* with the locks in the low byte */
        COMMAND_NEXT_SECRET = 0x3000,
        COMMAND_NEXT_SECRET_ROM = 0x3300,
        COMMAND_CLEAR_SECRET = 0x5a00,
        COMMAND_LOCK_SECRET = 0x6000,
} Command;

int chip_command(Chip *chip, uint16_t command);
int chip_command_with_consent(Chip *chip, uint16_t command, Consent *consent);
int chip_spend_consent(Chip *chip, Consent *consent);

/* For a word that the catalog lists as writable or as a setting. */
int chip_write_address(Chip *chip, uint16_t address, uint16_t word);
int chip_clear_nv_error(Chip *chip);
int chip_write_i2c_command(Chip *chip, uint16_t word);

/* Closes the write protection, if it is open. A function that writes holds a PROTECT_ON_RETURN(). */
int chip_protect(Chip *chip);
static inline void chip_protectp(Chip **chip) {
        chip_protect(*chip);
}
#define PROTECT_ON_RETURN(chip) _cleanup_(chip_protectp) G_GNUC_UNUSED Chip *protected_ = (chip)

/* wait.c: 'usec' is the chip's time. */
int chip_wait(Chip *chip, int64_t usec);
/* -ETIME if the bits of 'mask' do not come to be 'value' within the bound. */
int chip_wait_for(Chip *chip, Register reg, uint16_t mask, uint16_t value, int64_t bound_usec);
int chip_wait_until_ready(Chip *chip, GError **error);

/* Words an error of the functions above as "Cannot WHAT: CAUSE". Passes other results through. */
int chip_step(int result, const char *what, GError **error);

/* model.c: NULL if the settings name no model. */
int model_encode(const ModelSettings *settings, int64_t sense_resistor_nohm, Model **ret, GError **error);
void model_fingerprint(const Chip *chip, bool cell_only, char ret[static FINGERPRINT_SIZE]);

/* max1726x-setup.c and max1726x-serial.c */
int max1726x_set_up(Chip *chip, const Learned *learned, GError **error);
int max1726x_holds_model(Chip *chip);
int max1726x_lock(Chip *chip);
int max1726x_put_back(Chip *chip);
int max1726x_read_serial(Chip *chip, GError **error);
int max1726x_hide_serial(Chip *chip, uint16_t former_config2);

/* max20357/. All but the first three need the main block. */
int max20357_check_options(const ChipOptions *options, GError **error);
int max20357_open(Chip *chip, GError **error);
/* Where a charge ends if gauged runs the charger; otherwise 0. */
int64_t max20357_termination_na(const Chip *chip);
int max20357_fetch(Chip *chip);
void max20357_decode(const Chip *chip, Reading *reading);
void max20357_control_state(const Chip *chip, ControlState *state);
int max20357_apply(Chip *chip, const ControlOrders *orders);
int max20357_put_back(Chip *chip);
int max20357_reset_gauge(Chip *chip, Consent *consent);
int max20357_seal(Chip *chip, Consent *consent, GError **error);

/* upkeep.c */
int chip_clear_reset_flags(Chip *chip);

/* learned.c */
int64_t chip_cycles_percent(const Chip *chip, uint16_t word);
uint16_t chip_cycles_word(const Chip *chip, int64_t cycles_percent);

/* nv-window.c */
int chip_nv_check_supply(const Chip *chip, GError **error);
int chip_nv_recall(Chip *chip, uint16_t command, uint16_t ret[static LOG_PAGE_WORDS]);

/* protector.c: the permanent failures in a word of nBattStatus. */
void chip_name_failures(uint16_t batt_status, const char *names[static FLAGS_MAX + 1]);
void chip_decode_protector_details(const Chip *chip, ProtectorReading *ret);

/* charger.c */
void max1730x_decode_charger(const Chip *chip, Reading *reading);
void max17332_decode_charger(const Chip *chip, Reading *reading);
int64_t chip_room_voltage_nv(const Chip *chip);

/* nv.c and nv-hazards.c */
int chip_nv_count_left(Chip *chip, NvCounter counter, unsigned total);
int chip_nv_burn(Chip *chip, uint16_t command, Consent *consent, GError **error);
const char *chip_nv_find_hazard(const Chip *chip, const Image *former, const Image *wanted);
unsigned chip_lock_of(uint16_t address);

/* power.c: the first half of a full reset, which reloads shadow RAM. */
int chip_reset_memory(Chip *chip, Consent *consent);

/* forecast.c and tuning.c */
void chip_poll_dynamic_power(Chip *chip);
void chip_decode_dynamic_power(const Chip *chip, DynamicPower *ret);
const char *tuning_find_misfit(const TuningSettings *settings, const Part *part);

/* max1733x.c */
bool chip_may_be_too_cold_to_discharge(const Chip *chip);
bool chip_may_trip_on_leak(const Chip *chip);

/* control.c */
int chip_control_put_back(Chip *chip, bool keep_parallel);

/* options.c */
void chip_choose_sense_resistor(Chip *chip);
int chip_apply_options(Chip *chip, GError **error);

/* fetch.c: refreshes 'words' and 'known' for the registers of this pace or a faster one. */
int chip_fetch(Chip *chip, Pace pace);

/* identify.c: sets the part and the family. */
int chip_identify(Chip *chip, GError **error);

/* decode.c */
void chip_decode(const Chip *chip, Reading *ret);
/* For a dump of the nonvolatile pages alone. Yields whether they say anything. */
bool chip_decode_stored(Chip *chip, Reading *ret);
int chip_direction(const Chip *chip, Value current);
void chip_decode_cells(const Chip *chip, unsigned n_cells, Reading *reading);
