#pragma once

/* What a kind of chip is: a table of registers and scales, and the few procedures that differ. */

#include "chips/chip.h"
#include "chips/formats.h"

/* Registers by what they mean. Where they are is each family's own affair. */
typedef enum Register {
        REG_STATUS,
        REG_DEV_NAME,
        REG_FSTAT,
        REG_REP_CAP,
        REG_REP_SOC,
        REG_AGE,
        REG_TEMP,
        REG_VCELL,
        REG_CURRENT,
        REG_AVG_CURRENT,
        REG_FULL_CAP_REP,
        REG_DESIGN_CAP,
        REG_TTE,
        REG_TTF,
        REG_RCELL,
        REG_CYCLES,
        REG_CGAIN,
        REG_PACK_CFG,
        REG_BATT,
        REG_CELL1,
        REG_CELL2,
        REG_CELL3,
        REG_CELL4,
        REG_PROT_STATUS,
        REG_FPROT_STAT,
        REG_NPROT_CFG,
        REG_NPROT_CFG2,
        REG_NIPRT_TH2,
        REG_NRSENSE,
        REG_ROM_ID0,
        REG_ROM_ID1,
        REG_ROM_ID2,
        REG_ROM_ID3,
        REG_COUNT,
} Register;

typedef enum Pace {
        PACE_ABSENT, /* the family has no such register */
        PACE_ON_DEMAND,
        PACE_SLOW,
        PACE_FAST,
} Pace;

typedef struct Location {
        uint16_t address; /* 9 bits: the ninth picks the chip's second I2C address */
        Pace pace;
} Location;

typedef struct ProtectorBit {
        const char *name; /* NULL ends the list */
        unsigned bit;
        bool is_normal; /* a state, not a fault */
        /* For a bit with two meanings: false where the chip's settings rule this one out. */
        bool (*is_possible)(const Chip *chip);
} ProtectorBit;

typedef struct Family {
        Location registers[REG_COUNT];
        unsigned cycles_step_percent;
        uint16_t nrsense_mask;
        int64_t nrsense_step_nohm;
        const ProtectorBit *protector_bits; /* highest first */
        /* Optional; without it the pack's voltage is VCell times the configured number of cells. */
        void (*decode_voltages)(const Chip *chip, Reading *reading);
} Family;

struct Part {
        const char *name;
        const Family *family;
        uint16_t dev_name;           /* 0 if no whole value is documented */
        int64_t internal_sense_nohm; /* by which an internal shunt scales; 0 for an external one */
        int64_t physical_sense_nohm; /* what its datasheet says that it is, which must not enter a formula */
        bool in_series_packs;
        bool only_read; /* known from dumps, not from a datasheet */
};

extern const Family max1720x_family, max1726x_family, max1730x_family, max17320_family, max17330_family,
        max17332_family;

/* Where all families agree. */
#define M5_REGISTERS                                                                                        \
        [REG_STATUS] = { 0x000, PACE_FAST }, [REG_REP_CAP] = { 0x005, PACE_FAST },                          \
        [REG_REP_SOC] = { 0x006, PACE_FAST }, [REG_AGE] = { 0x007, PACE_SLOW },                             \
        [REG_TTE] = { 0x011, PACE_FAST }, [REG_RCELL] = { 0x014, PACE_SLOW },                               \
        [REG_CYCLES] = { 0x017, PACE_SLOW }, [REG_DESIGN_CAP] = { 0x018, PACE_SLOW },                       \
        [REG_TTF] = { 0x020, PACE_FAST }, [REG_DEV_NAME] = { DEV_NAME_ADDRESS, PACE_FAST },                 \
        [REG_FSTAT] = { 0x03d, PACE_FAST }

/* Read at every poll, so that no sample is filed under the pack that was there before. */
#define ROM_ID_REGISTERS                                                                                    \
        [REG_ROM_ID0] = { 0x1bc, PACE_FAST }, [REG_ROM_ID1] = { 0x1bd, PACE_FAST },                         \
        [REG_ROM_ID2] = { 0x1be, PACE_FAST }, [REG_ROM_ID3] = { 0x1bf, PACE_FAST }

/* The chips without a protector. */
#define GAUGE_MEASUREMENT_REGISTERS                                                                         \
        [REG_TEMP] = { 0x008, PACE_FAST }, [REG_VCELL] = { 0x009, PACE_FAST },                              \
        [REG_CURRENT] = { 0x00a, PACE_FAST }, [REG_AVG_CURRENT] = { 0x00b, PACE_FAST }

/* Those with one. */
#define PROTECTOR_MEASUREMENT_REGISTERS                                                                     \
        [REG_FULL_CAP_REP] = { 0x010, PACE_FAST }, [REG_VCELL] = { 0x01a, PACE_FAST },                      \
        [REG_TEMP] = { 0x01b, PACE_FAST }, [REG_CURRENT] = { 0x01c, PACE_FAST },                            \
        [REG_AVG_CURRENT] = { 0x01d, PACE_FAST }, [REG_PROT_STATUS] = { 0x0d9, PACE_FAST }

#define DEV_NAME_ADDRESS 0x021

#define FSTAT_DNR BIT(0)
#define FSTAT_FQ BIT(7)
#define FSTAT_EDET BIT(8)
#define PROT_STATUS_FULL BIT(13)
