/* From the owner's settings to the charger's registers, and back (MAX20357 datasheet, ChgCur0 to ChgCtr1).
 * What lies between two steps goes to the one that is gentler on the cell. */

#include "chips/max20357/main-block.h"

#define CURRENT_CODE_MAX 0x53
#define VOLTAGE_CODE_MAX 0x37
#define MINUTE_NS (60 * UNIT)

#define CHG_CNTL0_AUTOMATIC 0x60
#define CHG_CNTL0_STEP BIT(0)
#define SYSTEM_CONFIG0_WIPE_AT_START BIT(3)
#define PLC_CONFIG1_FORCE BIT(6)
#define CHG_CTR1_RECHARGE_AND_TRACK 0xc0
#define CHG_CTR1_MERGE_STATES BIT(5)
#define THM_CFG7_100K BIT(3)
#define THM_CHARGE_COOL_TO_WARM 3

/* CC tracking ends at a fifth of the current whatever IChgDone says, so that is what both are told. */
#define DONE_AT_A_FIFTH 3

/* The values of a field, by code. */
typedef struct Steps {
        int64_t first, stride;
        unsigned count;
        const int *factors; /* of the stride, where it is uneven */
} Steps;

static const Steps input_limits = { 3125 * MICRO, 3125 * MICRO, 64 };
static const Steps step_voltages = { 3800 * MILLI, 50 * MILLI, 16 };
static const Steps precharge_voltages = { 2700 * MILLI, 100 * MILLI, 8 };
static const Steps precharge_shares = { 0, UNIT, 4, (const int[]){ 5, 10, 20, 30 } };
static const Steps recharge_drops = { 50 * MILLI, 50 * MILLI, 4 };
static const Steps zone_drops = { 0, 50 * MILLI, 4 }; /* by 3 less the code */
static const Steps zone_shares = { 0, UNIT, 8, (const int[]){ 20, 30, 40, 50, 60, 70, 80, 100 } };
static const Steps safety_timers = { 0, MINUTE_NS, 4, (const int[]){ 75, 150, 300, 600 } };
static const Steps precharge_timers = { 0, MINUTE_NS, 4, (const int[]){ 30, 60, 120, 240 } };
static const Steps maintain_timers = { 0, MINUTE_NS, 4, (const int[]){ 0, 15, 30, 60 } };
static const Steps zone_edges[] = {
        { -20 * UNIT, 5 * UNIT, 8 },
        { -10 * UNIT, 5 * UNIT, 8 },
        { 20 * UNIT, 5 * UNIT, 8 },
        { 35 * UNIT, 5 * UNIT, 8 },
};

static int64_t step_value(const Steps *steps, unsigned code) {
        return steps->first + steps->stride * (steps->factors ? steps->factors[code] : (int) code);
}

/* Beyond either end these yield that end. */
static unsigned code_at_most(const Steps *steps, int64_t value) {
        unsigned code = steps->count - 1;

        while (code > 0 && step_value(steps, code) > value)
                code--;
        return code;
}

static unsigned code_at_least(const Steps *steps, int64_t value) {
        unsigned code = 0;

        while (code < steps->count - 1 && step_value(steps, code) < value)
                code++;
        return code;
}

static int64_t given_or(Value value, int64_t otherwise) {
        return value.known ? value.nano : otherwise;
}

int64_t charger_current_na(uint8_t code) {
        code = MIN(code & 0x7f, CURRENT_CODE_MAX);

        return (code <= 0x3c   ? 5 + code
                : code <= 0x4f ? 70 + 5 * (code - 0x3d)
                               : 170 + 10 * (code - 0x50)) *
               MILLI;
}

int64_t charger_voltage_nv(uint8_t code) {
        return (4050 + 10 * MIN(code & 0x3f, VOLTAGE_CODE_MAX)) * MILLI;
}

int charger_current_code(int64_t current_na) {
        int code = CURRENT_CODE_MAX;

        while (code >= 0 && charger_current_na((uint8_t) code) > current_na)
                code--;
        return code;
}

int charger_voltage_code(int64_t voltage_nv) {
        int code = VOLTAGE_CODE_MAX;

        while (code >= 0 && charger_voltage_nv((uint8_t) code) > voltage_nv)
                code--;
        return code;
}

static G_GNUC_PRINTF(2, 3) void warn(GPtrArray *warnings, const char *format, ...) {
        va_list arguments;

        va_start(arguments, format);
        if (warnings)
                g_ptr_array_add(warnings, g_strdup_vprintf(format, arguments));
        va_end(arguments);
}

static int64_t capacity_of(const ModelSettings *model) {
        return model->file ? format_decode(FORMAT_CAPACITY, model->file->words[REG_DESIGN_CAP], 40 * MILLI)
                           : model->design_capacity_nah;
}

static int plan_current(const ChipOptions *options, const char *key, int64_t wanted_na, unsigned reg,
                        Plan *plan, GPtrArray *warnings, GError **error) {
        int64_t cell_max_na = options->charger.cell_current_max_na ?: capacity_of(&options->model);

        int code = charger_current_code(MIN(wanted_na, cell_max_na));
        if (code < 0)
                return error_set(error, -ERANGE,
                                 "the cell takes less than 5mA, the least that this charger "
                                 "gives; check DesignCapacity= and MaxChargeCurrent=");

        plan_set(plan, reg, 0x7f, code);
        if (wanted_na > MIN(cell_max_na, charger_current_na(CURRENT_CODE_MAX)))
                warn(warnings, "%s= is more than %s; charging with %dmA", key,
                     wanted_na > cell_max_na ? "the cell takes (MaxChargeCurrent=, by default 1C)"
                                             : "the charger gives",
                     (int) (charger_current_na(plan->values[reg]) / MILLI));
        return 0;
}

static int plan_phases(const ChipOptions *options, Plan *plan, GPtrArray *warnings, GError **error) {
        const ChargerSettings *s = &options->charger;
        int64_t voltage_nv = options->model.charge_voltage_nv;

        int r = plan_current(options, "ChargeCurrent", s->current_na, MAIN_CHG_CUR1, plan, warnings, error);
        if (r >= 0)
                r = plan_current(options, "StepCurrent", s->step_current_na ?: s->current_na, MAIN_CHG_CUR0,
                                 plan, s->step_current_na ? warnings : NULL, error);
        if (r < 0)
                return r;

        int64_t current_na = charger_current_na(plan->values[MAIN_CHG_CUR1]);
        int64_t share =
                s->precharge_current_na ? s->precharge_current_na * 100 / current_na * UNIT : 10 * UNIT;

        if (share < step_value(&precharge_shares, 0))
                return error_set(error, -ERANGE, "PrechargeCurrent= must be at least 5%% of ChargeCurrent=");
        if (s->step_voltage_nv && (!s->step_current_na || s->step_voltage_nv >= voltage_nv))
                return error_set(error, -ERANGE,
                                 "StepVoltage= needs StepCurrent=, and must be below ChargeVoltage=");

        plan_set(plan, MAIN_CHG_CNTL0, 0xe7,
                 CHG_CNTL0_ENABLE | CHG_CNTL0_AUTOMATIC | (s->step_current_na ? CHG_CNTL0_STEP : 0));
        plan_set(plan, MAIN_CHG_CNTL1, 0xff,
                 code_at_least(&recharge_drops, s->recharge_drop_nv ?: 150 * MILLI) << 6 |
                         charger_voltage_code(voltage_nv));
        plan_set(plan, MAIN_CHG_CNTL2, 0x7f,
                 code_at_least(&precharge_voltages, s->precharge_voltage_nv ?: 3000 * MILLI) << 4 |
                         code_at_most(&precharge_shares, share) << 2 | DONE_AT_A_FIFTH);
        plan_set(plan, MAIN_CHG_CFG0, 0x7f,
                 0x50 | code_at_most(&step_voltages, s->step_voltage_nv ?: 3900 * MILLI));
        return 0;
}

static int64_t time_to_fill_ns(const ChipOptions *options, uint8_t current_code) {
        return capacity_of(&options->model) * 60 / charger_current_na(current_code) * MINUTE_NS;
}

/* The chip's own 75 minutes would end nearly every charge with a fault. */
unsigned charger_safety_code(const ChipOptions *options, uint8_t current_code) {
        Value given = options->charger.safety_timer_s;

        return given.known ? code_at_most(&safety_timers, given.nano)
                           : code_at_least(&safety_timers, time_to_fill_ns(options, current_code) * 3 / 2);
}

static void plan_timers(const ChipOptions *options, Plan *plan, GPtrArray *warnings) {
        const ChargerSettings *s = &options->charger;
        int64_t needed_ns = time_to_fill_ns(options, plan->values[MAIN_CHG_CUR1]);
        unsigned safety = charger_safety_code(options, plan->values[MAIN_CHG_CUR1]);

        if (step_value(&safety_timers, safety) < needed_ns && !s->step_current_na)
                warn(warnings, "The safety timer ends before a whole charge does; raise ChargeCurrent= or "
                               "SafetyTimer=");

        plan_set(plan, MAIN_CHG_TMR, 0xf3,
                 code_at_most(&maintain_timers, s->maintain_timer_s.nano) << 6 |
                         code_at_most(&precharge_timers, given_or(s->precharge_timer_s, 60 * MINUTE_NS))
                                 << 4 |
                         safety);
}

static unsigned zone_byte(int64_t percent, int64_t drop_nv) {
        unsigned share = code_at_most(&zone_shares, percent);

        return share << 5 | (3 - code_at_least(&zone_drops, drop_nv)) << 3 | share;
}

static int plan_zones(const ChipOptions *options, Plan *plan, GPtrArray *warnings, GError **error) {
        const ChargerSettings *s = &options->charger;
        bool has_thermistor = options->model.thermistor != THERMISTOR_NONE;
        const unsigned codes[] = {
                code_at_least(&zone_edges[0], given_or(s->cold_c, 0)),
                code_at_least(&zone_edges[1], given_or(s->cool_c, 15 * UNIT)),
                code_at_most(&zone_edges[2], given_or(s->warm_c, 30 * UNIT)),
                code_at_most(&zone_edges[3], given_or(s->hot_c, 45 * UNIT)),
        };

        if (!has_thermistor && (s->cold_c.known || s->cool_c.known || s->warm_c.known || s->hot_c.known ||
                                s->cool_drop_v.known || s->warm_drop_v.known ||
                                s->cool_current_percent.known || s->warm_current_percent.known))
                return error_set(error, -EINVAL, "the keys for temperature zones need Thermistor=");
        if (!has_thermistor)
                warn(warnings, "Without Thermistor= the cell is charged at any temperature");

        for (unsigned i = 0; i < G_N_ELEMENTS(codes); i++) {
                if (i > 0 &&
                    step_value(&zone_edges[i], codes[i]) <= step_value(&zone_edges[i - 1], codes[i - 1]))
                        return error_set(error, -ERANGE,
                                         "ColdBelow=, CoolBelow=, WarmAbove= and HotAbove= must rise, by 5C "
                                         "or more each");

                plan_set(plan, MAIN_THM_T1 + i, 0x3f, codes[i] << 3 | codes[i]);
        }

        plan_set(plan, MAIN_THM_COOL, 0xff,
                 zone_byte(given_or(s->cool_current_percent, 60 * UNIT),
                           given_or(s->cool_drop_v, 50 * MILLI)));
        plan_set(plan, MAIN_THM_ROOM, 0xff, zone_byte(100 * UNIT, 0));
        plan_set(plan, MAIN_THM_WARM, 0xff,
                 zone_byte(given_or(s->warm_current_percent, 50 * UNIT),
                           given_or(s->warm_drop_v, 100 * MILLI)));
        plan_set(plan, MAIN_THM_CFG7, 0x0f,
                 (has_thermistor ? THM_CHARGE_COOL_TO_WARM : 0) |
                         (options->model.thermistor_nohm > 10000 * UNIT ? THM_CFG7_100K : 0));
        return 0;
}

int charger_plan_make(const ChipOptions *options, Plan *ret, GPtrArray *warnings, GError **error) {
        const ModelSettings *model = &options->model;
        Plan plan = {};

        if (!model->charge_voltage_nv || !capacity_of(model))
                return error_set(error, -EINVAL,
                                 "ChargeCurrent= needs the cell's limits; add ChargeVoltage=, and "
                                 "DesignCapacity= or ModelFile=");
        if (charger_voltage_code(model->charge_voltage_nv) < 0 ||
            model_chemistry(model) == CHEMISTRY_LIFEPO4)
                return error_set(error, -ERANGE,
                                 "this charger gives 4.05V or more, which is too much for this cell; remove "
                                 "ChargeCurrent=");

        int r = plan_phases(options, &plan, warnings, error);
        if (r >= 0)
                r = plan_zones(options, &plan, warnings, error);
        if (r < 0)
                return r;

        plan_timers(options, &plan, warnings);
        plan_set(&plan, MAIN_SYSTEM_CONFIG0, SYSTEM_CONFIG0_DOUBLE | SYSTEM_CONFIG0_WIPE_AT_START, 0);
        plan_set(&plan, MAIN_PLC_CONFIG1, PLC_CONFIG1_FORCE | 0x3f,
                 code_at_most(&input_limits, options->charger.input_limit_na ?: INT64_MAX));
        plan_set(&plan, MAIN_CHG_CTR1, CHG_CTR1_RECHARGE_AND_TRACK | CHG_CTR1_MERGE_STATES,
                 CHG_CTR1_RECHARGE_AND_TRACK);

        *ret = plan;
        return 0;
}

int max20357_check_options(const ChipOptions *options, GError **error) {
        Plan plan;

        return options->charger.current_na ? charger_plan_make(options, &plan, NULL, error) : 0;
}

void chip_options_review(const ChipOptions *options, GPtrArray *warnings) {
        Plan plan;

        if (!options->part || !(chip_part_capabilities(options->part) & CAPABILITY_LINK) ||
            options->read_only)
                return;

        if (!options->charger.current_na)
                warn(warnings, "The charger is left as it is, which after a reset is off; to have gauged "
                               "run it, set ChargeCurrent= and ChargeVoltage=");
        else if (charger_plan_make(options, &plan, warnings, NULL) >= 0 &&
                 options->model.termination_current_na)
                warn(warnings, "The charge ends at a fifth of ChargeCurrent=, which the gauge gets in place "
                               "of TerminationCurrent=");
}

int64_t max20357_termination_na(const Chip *chip) {
        return chip->main && chip->main->has_charger_plan
                       ? charger_current_na(chip->main->charger.values[MAIN_CHG_CUR1]) / 5
                       : 0;
}

static Value field(const uint8_t *bytes, const Steps *steps, unsigned reg, unsigned high, unsigned low) {
        return value_of(step_value(steps, bits(bytes[reg], high, low)));
}

void charger_describe(const uint8_t *bytes, ValueMap *ret) {
        static const char *const names[] = {
                "current_a",           "voltage_v",      "input_limit_a",
                "step_current_a",      "step_voltage_v", "precharge_current_a",
                "precharge_voltage_v", "safety_timer_s", "precharge_timer_s",
                "maintain_timer_s",    "cold_below_c",   "cool_below_c",
                "warm_above_c",        "hot_above_c",    NULL,
        };
        int64_t factor = bytes[MAIN_SYSTEM_CONFIG0] & SYSTEM_CONFIG0_DOUBLE ? 2 : 1;
        int64_t current_na = factor * charger_current_na(bytes[MAIN_CHG_CUR1]);
        bool steps = bytes[MAIN_CHG_CNTL0] & CHG_CNTL0_STEP, zones = bits(bytes[MAIN_THM_CFG7], 1, 0) != 0;

        *ret = (ValueMap){
                names,
                { value_of(current_na),
                  value_of(charger_voltage_nv(bytes[MAIN_CHG_CNTL1])),
                  value_of(factor * field(bytes, &input_limits, MAIN_PLC_CONFIG1, 5, 0).nano),
                  { steps, factor * charger_current_na(bytes[MAIN_CHG_CUR0]) },
                  { steps, field(bytes, &step_voltages, MAIN_CHG_CFG0, 3, 0).nano },
                  value_of(current_na * (field(bytes, &precharge_shares, MAIN_CHG_CNTL2, 3, 2).nano / UNIT) /
                           100),
                  field(bytes, &precharge_voltages, MAIN_CHG_CNTL2, 6, 4),
                  field(bytes, &safety_timers, MAIN_CHG_TMR, 1, 0),
                  field(bytes, &precharge_timers, MAIN_CHG_TMR, 5, 4),
                  field(bytes, &maintain_timers, MAIN_CHG_TMR, 7, 6) },
        };

        for (unsigned i = 0; i < G_N_ELEMENTS(zone_edges) && zones; i++)
                ret->values[10 + i] = field(bytes, &zone_edges[i], MAIN_THM_T1 + i, 5, 3);
}
