#pragma once

/* What follows from Config.SHDN or Config.SHIP, and what ends it. */

#include <stdbool.h>
#include <stdint.h>

typedef struct Chip Chip;

/* The numbers are those of "get shutdown". */
typedef enum ShutdownMode {
        SHUTDOWN_NONE,
        SHUTDOWN_SHIP,         /* FETs off, but gauging */
        SHUTDOWN_DEEP,         /* RAM is lost */
        SHUTDOWN_UNTIL_CHARGE, /* and the bus does not wake it */
} ShutdownMode;

typedef struct Shutdown {
        ShutdownMode mode;
        int64_t counted_ns;
} Shutdown;

/* Runs the timer. It counts tasks, and so is slower in hibernation. */
void shutdown_task(Chip *chip);

void shutdown_wake(Chip *chip);

/* Any transfer on the bus, to whichever address. Returns whether the chip is able to answer it. */
bool shutdown_note_transfer(Chip *chip);

bool shutdown_is_unpowered(const Chip *chip);
