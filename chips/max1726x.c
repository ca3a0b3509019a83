/* MAX17260 to MAX17263: a gauge that is all RAM. The MAX20357's gauge and the MAX17055 read the same. */

#include "chips/chip-private.h"

const Family max1726x_family = {
        .registers = {
                M5_REGISTERS,
                GAUGE_MEASUREMENT_REGISTERS,
                [REG_FULL_CAP_REP] = { 0x010, PACE_FAST },
        },
        .cycles_step_percent = 1,
};
