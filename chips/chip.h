#pragma once

/* A ModelGauge m5 chip on a bus. This is all that the rest of the project knows of chips. */

#include "chips/bus/bus.h"
#include "chips/dock-settings.h"
#include "chips/model.h"
#include "common/quantity.h"
#include "common/reading.h"

typedef struct Chip Chip;
typedef struct Part Part;

typedef enum LedMode {
        LED_UNSET,
        LED_OFF,
        LED_TIMER,
        LED_BUTTON,
        LED_ON,
} LedMode;

/* Zero, or unknown, leaves each as the chip has it. */
typedef struct TuningSettings {
        bool dynamic_power; /* its outputs are polled */
        Value pack_resistance_ohm, system_resistance_ohm, system_minimum_v;
        Value current_gain, current_offset_a;
        Value hibernate; /* 0 or 1 */
        unsigned led_count, led_brightness;
        LedMode led_mode;
} TuningSettings;

/* What the owner says about a chip. Zero leaves each to the chip or to a default. */
typedef struct ChipOptions {
        const Part *part;
        uint8_t address;
        int64_t sense_resistor_nohm;
        unsigned series_cells;   /* for chips that cannot tell */
        int64_t idle_current_na; /* below this the battery neither charges nor discharges */
        bool read_only;
        bool detect_removal; /* the thermistor pin shows whether a battery is there */
        bool among_others;   /* a second chip may have fallen back to its address */
        bool keep_parallel;  /* chip_put_back() leaves it waiting for a heartbeat */
        ModelSettings model;
        TuningSettings tuning;
        ChargerSettings charger;
        LinkSettings link;
} ChipOptions;

/* Checks the options against each other and against the part, if that is named. */
int chip_options_check(const ChipOptions *options, GError **error);

/* Adds a sentence for each that passes the check, and yet does not do what it says. */
void chip_options_review(const ChipOptions *options, GPtrArray *warnings);

#define CHIP_DEFAULT_ADDRESS 0x36
#define SERIES_CELLS_MAX 15

extern const Quantity chip_sense_resistor_quantity;

/* "max17205" in any letter case; "auto" gives NULL. */
int chip_part_parse(const char *text, const Part **ret, GError **error);

/* A 7-bit address; explains an 8-bit one, as datasheets print them. */
int chip_address_parse(const char *text, uint8_t *ret, GError **error);

/* The other addresses at which chips of this kind are made to answer. Ends with 0. */
extern const uint8_t chip_other_addresses[];

typedef enum Capability {
        CAPABILITY_PROTECTOR = BIT(0),
        CAPABILITY_INTERNAL_SENSING = BIT(1), /* there is no sense resistor to configure */
        CAPABILITY_HOST_MODEL = BIT(2),       /* it forgets its cell at each reset */
        CAPABILITY_COMPARATORS = BIT(3),
        CAPABILITY_SILENT_FAULTS = BIT(4), /* its protector raises no alert, so it needs frequent polls */
        CAPABILITY_UNCOUNTED_CELLS =
                BIT(5), /* it measures one cell of a series, and must be told how many there are */
        CAPABILITY_LIFE_LOG = BIT(6),
        CAPABILITY_CHARGER = BIT(7),  /* it has one, or prescribes for one */
        CAPABILITY_PARALLEL = BIT(8), /* and the logic for packs in parallel */
        CAPABILITY_NONVOLATILE = BIT(9),
        CAPABILITY_AUTHENTICATION = BIT(10),
        CAPABILITY_DYNAMIC_POWER = BIT(11),
        CAPABILITY_LEDS = BIT(12),
        CAPABILITY_LINK = BIT(13), /* to a charging case; the host sets its charger up */
} Capability;

/* Those of a named part; all of them for NULL, which may turn out to be any. */
Capability chip_part_capabilities(const Part *part);

typedef struct ChipInfo {
        const char *part; /* "max17205" */
        uint8_t address;
        char serial[SERIAL_SIZE]; /* hexadecimal; empty when unknown */
        Capability capabilities;
        bool part_assumed, sense_resistor_assumed;
        bool is_misnamed; /* as one of another family, so that its readings mean nothing */
        bool read_only;
        GPtrArray *warnings; /* sentences for the owner about what was assumed or looks wrong */
} ChipInfo;

/* Identifies the chip, with reads alone. -ENXIO if nothing answers, -EBUSY if a kernel driver has it,
 * -ENODEV if it is no chip that we know. The bus must outlive the chip. */
int chip_open(Bus *bus, const ChipOptions *options, Chip **ret, GError **error);
void chip_free(Chip *chip);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Chip, chip_free)

const ChipInfo *chip_info(const Chip *chip);

/* One poll, which writes nothing. A word that cannot be read leaves its value unknown. 'now_usec', on a
 * clock that never steps, decides when slow words are due. -EBADMSG for a garbled answer, -ENODATA if no
 * live register can be read, -ESTALE if another chip has taken this one's place. */
int chip_read(Chip *chip, int64_t now_usec, Reading *ret, GError **error);

/* Procedures wait through this, so that their thread can do other things meanwhile. An error ends the
 * procedure. Without one they sleep. */
typedef int (*WaitFunction)(void *userdata, int64_t usec);
void chip_set_wait_function(Chip *chip, WaitFunction function, void *userdata);
