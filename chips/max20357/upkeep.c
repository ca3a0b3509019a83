/* Finding the main block, polling it, and giving it back the settings that it may lose at any time. */

#include "chips/max20357/main-block.h"

#define STATUS5_READY BIT(7)
#define INT3_WET_CHANGED BIT(4)
#define INT4_CASE_FLAT BIT(3)

/* What pulls INTb low. Since they differ from the reset values, they also show a reset. */
static const uint8_t interrupt_masks[] = {
        0x09,       /* the charger's state and zone */
        0x00, 0xa7, /* docking, idle, a packet, a command's end */
        0x3f,       /* moisture */
        0xf8,       /* UART, a flat case */
        0x00,       /* nothing here, since looking would feed the watchdog */
};

static Plan make_plan(const Chip *chip) {
        Plan plan = {};

        charger_add_to_plan(chip, &plan);
        link_add_to_plan(chip, &plan);
        moisture_add_to_plan(chip, &plan);
        watchdog_add_to_plan(chip, &plan);
        for (size_t i = 0; i < G_N_ELEMENTS(interrupt_masks); i++)
                plan_set(&plan, MAIN_MASK0 + i, 0xff, interrupt_masks[i]);

        return plan;
}

static bool differs(const Chip *chip, const Plan *plan, unsigned reg) {
        return (chip->main->bytes[reg] ^ plan->values[reg]) & plan->masks[reg];
}

static bool any_differs(const Chip *chip, const Plan *plan) {
        for (unsigned reg = 0; reg < MAIN_COUNT; reg++)
                if (differs(chip, plan, reg))
                        return true;

        return false;
}

static bool any_limit_differs(const Chip *chip, const Plan *plan) {
        for (unsigned reg = 0; reg < MAIN_COUNT; reg++)
                if (chip->main->charger.masks[reg] && differs(chip, plan, reg))
                        return true;

        return false;
}

static int write_if_needed(Chip *chip, const Plan *plan, unsigned reg) {
        return differs(chip, plan, reg) ? main_write_verified(chip, reg, plan->masks[reg], plan->values[reg])
                                        : 0;
}

static int stop_charger(Chip *chip) {
        return chip->main->has_charger_plan && main_bit(chip, MAIN_CHG_CNTL0, CHG_CNTL0_ENABLE)
                       ? main_write_verified(chip, MAIN_CHG_CNTL0, CHG_CNTL0_ENABLE, 0)
                       : 0;
}

static int fetch_settings(Chip *chip) {
        int r = main_fetch(chip, MAIN_MASK0, MAIN_CASE_GPIO_LEVELS);

        return r < 0 ? r : main_fetch(chip, MAIN_MOISTURE_CURRENT, MAIN_MOISTURE_THRESHOLD);
}

/* Limits that are not ours must not charge for a moment longer. A change among our own needs no stop, which
 * would restart the safety timer. */
static int write_plan(Chip *chip, Plan *plan, bool limits_are_ours) {
        bool enable = plan->values[MAIN_CHG_CNTL0] & CHG_CNTL0_ENABLE;
        Plan limits = *plan;

        limits.masks[MAIN_CHG_CNTL0] &= ~CHG_CNTL0_ENABLE;

        int r = enable && limits_are_ours ? 0 : stop_charger(chip);
        for (unsigned reg = 0; reg < MAIN_COUNT && r >= 0; reg++)
                r = write_if_needed(chip, &limits, reg);

        /* A reset on the way has undone what was verified before it. */
        if (r >= 0)
                r = fetch_settings(chip);
        if (r >= 0 && any_differs(chip, &limits))
                r = -EAGAIN;
        if (r >= 0)
                r = write_if_needed(chip, plan, MAIN_CHG_CNTL0);
        if (r >= 0)
                r = fetch_settings(chip);

        return r >= 0 && any_differs(chip, plan) ? -EAGAIN : r;
}

static void forget_what_a_reset_ends(MainBlock *block) {
        block->was_reset = block->link_broke = true;
        block->uart_until_usec = 0;
}

int main_sync(Chip *chip) {
        MainBlock *block = chip->main;
        Plan plan = make_plan(chip);
        bool is_lost = block->is_ours && any_differs(chip, &block->written);

        if (block->is_ours && !is_lost && !any_differs(chip, &plan)) {
                block->written = plan;
                return 0;
        }
        if (!main_bit(chip, MAIN_STATUS5, STATUS5_READY))
                return -EAGAIN;
        if (is_lost)
                forget_what_a_reset_ends(block);

        bool limits_are_ours = !any_limit_differs(chip, block->is_ours ? &block->written : &plan);

        int r = fetch_settings(chip);
        if (r >= 0)
                r = write_plan(chip, &plan, limits_are_ours);

        block->is_ours |= r >= 0;
        if (r < 0) {
                /* What is in the chip now is nobody's change, but the next poll has to deal with it. */
                block->written = (Plan){};
                if (fetch_settings(chip) < 0 || any_limit_differs(chip, &plan))
                        stop_charger(chip);
                return r;
        }

        block->written = plan;
        return 1;
}

int max20357_fetch(Chip *chip) {
        int r = main_fetch_status(chip);

        return r < 0 ? r : main_fetch(chip, MAIN_MASK0, MAIN_CASE_GPIO_LEVELS);
}

void max20357_decode(const Chip *chip, Reading *reading) {
        charger_decode(chip, reading);
        link_decode(chip, &reading->link);
        moisture_decode(chip, &reading->link);
        resets_decode(chip, &reading->link);
}

static int read_revision(Chip *chip, uint8_t *ret) {
        uint8_t again = 0;

        int r = main_read(chip, MAIN_ADDRESS, MAIN_REVISION, ret, 1);
        if (r >= 0)
                r = main_read(chip, MAIN_ADDRESS, MAIN_REVISION, &again, 1);

        return r >= 0 && (again != *ret || again == 0x00 || again == 0xff) ? -EBADMSG : r;
}

int max20357_open(Chip *chip, GError **error) {
        const BusOperations *bus = chip->bus->operations;
        uint8_t revision = 0;
        int r = 0;

        if (bus->claim && (r = bus->claim(chip->bus, MAIN_ADDRESS, error)) < 0)
                return r;

        r = bus->read_bytes ? read_revision(chip, &revision) : -EOPNOTSUPP;

        /* The gauge answers before and after, so it is not the bus. */
        bool is_absent = r == -ENXIO && chip_read_stable(chip, REG_STATUS, NULL) >= 0 &&
                         read_revision(chip, &revision) == -ENXIO;
        if ((is_absent || r == -EOPNOTSUPP) && !chip->options.charger.current_na) {
                chip->info.capabilities &= ~(CAPABILITY_LINK | CAPABILITY_CHARGER);
                if (bus->read_bytes)
                        chip_warn(chip, "The charger and the link at 0x15 cannot be reached, so the gauge "
                                        "is served alone; check that it is a MAX20357");
                return 0;
        }
        if (r < 0)
                return chip_step(r, "read the charger at address 0x15", error);

        MainBlock *block = chip->main = g_new0(MainBlock, 1);

        block->bytes[MAIN_REVISION] = revision;
        block->has_charger_plan = chip->options.charger.current_na && !chip->info.read_only;
        if (block->has_charger_plan)
                r = charger_plan_make(&chip->options, &block->charger, NULL, error);

        return r < 0 ? r : chip_step(fetch_settings(chip), "read the charger's settings", error);
}

int chip_link_serve(Chip *chip, int64_t now_usec, Reading *reading, LinkNews *ret, GError **error) {
        MainBlock *block = chip->main;

        *ret = (LinkNews){};
        if (!block || chip->info.read_only)
                return 0;

        int r = main_sync(chip);
        if (r > 0)
                r = main_fetch_status(chip);
        if (r >= 0)
                r = link_free_stray_line(chip);
        if (r >= 0 && link_uart_is_over(chip, now_usec)) {
                ret->uart_ended = true;
                r = chip_leave_uart(chip, NULL);
        }

        block->case_is_flat |= !!main_take_flags(chip, MAIN_INT4, INT4_CASE_FLAT);
        block->case_is_flat &= !main_bit(chip, MAIN_STATUS0, STATUS0_CONNECTED);
        ret->wet_changed = main_take_flags(chip, MAIN_INT3, INT3_WET_CHANGED);
        max20357_decode(chip, reading);
        if (r < 0)
                return chip_step(r, "set up the charger and the link", error);

        ret->was_reset = block->was_reset;
        block->was_reset = false;
        return 0;
}

int max20357_apply(Chip *chip, const ControlOrders *orders) {
        chip->main->orders = *orders;
        return chip->info.read_only ? 0 : main_sync(chip);
}

/* The charger stays as configured: it must work while the host is off. */
int max20357_put_back(Chip *chip) {
        MainBlock *block = chip->main;

        block->orders = (ControlOrders){};
        block->test_bits = 0;
        block->charger_paused = block->expects_bulk = false;

        /* By itself and first, since it may cut the power whatever else fails. */
        int r = main_fetch(chip, MAIN_WATCHDOG, MAIN_WATCHDOG);
        if (r < 0 || main_bit(chip, MAIN_WATCHDOG, WATCHDOG_TYPE))
                r = main_write_verified(chip, MAIN_WATCHDOG, WATCHDOG_TYPE, 0);
        block->written.masks[MAIN_WATCHDOG] = 0;

        if (r >= 0)
                r = max20357_fetch(chip);
        if (r >= 0)
                r = main_sync(chip);
        if (r >= 0 && main_bit(chip, MAIN_UART_CTR1, UART_CTR1_ENABLE))
                r = chip_leave_uart(chip, NULL);

        return r < 0 ? r : chip_free_line(chip, NULL);
}
