#pragma once

/* The configuration in a chip's nonvolatile memory. The bus sees only its copy in shadow RAM. */

#include "chips/catalog/catalog.h"
#include "chips/consent.h"

#define LOCKS_ALL 0x1f

typedef struct NvStatus {
        Image shadow;
        int copies_left; /* -1 on a read-only battery, since asking takes a command */
        unsigned locks;
} NvStatus;

int chip_nv_read(Chip *chip, NvStatus *ret, GError **error);

/* Writes the settings that differ into shadow RAM and restarts the gauge. Yields whether any did. */
int chip_nv_try(Chip *chip, const Image *settings, GError **error);
int chip_nv_revert(Chip *chip, GError **error);

/* Changes nothing: the settings are safe, the cell is high enough, and a copy is left. */
int chip_nv_check_commit(Chip *chip, const Image *settings, GError **error);

/* Takes every edit out of shadow RAM, ours too, and yields what is stored. */
int chip_nv_recall_stored(Chip *chip, Image *ret, GError **error);

/* After those two. The copy is sent once, whatever comes of it, and the reset after it may cut the power. */
int chip_nv_commit(Chip *chip, const Image *settings, Consent *consent, GError **error);
int chip_nv_lock(Chip *chip, unsigned locks, Consent *consent, GError **error);

/* A stand-in for the chip on which writes are only written down. 'traffic' gets a line for each transfer. */
typedef struct Rehearsal Rehearsal;

Rehearsal *rehearsal_new(const Chip *chip, GPtrArray *traffic);
Chip *rehearsal_chip(Rehearsal *rehearsal, Consent *ret_consent);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Rehearsal, g_free)

/* The text file: "NAME=0xWORD" for each setting, or "NAME.FIELD=NUMBER" for a part of one. Fields are
 * applied over 'base', which may be NULL if none is to be allowed. */
char *nv_file_format(const Part *part, const Image *image, const char *serial, int64_t sense_resistor_nohm);
int nv_file_parse(const Part *part, const char *path, char **lines, const Image *base, Image *ret,
                  GError **error);
