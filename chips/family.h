#pragma once

/* What a kind of chip is: a table of registers and scales, and the few procedures that differ. */

#include "chips/chip.h"
#include "chips/formats.h"
#include "chips/learned.h"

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
        REG_QH,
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
        REG_NRSENSE,
        REG_ROM_ID0,
        REG_ROM_ID1,
        REG_ROM_ID2,
        REG_ROM_ID3,

        REG_NNV_CFG1,
        REG_FIRST_PROTECTOR_SETTING = REG_NNV_CFG1,
        REG_NDESIGN_CAP,
        REG_NCHARGE_VOLTAGE,
        REG_NUV_PRT_TH,
        REG_NOV_PRT_TH,
        REG_NV_PRT_TH2,
        REG_NIPRT_TH1,
        REG_NIPRT_TH2,
        REG_NODSC_TH,
        REG_NT_PRT_TH1,
        REG_NT_PRT_TH2,
        REG_NT_PRT_TH3,
        REG_NPROT_MISC_TH,
        REG_LAST_PROTECTOR_SETTING = REG_NPROT_MISC_TH,
        REG_NBATT_STATUS,
        REG_FET_STATUS,
        REG_LEAK_CURR_REP,

        REG_CHARGING_CURRENT,
        REG_CHARGING_VOLTAGE,
        REG_PCKP,
        REG_NCHARGE_VOLTAGE2,
        REG_NCHG_CFG0,
        REG_NSTEP_VOLT,

        REG_AT_RATE,
        REG_AT_OUTPUTS,
        REG_MAX_PEAK_POWER,
        REG_SUS_PEAK_POWER,
        REG_MPP_CURRENT,
        REG_SPP_CURRENT,
        REG_PACK_RESISTANCE,
        REG_SYS_RESISTANCE,
        REG_MIN_SYS_VOLTAGE,
        REG_COFF,
        REG_LED_CFG1,
        REG_LED_CFG2,
        REG_SHDN_TIMER,
        REG_LOCK,
        REG_SHA,

        REG_COMMAND,
        REG_COMM_STAT,
        REG_CONFIG,
        REG_CONFIG2,
        REG_STATUS2,
        REG_HIB_CFG,

        REG_VALRT_TH, /* these four are in the order of Channel */
        REG_IALRT_TH,
        REG_TALRT_TH,
        REG_SALRT_TH,
        REG_ODSC_TH,
        REG_ODSC_CFG,
        REG_PROT_ALRT,
        REG_CHG_STAT,
        REG_NCONFIG,
        REG_NNV_CFG0,
        REG_NNV_CFG2,
        REG_NV_WINDOW,
        REG_AGE_FORECAST,
        REG_NLEARNED,

        REG_RCOMP0,
        REG_TEMP_CO,
        REG_FULL_CAP_NOM,
        REG_QR_TABLE00,
        REG_QR_TABLE10,
        REG_QR_TABLE20,
        REG_QR_TABLE30,
        REG_IAVG_EMPTY,
        REG_TIMER_H,

        REG_ICHG_TERM,
        REG_VEMPTY,
        REG_MODEL_CFG,
        REG_FULL_SOC_THR,
        REG_LEARN_CFG,
        REG_RELAX_CFG,
        REG_MISC_CFG,
        REG_TGAIN,
        REG_TOFF,
        REG_CURVE,
        REG_CG_TEMP_CO,
        REG_SOC_HOLD,
        REG_MODEL_LOCK,
        REG_MODEL_TABLE,
        REG_RCOMP_SEG,
        REG_DQ_ACC,
        REG_DP_ACC,
        REG_MIX_CAP,
        REG_AV_CAP,
        REG_VFSOC,
        REG_SERIAL,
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
        unsigned length; /* in words, of a table; otherwise 0 */
} Location;

typedef struct ProtectorBit {
        const char *name; /* NULL ends the list */
        unsigned bit;
        bool is_normal; /* a state, not a fault */
        /* For a bit with two meanings: false where the chip's settings rule this one out. */
        bool (*is_possible)(const Chip *chip);
} ProtectorBit;

/* Where a recall command puts some of the log's flag words in the window. */
typedef struct FlagSpan {
        uint16_t command; /* 0 ends the list */
        unsigned first, count;
} FlagSpan;

/* A word of the window, after a recall command. */
typedef struct NvCounter {
        uint16_t command;
        unsigned index;
} NvCounter;

typedef struct NvLayout {
        unsigned n_pages;
        uint16_t first_page_command;
        const FlagSpan *written, *valid;
        NvCounter copies, secrets; /* the word before the first says whether the secret is locked */
        unsigned forecast_step_percent;
} NvLayout;

extern const NvLayout max1720x_nv, max1730x_nv, max17332_nv;

typedef struct Family {
        Location registers[REG_COUNT];
        Capability capabilities;
        unsigned cycles_step_percent;
        uint16_t nrsense_mask;
        int64_t nrsense_step_nohm;
        const ProtectorBit *protector_bits; /* highest first */
        /* Optional; without it the pack's voltage is VCell times the configured number of cells. */
        void (*decode_voltages)(const Chip *chip, Reading *reading);

        void (*decode_charger)(const Chip *chip, Reading *reading);
        const NvLayout *nv;
        bool has_write_protection;
        bool detects_removal;
        uint16_t config2_commands; /* bits that start something when they are written back as read */
        uint16_t status_keep_set;  /* bits that mean something when they are written as 0 */
        /* Where these bits are set, a low ALRT opens the FETs or shuts the chip down. */
        Register alrt_hazard_register;
        uint16_t alrt_hazard_mask;

        uint32_t learned_words; /* a bit for each LearnedWord */
        /* Optional, for a chip with a copy of its own. 1 if it took the set, 0 if its own is no older. */
        int (*restore)(Chip *chip, const Learned *learned, bool even_if_older, GError **error);
} Family;

struct Part {
        const char *name;
        const Family *family;
        uint16_t dev_name;           /* 0 if no whole value is documented */
        int64_t internal_sense_nohm; /* by which an internal shunt scales; 0 for an external one */
        int64_t physical_sense_nohm; /* what its datasheet says that it is, which must not enter a formula */
        int64_t current_alert_step_na; /* where that is not 400 uV over the sense resistor */
        Capability extra_capabilities; /* beyond its family's */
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
        [REG_FSTAT] = { 0x03d, PACE_FAST }, [REG_QH] = { 0x04d, PACE_FAST },                                \
        [REG_AT_RATE] = { 0x004, PACE_ON_DEMAND }, [REG_AT_OUTPUTS] = { 0x0dd, PACE_ON_DEMAND, 3 },         \
        [REG_VALRT_TH] = { 0x001, PACE_ON_DEMAND }, [REG_TALRT_TH] = { 0x002, PACE_ON_DEMAND },             \
        [REG_SALRT_TH] = { 0x003, PACE_ON_DEMAND }, [REG_FULL_CAP_NOM] = { 0x023, PACE_ON_DEMAND },         \
        [REG_COMMAND] = { 0x060, PACE_ON_DEMAND }, [REG_STATUS2] = { 0x0b0, PACE_ON_DEMAND },               \
        [REG_TIMER_H] = { 0x0be, PACE_ON_DEMAND }

/* Read at every poll, so that no sample is filed under the pack that was there before. */
#define ROM_ID_REGISTERS                                                                                    \
        [REG_ROM_ID0] = { 0x1bc, PACE_FAST }, [REG_ROM_ID1] = { 0x1bd, PACE_FAST },                         \
        [REG_ROM_ID2] = { 0x1be, PACE_FAST }, [REG_ROM_ID3] = { 0x1bf, PACE_FAST }

/* The chips without a protector. */
#define GAUGE_REGISTERS                                                                                     \
        [REG_TEMP] = { 0x008, PACE_FAST }, [REG_VCELL] = { 0x009, PACE_FAST },                              \
        [REG_CURRENT] = { 0x00a, PACE_FAST }, [REG_AVG_CURRENT] = { 0x00b, PACE_FAST },                     \
        [REG_CONFIG] = { 0x01d, PACE_FAST }, [REG_COFF] = { 0x02f, PACE_ON_DEMAND },                        \
        [REG_SHDN_TIMER] = { 0x03f, PACE_ON_DEMAND }, [REG_QR_TABLE00] = { 0x012, PACE_ON_DEMAND },         \
        [REG_QR_TABLE10] = { 0x022, PACE_ON_DEMAND }, [REG_QR_TABLE20] = { 0x032, PACE_ON_DEMAND },         \
        [REG_QR_TABLE30] = { 0x042, PACE_ON_DEMAND }, [REG_RCOMP0] = { 0x038, PACE_ON_DEMAND },             \
        [REG_TEMP_CO] = { 0x039, PACE_ON_DEMAND }, [REG_IALRT_TH] = { 0x0b4, PACE_ON_DEMAND },              \
        [REG_HIB_CFG] = { 0x0ba, PACE_ON_DEMAND }, [REG_CONFIG2] = { 0x0bb, PACE_ON_DEMAND }

/* Those with one. Their maps disagree about the live copies of the learned words, so the saved ones are
 * read. */
#define PROTECTOR_REGISTERS                                                                                 \
        [REG_FULL_CAP_REP] = { 0x010, PACE_FAST }, [REG_VCELL] = { 0x01a, PACE_FAST },                      \
        [REG_TEMP] = { 0x01b, PACE_FAST }, [REG_CURRENT] = { 0x01c, PACE_FAST },                            \
        [REG_AVG_CURRENT] = { 0x01d, PACE_FAST }, [REG_PROT_STATUS] = { 0x0d9, PACE_FAST },                 \
        [REG_CONFIG] = { 0x00b, PACE_FAST }, [REG_COMM_STAT] = { 0x061, PACE_ON_DEMAND },                   \
        [REG_CONFIG2] = { 0x0ab, PACE_ON_DEMAND }, [REG_IALRT_TH] = { 0x0ac, PACE_ON_DEMAND },              \
        [REG_QR_TABLE00] = { 0x1a0, PACE_ON_DEMAND }, [REG_QR_TABLE10] = { 0x1a1, PACE_ON_DEMAND },         \
        [REG_QR_TABLE20] = { 0x1a2, PACE_ON_DEMAND }, [REG_QR_TABLE30] = { 0x1a3, PACE_ON_DEMAND },         \
        [REG_RCOMP0] = { 0x1a6, PACE_ON_DEMAND }, [REG_TEMP_CO] = { 0x1a7, PACE_ON_DEMAND }

/* What the two with a datasheet share beyond that. */
#define PROTECTOR_SETTING_REGISTERS                                                                         \
        [REG_CHARGING_CURRENT] = { 0x028, PACE_FAST }, [REG_LOCK] = { 0x07f, PACE_ON_DEMAND },              \
        [REG_SHA] = { 0x0c0, PACE_ON_DEMAND, 16 }, [REG_HIB_CFG] = { 0x1bb, PACE_ON_DEMAND },               \
        [REG_MAX_PEAK_POWER] = { 0x0a4, PACE_ON_DEMAND }, [REG_SUS_PEAK_POWER] = { 0x0a5, PACE_ON_DEMAND }, \
        [REG_PACK_RESISTANCE] = { 0x0a6, PACE_ON_DEMAND },                                                  \
        [REG_SYS_RESISTANCE] = { 0x0a7, PACE_ON_DEMAND },                                                   \
        [REG_MIN_SYS_VOLTAGE] = { 0x0a8, PACE_ON_DEMAND }, [REG_MPP_CURRENT] = { 0x0a9, PACE_ON_DEMAND },   \
        [REG_SPP_CURRENT] = { 0x0aa, PACE_ON_DEMAND }, [REG_CHARGING_VOLTAGE] = { 0x02a, PACE_FAST },       \
        [REG_NBATT_STATUS] = { 0x1a8, PACE_SLOW }, [REG_NUV_PRT_TH] = { 0x1d0, PACE_SLOW },                 \
        [REG_NT_PRT_TH1] = { 0x1d1, PACE_SLOW }, [REG_NT_PRT_TH3] = { 0x1d2, PACE_SLOW },                   \
        [REG_NIPRT_TH1] = { 0x1d3, PACE_SLOW }, [REG_NT_PRT_TH2] = { 0x1d5, PACE_SLOW },                    \
        [REG_NPROT_MISC_TH] = { 0x1d6, PACE_SLOW }, [REG_NOV_PRT_TH] = { 0x1da, PACE_SLOW },                \
        [REG_NODSC_TH] = { 0x1dd, PACE_SLOW }

#define DEV_NAME_ADDRESS 0x021

#define LEARNED_BY_ALL                                                                                      \
        (BIT(LEARNED_RCOMP0) | BIT(LEARNED_TEMP_CO) | BIT(LEARNED_FULL_CAP_REP) |                           \
         BIT(LEARNED_FULL_CAP_NOM) | BIT(LEARNED_CYCLES))
#define LEARNED_IN_NV                                                                                       \
        (LEARNED_BY_ALL | BIT(LEARNED_QR_TABLE00) | BIT(LEARNED_QR_TABLE10) | BIT(LEARNED_QR_TABLE20) |     \
         BIT(LEARNED_QR_TABLE30) | BIT(LEARNED_TIMER_H))

#define STATUS_POR BIT(1)
#define STATUS_BST BIT(3)
#define STATUS_DSOCI BIT(7)
#define STATUS_BI BIT(11)
#define STATUS_BR BIT(15)

#define CONFIG_AEN BIT(2)
#define CONFIG_COMMSH BIT(6)
#define CONFIG_SHDN BIT(7)
#define CONFIG_TEX BIT(8)
#define CONFIG_VS BIT(12)
#define CONFIG_STICKY (CONFIG_VS | BIT(13) | BIT(14))

#define CGAIN_UNITY 0x0400
#define STATUS2_HIB BIT(1)
#define COMM_STAT_NV_ERROR BIT(2)
#define COMM_STAT_CHGOFF BIT(8)
#define COMM_STAT_DISOFF BIT(9)
#define NNV_CFG1_CHECKSUM BIT(6)
#define STATUS_ALLOW_CHG_B BIT(5)
#define PROT_STATUS_TOO_HOT BIT(14)
#define PCKP_STEP_NV INT64_C(312500)
#define NPACK_CFG_PAREN BIT(6)
#define NPROT_CFG2_CEEN BIT(12)
#define NPROT_CFG_OVREN BIT(4)

#define FSTAT_DNR BIT(0)
#define FSTAT_FQ BIT(7)
#define FSTAT_EDET BIT(8)
#define PROT_STATUS_FULL BIT(13)
