#pragma once

/* What passes between a chip and the rail that its pack is on. Units are those of cell.h. */

#include "simulator/cell.h"

/* Readings of the MAX17332's datasheet where it allows two. */
typedef struct Quirks {
        bool status_write_sets;
        bool protection_covers_status;
        bool timer_restarts;
} Quirks;

/* What a pack lets through. A limit of 0 is none, except for the current of a regulating charger. */
typedef struct Path {
        bool charges, discharges;
        bool body_diode; /* the charge FET stays off even while the pack discharges */
        bool regulates;
        double current_max, voltage_max, heat_max;
} Path;

/* What holds the charge current where it is. */
typedef enum Regulation {
        REGULATION_NONE,
        REGULATION_CURRENT,
        REGULATION_VOLTAGE,
        REGULATION_HEAT,
        REGULATION_DROPOUT,
} Regulation;

typedef struct Fets {
        bool charge, discharge; /* true if on */
} Fets;

/* The pack's terminal, as the rail last left it. */
typedef struct Terminal {
        bool on_rail;
        bool loaded, supplied;
        double voltage;
        Regulation regulation;
        int64_t supplied_ns; /* when there last was a source, on the chip's clock; 0 if never */
} Terminal;

/* The state of protector and charger, all lost in a power-on reset. */
typedef struct Power {
        Fets fets;
        uint16_t tripped; /* as in ProtStatus */
        double full_voltage;
        bool bad_checksum;

        int zone; /* steps from Room: -4 is too cold, 4 too hot */
        unsigned step;

        bool allowed; /* the heartbeat has not timed out */
        bool block_charge;
        int64_t timeout_ns;

        int64_t move_ns;
        bool moved;
} Power;

/* The host's clears of AllowChgB. */
typedef struct Heartbeats {
        uint64_t count;
        bool running; /* there has been one since the source came and ParEn was set */
        int64_t last_ns, last_real_usec;
        int64_t gap_ns, gap_real_usec;
} Heartbeats;
