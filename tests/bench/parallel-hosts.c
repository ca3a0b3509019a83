/* The three hosts. They see the chips only through the bus. */

#include "daemon/policy/coordinator.h"
#include "tests/bench/parallel.h"

enum {
        STATUS = 0x000,
        REP_SOC = 0x006,
        CONFIG = 0x00b,
        RCELL = 0x014,
        VCELL = 0x01a,
        CURRENT = 0x01c,
        AVG_CURRENT = 0x01d,
        ICHG_TERM = 0x01e,
        CHARGING_CURRENT = 0x028,
        COMM_STAT = 0x061,
        CHG_STAT = 0x0a3,
        CONFIG2 = 0x0ab,
        PROT_STATUS = 0x0d9,
        FPROT_STAT = 0x0da,
        PCKP = 0x0db,
        N_PACK_CFG = 0x1c7,
        N_IPRT_TH2 = 0x1d4,
};

#define ALLOW_CHG_B 0x0020
#define CHARGE_ALERT 0x0800
#define MAN_CHG 0x8000
#define BLOCK_DIS 0x0001
#define PAR_EN 0x0040
#define IS_DIS 0x0020
#define DROPOUT 0x8000
#define HOT 0x000c
#define FULL 0x2000
#define CHARGE_FAULTS 0xdf60
#define DISCHARGE_FAULTS 0x007c

#define VOLTAGE_NV INT64_C(78125)
#define CURRENT_NA INT64_C(156250) /* at 10 mΩ */
#define REREAD_RISE_NV (25 * MILLI)

/* What the daemon's worker keeps for a pack. */
typedef struct Worker {
        bool beating, manual;
        int64_t own_current_na, own_read_at_nv;
} Worker;

struct Host {
        Strategy strategy;
        Board *board;
        unsigned n;
        double source, source_max;

        CoordinatorSettings settings;
        Coordinator coordinator;
        Decision pending;
        uint64_t events;
        Worker workers[PACKS_MAX];
};

static void transfer(Host *host, unsigned i, unsigned reg, Transfer t) {
        Chip *chip = &((Pack *) host->board->packs->pdata[i])->chip;

        t.address = reg > 0xff ? chip->address->high : chip->address->low;
        (void) chip_transfer(chip, &t);
}

static uint16_t get(Host *host, unsigned i, unsigned reg) {
        uint8_t pointer = (uint8_t) reg, bytes[] = { 0xff, 0xff };

        transfer(host, i, reg,
                 (Transfer){ .written = &pointer, .n_written = 1, .read = bytes, .n_read = 2 });
        return (uint16_t) (bytes[0] | bytes[1] << 8);
}

static void put(Host *host, unsigned i, unsigned reg, unsigned word) {
        uint8_t bytes[] = { (uint8_t) reg, (uint8_t) word, (uint8_t) (word >> 8) };

        transfer(host, i, reg, (Transfer){ .written = bytes, .n_written = 3 });
}

static void put_bits(Host *host, unsigned i, unsigned reg, unsigned bits, bool on) {
        put(host, i, reg, (get(host, i, reg) & ~bits) | (on ? bits : 0));
}

Host *host_new(Strategy strategy, const Scenario *s, Board *board) {
        Host *host = g_new(Host, 1);

        *host = (Host){
                .strategy = strategy,
                .board = board,
                .n = s->n_packs,
                .source = s->source,
                .source_max = s->source,
                .settings = {
                        .block_above_nv = (int64_t) (BLOCK_ABOVE_VOLTS * UNIT),
                        .minimum_nv = (int64_t) (SYSTEM_VOLTS * UNIT),
                        .peak_load_na = s->described ? (int64_t) (s->peak_load * UNIT) : 0,
                        .source_limit_na = s->described ? (int64_t) (s->source_limit * UNIT) : 0,
                        .source_min_nv = (int64_t) (STEERED_MIN_VOLTS * UNIT),
                        .source_max_nv = (int64_t) (s->source * UNIT),
                        .source_step_nv = s->steered ? (int64_t) (STEERED_STEP_VOLTS * UNIT) : 0,
                        .source_period_usec = USEC_PER_SEC,
                },
        };

        for (unsigned i = 0; strategy != STRATEGY_NONE && i < host->n; i++) {
                put(host, i, COMM_STAT, 0);
                put(host, i, COMM_STAT, 0);
                put_bits(host, i, N_PACK_CFG, PAR_EN, true);
        }

        return host;
}

/* MAX17332 datasheet, Appendix B. */
static void example_tick(Host *host) {
        double lowest = G_MAXDOUBLE;
        bool down = false, up = false;

        for (unsigned i = 0; i < host->n; i++) {
                if (get(host, i, FPROT_STAT) & IS_DIS)
                        return;
                lowest = MIN(lowest, get(host, i, VCELL) * VOLTAGE_LSB);
        }

        for (unsigned i = 0; i < host->n; i++) {
                put_bits(host, i, STATUS, ALLOW_CHG_B, false);
                put_bits(host, i, CONFIG2, BLOCK_DIS,
                         lowest >= SYSTEM_VOLTS &&
                                 get(host, i, VCELL) * VOLTAGE_LSB > lowest + BLOCK_ABOVE_VOLTS);

                if (get(host, i, STATUS) & CHARGE_ALERT) {
                        down |= (get(host, i, CHG_STAT) & HOT) != 0;
                        up |= (get(host, i, CHG_STAT) & DROPOUT) != 0;
                        put_bits(host, i, STATUS, CHARGE_ALERT, false);
                }
        }

        if (down || up)
                host->source += down ? -STEERED_STEP_VOLTS : STEERED_STEP_VOLTS;
        host->source = CLAMP(host->source, STEERED_MIN_VOLTS, host->source_max);
}

static PackView view(Host *host, unsigned i) {
        Worker *worker = &host->workers[i];
        uint16_t protection = get(host, i, PROT_STATUS), charger = get(host, i, CHG_STAT);
        int64_t cell_nv = get(host, i, VCELL) * VOLTAGE_NV;

        if (!worker->manual) {
                worker->own_current_na = get(host, i, CHARGING_CURRENT) * CURRENT_NA;
                worker->own_read_at_nv = cell_nv;
        }

        return (PackView){
                .presence = PACK_PRESENT,
                .control = CONTROL_PARALLEL,
                .time_usec = host->board->now_ns / NSEC_PER_USEC,
                .cell_nv = cell_nv,
                .current_na = (int16_t) get(host, i, CURRENT) * CURRENT_NA,
                .average_current_na = (int16_t) get(host, i, AVG_CURRENT) * CURRENT_NA,
                .terminal_nv = value_of(get(host, i, PCKP) * 4 * VOLTAGE_NV),
                .percentage = value_of(get(host, i, REP_SOC) * UNIT / 256),
                .resistance_nohm = value_of(get(host, i, RCELL) * UNIT / 4096),
                .own_current_na = value_of(worker->own_current_na),
                .termination_na = value_of(get(host, i, ICHG_TERM) * CURRENT_NA),
                .discharge_limit_na = value_of((get(host, i, N_IPRT_TH2) >> 6) * 5 * MILLI),
                .full = protection & FULL,
                .charge_fault = protection & CHARGE_FAULTS,
                .discharge_fault = protection & DISCHARGE_FAULTS,
                .dropout = charger & DROPOUT,
                .hot = charger & HOT,
                .beating = worker->beating,
                .discharge_blocked = get(host, i, CONFIG2) & BLOCK_DIS,
        };
}

/* The chip shows its own targets only under its own control, so each rise costs a tick at full current. */
static void obey(Host *host, unsigned i, const PackOrder *order) {
        Worker *worker = &host->workers[i];
        bool stale =
                worker->manual && get(host, i, VCELL) * VOLTAGE_NV > worker->own_read_at_nv + REREAD_RISE_NV;

        worker->manual = order->current_limit_na.known && !stale;
        put_bits(host, i, CONFIG, MAN_CHG, worker->manual);
        if (worker->manual)
                put(host, i, CHARGING_CURRENT,
                    (unsigned) (MIN(order->current_limit_na.nano, worker->own_current_na) / CURRENT_NA));

        put_bits(host, i, CONFIG2, BLOCK_DIS, order->block_discharge);
        if (order->may_charge)
                put_bits(host, i, STATUS, ALLOW_CHG_B, false);
        worker->beating = order->may_charge;
}

/* Orders take effect a tick after the readings that they rest on. */
static void gauged_tick(Host *host, bool plugged) {
        PackView views[PACKS_MAX];

        for (unsigned i = 0; i < host->n; i++) {
                views[i] = view(host, i);
                obey(host, i, &host->pending.orders[i]);
        }
        if (host->pending.source_nv.known)
                host->source = (double) host->pending.source_nv.nano / UNIT;

        Decision decision = coordinate(&host->coordinator, &host->settings, views, host->n,
                                       plugged ? PRESENCE_ONLINE : PRESENCE_OFFLINE,
                                       host->board->now_ns / NSEC_PER_USEC);
        for (unsigned i = 0; i < host->n; i++)
                host->events += decision.orders[i].role != host->pending.orders[i].role ||
                                g_strcmp0(decision.orders[i].reason, host->pending.orders[i].reason) != 0;
        host->pending = decision;
}

uint64_t host_events(const Host *host) {
        return host->events;
}

double host_tick(Host *host, bool plugged) {
        if (host->strategy == STRATEGY_EXAMPLE)
                example_tick(host);
        else if (host->strategy == STRATEGY_GAUGED)
                gauged_tick(host, plugged);

        return host->source;
}
