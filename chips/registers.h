#pragma once

/* A chip's words as they are, for bring-up and bug reports. */

#include "chips/catalog/catalog.h"

const Part *chip_part(const Chip *chip);
int64_t chip_sense_resistor(const Chip *chip);

/* Writes nothing, and leaves out what is secret. No word at these addresses clears when it is read. */
int chip_read_image(Chip *chip, Image *ret, GError **error);

/* Refuses reserved words, the command register, and whatever could cut the power or lift a limit. */
int chip_write_register(Chip *chip, uint16_t address, uint16_t word, GError **error);

/* What a copy of the registers says of the set-up. */
bool image_has_factory_capacity(const Image *image);
bool image_may_pull_alrt(const Part *part, const Image *image);
