#pragma once

/* What sets the chips apart: tables and hooks per family, and a line per part. All of it comes from the
 * datasheets and none from the driver, which the simulator is there to check. */

#include "simulator/power.h"
#include "simulator/shutdown.h"

#define TASK_PERIOD_176_MS INT64_C(175781250)
#define TASK_PERIOD_351_MS (2 * TASK_PERIOD_176_MS)

#define ROM_ID_WORDS 4
#define PAGES 32

typedef struct Chip Chip;
typedef struct LifeLogLayout LifeLogLayout;

typedef struct Word {
        uint16_t reg, value;
} Word;

typedef struct NamedBit {
        const char *name;
        unsigned bit;
} NamedBit;

/* Where a family keeps the registers that move between families; 0 for one that it lacks. */
typedef struct RegisterMap {
        uint16_t vcell, temp, current, avg_current;
        uint16_t max_min_volt, max_min_temp, max_min_curr;
        uint16_t full_cap_rep, full_cap, mix_cap;
        uint16_t cell1, avg_cell1;
        uint16_t die_temp, avg_die_temp;
        uint16_t power, avg_power;
        uint16_t config, config2, misc_cfg, ialrt_th, hib_cfg;
        uint16_t rcomp0, temp_co;
        uint16_t rom_id;
        uint16_t shutdown_delay; /* nDelayCfg, where it takes the place of ShdnTimer */
} RegisterMap;

/* 7-bit bus addresses of registers 000h-0FFh and, unless 0, of 100h-1FFh. */
typedef struct AddressPair {
        uint8_t low, high;
} AddressPair;

typedef struct Family {
        RegisterMap map;
        const Word *defaults;       /* ends with register 0 */
        uint16_t documented[PAGES]; /* a bit for each word of a page; the others are reserved */
        int64_t task_period_ns;
        int64_t start_up_ns; /* the longest that DNR lasts */
        double cycles_lsb;
        bool age_from_full_cap_nom; /* rather than from FullCapRep */
        bool model_in_ram;          /* the host loads it after each reset */
        bool write_protected;
        bool has_sbs;
        bool has_protector;
        bool secret_needs_factory; /* a supply above any cell's */
        uint16_t restart_command;  /* POR_CMD in Config2, or 0 */

        uint16_t presence_flags; /* those of Bst, Bi and Br that Status has */
        uint16_t gated_flags;    /* those that are not even set without dSOCen or TAlrtEn */
        uint16_t sticky_current; /* IS in Config, or 0 */

        /* The bits of ProtStatus and ChgStat by name. Both end with a NULL name, and may be NULL. */
        const NamedBit *faults, *limits;

        const LifeLogLayout *life_log; /* NULL without nonvolatile memory */

        /* Records the pack in the registers, as its maker would have. */
        void (*configure)(Chip *chip, const Cell *cell);
        /* Completes the defaults after a reset or a restart. */
        void (*restart)(Chip *chip);
        /* Runs after the part of each task that all families share. */
        void (*task)(Chip *chip, const Cell *cell);

        /* The rest are optional. */

        /* Follows what the hardware sees between tasks. */
        void (*sense)(Chip *chip, const Cell *cell);
        /* What the pack lets through from and to the rail; everything, without this. */
        Path (*path)(const Chip *chip);
        /* Returns what a word from the host leaves in the register. */
        uint16_t (*write)(Chip *chip, unsigned reg, uint16_t word);
        /* Whether the chip pulls ALRT low, given whether a flag that all families share asks for it. */
        bool (*pulls_alrt)(const Chip *chip, bool alerting);
        /* The name of the setting that makes a low ALRT harmful, if it is on. */
        const char *(*alrt_hazard)(const Chip *chip);
        /* Where Config.SHDN leads; to the loss of RAM, without this. */
        ShutdownMode (*shutdown_mode)(const Chip *chip);
        /* Whether the chip saves page 1Ah now, and the filling of that page. */
        bool (*save_is_due)(const Chip *chip);
        void (*save)(Chip *chip);
} Family;

typedef struct Part {
        const char *name;
        const Family *family;
        uint16_t dev_name;
        const AddressPair *addresses; /* the default first; ends with address 0 */
        unsigned cells_min, cells_max;
        int64_t internal_rsense_nohm; /* what an internal sensor scales as, or 0 */
        bool has_leds;
        bool has_main_block; /* the charger and the link of a MAX20357 */
} Part;

extern const Family family_max1720x, family_max1726x, family_max1730x, family_max17332;

/* In any letter case. The error lists the parts. */
int part_find(const char *name, const Part **ret, GError **error);

/* The pair that starts with 'address'. The error lists the part's addresses. */
int part_find_address(const Part *part, unsigned address, const AddressPair **ret, GError **error);
