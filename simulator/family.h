#pragma once

/* What sets the chips apart: a table and two hooks per family, and a line per part. All of it comes from the
 * datasheets and none from the driver, which the simulator is there to check. */

#include "simulator/cell.h"

#define TASK_PERIOD_176_MS INT64_C(175781250)
#define TASK_PERIOD_351_MS (2 * TASK_PERIOD_176_MS)

typedef struct Chip Chip;

typedef struct Word {
        uint16_t reg, value;
} Word;

/* Where a family keeps the registers that move between families; 0 for one that it lacks. */
typedef struct RegisterMap {
        uint16_t vcell, temp, current, avg_current;
        uint16_t max_min_volt, max_min_temp, max_min_curr;
        uint16_t full_cap_rep, full_cap, mix_cap;
        uint16_t cell1, avg_cell1;
        uint16_t die_temp, avg_die_temp;
        uint16_t power, avg_power;
        uint16_t config2;
        uint16_t rom_id;
} RegisterMap;

/* 7-bit bus addresses of registers 000h-0FFh and, unless 0, of 100h-1FFh. */
typedef struct AddressPair {
        uint8_t low, high;
} AddressPair;

typedef struct Family {
        RegisterMap map;
        const Word *defaults; /* ends with register 0 */
        int64_t task_period_ns;
        double cycles_lsb;
        bool age_from_full_cap_nom; /* rather than from FullCapRep */

        /* Records the pack in the registers, as its maker would have. */
        void (*configure)(Chip *chip, const Cell *cell);
        /* Runs after the part of each task that all families share. */
        void (*task)(Chip *chip, const Cell *cell);
} Family;

typedef struct Part {
        const char *name;
        const Family *family;
        uint16_t dev_name;
        const AddressPair *addresses; /* the default first; ends with address 0 */
        unsigned cells_min, cells_max;
        int64_t internal_rsense_nohm; /* what an internal sensor scales as, or 0 */
} Part;

extern const Family family_max1720x, family_max1726x, family_max1730x, family_max17332;

/* In any letter case. The error lists the parts. */
int part_find(const char *name, const Part **ret, GError **error);

/* The pair that starts with 'address'. The error lists the part's addresses. */
int part_find_address(const Part *part, unsigned address, const AddressPair **ret, GError **error);
