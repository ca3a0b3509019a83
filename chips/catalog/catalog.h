#pragma once

/* Every documented register by name, for people. The drivers have their own, smaller tables. */

#include "chips/chip.h"

#define REGISTER_COUNT 0x200

typedef enum Access {
        ACCESS_READ,    /* an output, or a word that has a command of its own */
        ACCESS_WRITE,   /* RAM that bring-up may write */
        ACCESS_SETTING, /* nonvolatile configuration */
        ACCESS_HIDDEN,  /* not even read for others */
} Access;

/* 'meaning' is a standard format ("V", "A", "Ah", "%", "C", "Ohm", "s"), a list of fields, or NULL. A field
 * is "BITS NAME [STEP]", where a step such as "s20mV+2200" is: signed, 20 mV a count, from 2200 mV. "uV" is
 * across the sense resistor, and is shown as a current. */
typedef struct CatalogEntry {
        uint16_t address;
        const char *name; /* NULL ends a list. With a count, each word gets its number appended */
        Access access;
        const char *meaning;
        unsigned count;
} CatalogEntry;

/* NULL for a reserved word, and for a part that is known only from dumps. */
const CatalogEntry *catalog_find(const Part *part, uint16_t address);
char *catalog_name(const CatalogEntry *entry, uint16_t address);

/* By name in any letter case, or as a hexadecimal address. */
int catalog_parse_register(const Part *part, const char *text, uint16_t *ret, GError **error);

typedef struct Field {
        char name[24]; /* empty for the word as a whole */
        unsigned high, low, raw;
        double value; /* NaN without a unit */
        char unit[8];
} Field;

/* An array of Field. */
GArray *catalog_decode(const CatalogEntry *entry, uint16_t word, int64_t sense_resistor_nohm);

/* "VE=3.3V VR=3.88V", leaving out single bits that are clear. */
char *catalog_describe(const CatalogEntry *entry, uint16_t word, int64_t sense_resistor_nohm);

/* Some of a chip's words. */
typedef struct Image {
        uint16_t words[REGISTER_COUNT];
        bool known[REGISTER_COUNT];
} Image;
