#pragma once

/* The MAX20357's second I2C block, with 8-bit registers: charger, link, moisture, watchdog and resets. */

#include "chips/chip-private.h"
#include "chips/link.h"

#define MAIN_ADDRESS 0x15
#define RAM_ADDRESS 0x55

enum {
        MAIN_REVISION = 0x00,
        MAIN_STATUS0,
        MAIN_STATUS1,
        MAIN_STATUS2,
        MAIN_STATUS3,
        MAIN_STATUS4,
        MAIN_STATUS5,
        MAIN_STATUS6,
        MAIN_INT0,
        MAIN_INT2 = 0x0a,
        MAIN_INT3,
        MAIN_INT4,
        MAIN_INT5, /* reading it feeds the watchdog */
        MAIN_MASK0,
        MAIN_MASK5 = 0x13,
        MAIN_SYSTEM_REG0 = 0x1a,
        MAIN_BOT_CMD,
        MAIN_BOT_RDB,
        MAIN_UART_CTR1 = 0x21,
        MAIN_SYSTEM_CONFIG0 = 0x30,
        MAIN_PLC_CONFIG1 = 0x32,
        MAIN_PLC_CONFIG4 = 0x35,
        MAIN_PLC_CONFIG5,
        MAIN_PLC_ARG,
        MAIN_PLC_CMD,
        MAIN_PLC_RX,
        MAIN_CASE_SOC,
        MAIN_CASE_READY,
        MAIN_WATCHDOG,
        MAIN_CHG_CUR0 = 0x41,
        MAIN_CHG_CUR1,
        MAIN_CHG_CNTL0,
        MAIN_CHG_CNTL1,
        MAIN_CHG_CNTL2,
        MAIN_CHG_TMR,
        MAIN_CHG_CFG0,
        MAIN_THM_COOL,
        MAIN_THM_ROOM,
        MAIN_THM_WARM,
        MAIN_THM_T1,
        MAIN_THM_CFG7 = 0x4f,
        MAIN_CHG_CTR1,
        MAIN_CHG_CTR2,
        MAIN_GPIO1 = 0x58,
        MAIN_GPIO_LEVELS = 0x5c,
        MAIN_CASE_GPIO_LEVELS,
        MAIN_MOISTURE_CURRENT = 0x74,
        MAIN_MOISTURE_THRESHOLD,
        MAIN_MOISTURE_CONTROL,
        MAIN_ADC_CURRENT,
        MAIN_ADC_AVERAGE,
        MAIN_COUNT,
};

#define STATUS0_CONNECTED BIT(7)
#define STATUS0_IDLE BIT(5)
#define STATUS3_POWERED BIT(1)
#define STATUS5_WET BIT(4)
#define INT2_CONNECTION BIT(7)
#define INT2_NEW_DATA BIT(2)
#define INT2_DONE BIT(1)
#define INT2_ERROR BIT(0)
#define SYSTEM_CONFIG0_DOUBLE BIT(4)
#define PLC_CONFIG4_RAM_FULL BIT(6)
#define PLC_CONFIG4_LINE_OURS BIT(5)
#define PLC_CONFIG4_LINE_THEIRS BIT(4)
#define PLC_CONFIG4_RESUME BIT(1)
#define WATCHDOG_TYPE 0x0c
#define CHG_CNTL0_ENABLE BIT(7)
#define UART_CTR1_ENABLE BIT(4)

/* Some bits of some registers. */
typedef struct Plan {
        uint8_t values[MAIN_COUNT], masks[MAIN_COUNT];
} Plan;

static inline void plan_set(Plan *plan, unsigned reg, unsigned mask, unsigned value) {
        plan->values[reg] = (uint8_t) ((plan->values[reg] & ~mask) | (value & mask));
        plan->masks[reg] |= mask;
}

struct MainBlock {
        uint8_t bytes[MAIN_COUNT]; /* as last read */
        uint8_t flags[MAIN_INT5];  /* by register. They clear on read, so they gather here until taken */

        bool has_charger_plan;
        Plan charger; /* from the configuration */
        Plan written; /* what the chip was last seen to have taken */
        bool is_ours; /* it has been given its settings, and we read its flags */
        bool was_reset, case_is_flat;

        /* What changes the plan for a while. */
        ControlOrders orders;
        uint8_t pins[PIN_COUNT]; /* 0 leaves one alone */
        uint8_t test_bits;
        bool charger_paused;
        int64_t uart_until_usec;

        bool wants_line, in_bulk, expects_bulk, link_broke;
        bool acknowledgement_lost; /* perhaps: the packet in the chip has been read */
};

static inline bool main_bit(const Chip *chip, unsigned reg, unsigned mask) {
        return chip->main->bytes[reg] & mask;
}

/* access.c */
int main_read(Chip *chip, uint8_t address, uint8_t reg, uint8_t *bytes, size_t count);
/* Into 'bytes'. What differs from before is read until two answers agree. */
int main_fetch(Chip *chip, uint8_t first, uint8_t last);
int main_fetch_status(Chip *chip);
uint8_t main_take_flags(Chip *chip, uint8_t reg, uint8_t mask);
int main_write_once(Chip *chip, uint8_t reg, uint8_t byte);
int main_write_verified(Chip *chip, uint8_t reg, uint8_t mask, uint8_t value);
int main_write_link_control(Chip *chip, uint8_t request);
int main_write_system_command(Chip *chip, uint8_t command, Consent *consent);
int main_write_ram(Chip *chip, const Packet *packet);
/* For what a client asks: refuses a chip that has no such block, or must not be written to. */
int main_check(Chip *chip, GError **error);

/* upkeep.c: makes the chip match the configuration and the orders. 1 if it wrote anything. */
int main_sync(Chip *chip);

/* charger-plan.c: 'warnings' may be NULL. */
int charger_plan_make(const ChipOptions *options, Plan *ret, GPtrArray *warnings, GError **error);
int64_t charger_current_na(uint8_t code);
int64_t charger_voltage_nv(uint8_t code);
/* The highest code that gives no more, or -1. */
int charger_current_code(int64_t current_na);
int charger_voltage_code(int64_t voltage_nv);
unsigned charger_safety_code(const ChipOptions *options, uint8_t current_code);
void charger_describe(const uint8_t *bytes, ValueMap *ret);

/* charger.c */
void charger_add_to_plan(const Chip *chip, Plan *plan);
void charger_decode(const Chip *chip, Reading *reading);

/* link.c */
void link_add_to_plan(const Chip *chip, Plan *plan);
void link_decode(const Chip *chip, LinkReading *ret);
int link_check_docked(Chip *chip, GError **error);
int link_wait_for_turn(Chip *chip);
/* -EAGAIN if the case refused, so that nothing has happened. */
int link_command(Chip *chip, uint8_t command, uint8_t argument, GError **error);
bool link_uart_is_over(Chip *chip, int64_t now_usec);

#define CASE_HOLDS_LINE "The case holds the line for a bulk transfer; receive that"
#define LINK_SYSTEM_REQUEST 0x00
#define REQUEST_FREE_LINE 0x05
#define PLC_CMD_RUN BIT(7)

/* packets.c: without waiting. */
int link_free_stray_line(Chip *chip);

/* moisture.c */
void moisture_add_to_plan(const Chip *chip, Plan *plan);
void moisture_decode(const Chip *chip, LinkReading *ret);

/* resets.c */
void watchdog_add_to_plan(const Chip *chip, Plan *plan);
void resets_decode(const Chip *chip, LinkReading *ret);
