#include "simulator/gauge.h"

#include <math.h>

#include "simulator/chip.h"

#define TIME_LSB_S 5.625
#define TIMER_LSB_S (TIME_LSB_S / 32)

#define CONFIG_TEX 8
#define FSTAT_FQ 7
#define FSTAT_EDET 8

uint16_t word_unsigned(double steps) {
        return (uint16_t) lround(CLAMP(steps, 0, UINT16_MAX));
}

uint16_t word_signed(double steps) {
        return (uint16_t) lround(CLAMP(steps, INT16_MIN, INT16_MAX));
}

static double rsense(const Chip *chip) {
        return (double) chip->rsense_nohm / UNIT;
}

double gauge_capacity_max(const Chip *chip) {
        return UINT16_MAX * CAPACITY_LSB_VH / rsense(chip);
}

static void store_if_mapped(Chip *chip, unsigned reg, uint16_t value) {
        if (reg != 0)
                chip->words[reg] = value;
}

static double capacity_steps(const Chip *chip, const Cell *cell) {
        return cell->capacity * rsense(chip) / CAPACITY_LSB_VH;
}

void gauge_reset(Chip *chip) {
        const RegisterMap *map = &chip->part->family->map;
        uint16_t *words = chip->words;

        chip->gauge = (Gauge){};

        words[REG_FULL_SOC_THR] = 0x5f05;
        words[REG_VEMPTY] = 0xa561;
        words[REG_VALRT_TH] = words[REG_SALRT_TH] = 0xff00;
        words[REG_TALRT_TH] = words[map->ialrt_th] = 0x7f80;
        words[map->max_min_volt] = 0x00ff;
        words[map->max_min_temp] = words[map->max_min_curr] = 0x807f;
}

void gauge_configure(Chip *chip, const Cell *cell) {
        const RegisterMap *map = &chip->part->family->map;
        uint16_t *words = chip->words;
        uint16_t capacity = word_unsigned(capacity_steps(chip, cell));

        words[REG_DESIGN_CAP] = words[REG_FULL_CAP_NOM] = capacity;
        words[map->full_cap_rep] = words[map->full_cap] = capacity;
        words[REG_ICHG_TERM] = word_signed(capacity_steps(chip, cell) * CURRENT_PER_CAPACITY / 20);

        if (map->rom_id != 0)
                words[REG_N_FULL_CAP_NOM] = words[REG_N_FULL_CAP_REP] = capacity;
}

void gauge_seed(Chip *chip, const Cell *cell) {
        Cell as_if_relaxed = *cell;

        as_if_relaxed.terminals.current = 0;
        chip->gauge.seed_estimate = cell_estimate_charge(&as_if_relaxed);
        chip->gauge.seed_charge = cell->charge;
}

static double believed_charge(const Chip *chip, const Cell *cell) {
        const Gauge *g = &chip->gauge;

        if (!g->default_model)
                return cell->charge;

        double moved = (cell->charge - g->seed_charge) * capacity_steps(chip, cell);
        double charge = g->seed_estimate + moved / MAX(chip->words[chip->part->family->map.full_cap_rep], 1);
        return CLAMP(charge, 0, 1);
}

/* A quarter of the way, and at least a step. */
static void approach(uint16_t *word, uint16_t target) {
        int gap = target - *word;

        *word = (uint16_t) (*word + (gap + (gap < 0 ? -3 : 3)) / 4);
}

void gauge_learn(Chip *chip, const Cell *cell) {
        const RegisterMap *map = &chip->part->family->map;
        uint16_t *words = chip->words;
        uint16_t capacity = word_unsigned(capacity_steps(chip, cell));

        if (chip_model_unlocked(chip))
                return;

        approach(&words[REG_FULL_CAP_NOM], capacity);
        approach(&words[map->full_cap_rep], capacity);
        words[map->full_cap] = words[map->full_cap_rep];

        /* The vendor does not say how these move: here quickly at first, then slowly. */
        if (cell->cycles <= 16 || cell->cycles % 8 == 0) {
                words[map->rcomp0] = word_unsigned(words[map->rcomp0] + 1);
                words[map->temp_co] = word_unsigned(words[map->temp_co] + 1);
        }
}

static double average(double *state, double sample, double seconds, double time_constant) {
        *state = seconds > 0 ? sample + (*state - sample) * exp(-seconds / time_constant) : sample;
        return *state;
}

/* FilterCfg and Config2.POWR give each time constant as 45 s times a power of two. */
static double time_constant(unsigned field, int bias) {
        return ldexp(45, (int) field - bias);
}

/* The steps of these registers are 256 times those of the measurement: they keep its high byte. */
static void track_extremes(uint16_t *max_min, uint16_t sample, bool is_signed) {
        unsigned flip = is_signed ? 0x80 : 0; /* makes signed bytes compare as unsigned ones */
        unsigned now = (sample >> 8) ^ flip, max = (*max_min >> 8) ^ flip, min = (*max_min & 0xff) ^ flip;

        *max_min = (uint16_t) ((MAX(max, now) ^ flip) << 8 | (MIN(min, now) ^ flip));
}

void gauge_measure(Chip *chip, const Cell *cell, double seconds) {
        const Family *family = chip->part->family;
        const RegisterMap *map = &family->map;
        uint16_t *words = chip->words;
        Gauge *g = &chip->gauge;
        unsigned filter = words[REG_FILTER_CFG];

        uint16_t vcell = word_unsigned(cell->terminals.voltage / VOLTAGE_LSB);
        uint16_t current = word_signed(cell->terminals.current * rsense(chip) / CURRENT_LSB_V);
        uint16_t die_temp = word_signed(cell->terminals.temperature * 256);
        bool from_host = !family->has_protector && chip_bit(chip, map->config, CONFIG_TEX);
        uint16_t temp = from_host ? words[map->temp] : die_temp;

        words[map->vcell] = vcell;
        words[map->current] = current;
        words[map->temp] = temp;
        words[REG_AVG_VCELL] =
                word_unsigned(average(&g->avg_vcell, vcell, seconds, time_constant(filter >> 4 & 7, 2)));
        words[map->avg_current] = word_signed(
                average(&g->avg_current, (int16_t) current, seconds, time_constant(filter & 15, 7)));
        words[REG_AVG_TA] = word_signed(
                average(&g->avg_temp, (int16_t) temp, seconds, time_constant(filter >> 11 & 7, 0)));

        track_extremes(&words[map->max_min_volt], vcell, false);
        track_extremes(&words[map->max_min_curr], current, true);
        track_extremes(&words[map->max_min_temp], temp, true);

        store_if_mapped(chip, map->die_temp, die_temp);
        store_if_mapped(chip, map->avg_die_temp, words[REG_AVG_TA]);

        if (map->cell1 != 0) {
                double eight_samples = 8 * (double) family->task_period_ns / UNIT;

                words[map->cell1] = vcell;
                words[map->avg_cell1] = word_unsigned(average(&g->avg_cell, vcell, seconds, eight_samples));
        }

        if (map->power != 0) {
                double power = vcell * VOLTAGE_LSB * (int16_t) current * CURRENT_LSB_V / POWER_LSB_V2;

                words[map->power] = word_signed(power);
                words[map->avg_power] = word_signed(average(
                        &g->avg_power, power, seconds, time_constant(words[map->config2] >> 8 & 15, 6)));
        }
}

/* Returns the whole steps and keeps the fraction, so that a counter goes on from what the host wrote. */
static int64_t carry(double *rest, double steps) {
        double whole;

        *rest = modf(*rest + steps, &whole);
        return (int64_t) whole;
}

void gauge_count_cycles(Chip *chip, double cycles) {
        Gauge *g = &chip->gauge;

        if (chip_model_unlocked(chip))
                return;

        int64_t steps =
                chip->words[REG_CYCLES] + carry(&g->cycles_rest, cycles / chip->part->family->cycles_lsb);
        chip->words[REG_CYCLES] = (uint16_t) MIN(steps, UINT16_MAX);
}

static void count_time(Chip *chip, double seconds) {
        uint16_t *words = chip->words;
        int64_t timer = words[REG_TIMER] + carry(&chip->gauge.timer_rest, seconds / TIMER_LSB_S);

        words[REG_TIMER] = (uint16_t) timer;
        words[REG_TIMER_H] = (uint16_t) (words[REG_TIMER_H] + (timer >> 16));
}

void gauge_imagine_use(Chip *chip, const Cell *cell, double days) {
        const RegisterMap *map = &chip->part->family->map;
        const Terminals extremes[] = {
                { CELL_CHARGER_VOLTAGE, cell->capacity / 2, cell->terminals.temperature + 10 },
                { 3.3, -cell->capacity, cell->terminals.temperature - 5 },
        };

        count_time(chip, days * 86400);
        for (size_t i = 0; i < G_N_ELEMENTS(extremes); i++) {
                const Terminals *t = &extremes[i];

                track_extremes(&chip->words[map->max_min_volt], word_unsigned(t->voltage / VOLTAGE_LSB),
                               false);
                track_extremes(&chip->words[map->max_min_curr],
                               word_signed(t->current * rsense(chip) / CURRENT_LSB_V), true);
                track_extremes(&chip->words[map->max_min_temp], word_signed(t->temperature * 256), true);
        }
}

static void count(Chip *chip, double seconds) {
        const Family *family = chip->part->family;
        uint16_t *words = chip->words;
        Gauge *g = &chip->gauge;

        double moved =
                (int16_t) words[family->map.current] * CURRENT_LSB_V * seconds / 3600 / CAPACITY_LSB_VH;
        words[REG_QH] = (uint16_t) (words[REG_QH] + carry(&g->qh_rest, moved));

        /* A cycle is one capacity out and one back in. */
        gauge_count_cycles(chip, fabs(moved) / 2 / MAX(words[family->map.full_cap_rep], 1));
        count_time(chip, seconds);
}

uint16_t gauge_time_to_move(double capacity, int current) {
        return word_unsigned(capacity * CAPACITY_LSB_VH / (current * CURRENT_LSB_V) * 3600 / TIME_LSB_S);
}

static void report(Chip *chip, const Cell *cell) {
        const Family *family = chip->part->family;
        const RegisterMap *map = &family->map;
        uint16_t *words = chip->words;
        double charge = believed_charge(chip, cell), full = words[map->full_cap_rep],
               remaining = full * charge;
        int current = (int16_t) words[map->current], avg_current = (int16_t) words[map->avg_current];

        words[REG_REP_CAP] = words[REG_AV_CAP] = words[map->mix_cap] = words[REG_VF_REM_CAP] =
                word_unsigned(remaining);
        words[REG_REP_SOC] = words[REG_AV_SOC] = words[REG_MIX_SOC] = words[REG_VFSOC] =
                word_unsigned(charge * PERCENT_FULL);
        words[REG_VFOCV] = word_unsigned(cell_open_circuit_voltage(cell) / VOLTAGE_LSB);
        words[REG_RCELL] = word_unsigned(cell_resistance(cell) * 4096);

        double aged = family->age_from_full_cap_nom ? words[REG_FULL_CAP_NOM] : full;
        words[REG_AGE] = word_unsigned(aged * PERCENT_FULL / MAX(words[REG_DESIGN_CAP], 1));

        words[REG_TTE] =
                current < 0 && avg_current < 0 ? gauge_time_to_move(remaining, -avg_current) : NO_ESTIMATE;
        words[REG_TTF] = current > 0 && avg_current > 0 ? gauge_time_to_move(full - remaining, avg_current)
                                                        : NO_ESTIMATE;
}

static bool in_termination_window(const Chip *chip, unsigned reg) {
        double current = (int16_t) chip->words[reg], termination = (int16_t) chip->words[REG_ICHG_TERM];

        return current > 0.125 * termination && current < 1.25 * termination;
}

static void detect_full(Chip *chip, const Cell *cell) {
        const RegisterMap *map = &chip->part->family->map;
        Gauge *g = &chip->gauge;
        bool tapered = chip->words[REG_VFSOC] > chip->words[REG_FULL_SOC_THR] &&
                       in_termination_window(chip, map->current) &&
                       in_termination_window(chip, map->avg_current);

        if ((int16_t) chip->words[map->current] < 0 || cell->charge < g->charge_when_full)
                g->full = false;
        if (tapered || (cell->charge >= 1 && (int16_t) chip->words[map->current] >= 0)) {
                g->full = true;
                g->charge_when_full = cell->charge;
        }

        chip_set_bit(chip, REG_FSTAT, FSTAT_FQ, g->full);
}

static void detect_empty(Chip *chip) {
        double voltage = chip->words[chip->part->family->map.vcell] * VOLTAGE_LSB;
        unsigned limits = chip->words[REG_VEMPTY];

        if (voltage < (limits >> 7) * 0.01)
                chip_set_bit(chip, REG_FSTAT, FSTAT_EDET, true);
        else if (voltage > (limits & 0x7f) * 0.04)
                chip_set_bit(chip, REG_FSTAT, FSTAT_EDET, false);
}

void gauge_estimate(Chip *chip, const Cell *cell, double seconds) {
        count(chip, seconds);
        report(chip, cell);
        detect_full(chip, cell);
        detect_empty(chip);
}
