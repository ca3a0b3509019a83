-- A pack is known by what it is, wherever it is plugged in.
CREATE TABLE packs (
    id INTEGER PRIMARY KEY,
    identity TEXT NOT NULL UNIQUE,
    chip TEXT NOT NULL
);

-- The pack that each configured battery holds, or held last.
CREATE TABLE places (
    battery TEXT PRIMARY KEY,
    pack INTEGER NOT NULL REFERENCES packs
) WITHOUT ROWID;

-- A stretch of one boot in which time_ms is CLOCK_BOOTTIME plus offset_ms. When the wall clock steps, the
-- epoch's rows are moved.
CREATE TABLE epochs (
    id INTEGER PRIMARY KEY,
    boot TEXT NOT NULL,
    clock_offset_ms INTEGER NOT NULL,
    offset_ms INTEGER NOT NULL
);

-- Tier 0 is as sampled. Tiers 1 to 5 sum up 5 minutes, 30 minutes, 3 hours, a day and 4 days. NULL is unknown.
CREATE TABLE samples (
    pack INTEGER NOT NULL REFERENCES packs,
    tier INTEGER NOT NULL,
    time_ms INTEGER NOT NULL,
    epoch INTEGER NOT NULL,
    state INTEGER NOT NULL,
    after_gap INTEGER NOT NULL,
    percent_ppm INTEGER,
    voltage_uv INTEGER,
    current_ua INTEGER,
    temperature_mc INTEGER,
    charge_uah INTEGER,
    cell1_uv INTEGER,
    cell2_uv INTEGER,
    cell3_uv INTEGER,
    cell4_uv INTEGER,
    percent_min_ppm INTEGER,
    voltage_min_uv INTEGER,
    current_min_ua INTEGER,
    temperature_min_mc INTEGER,
    percent_max_ppm INTEGER,
    voltage_max_uv INTEGER,
    current_max_ua INTEGER,
    temperature_max_mc INTEGER,
    imbalance_uv INTEGER,
    watched_ms INTEGER,
    hot_ms INTEGER,
    full_ms INTEGER,
    cycles_percent INTEGER,
    full_uah INTEGER,
    design_uah INTEGER,
    health_ppm INTEGER,
    resistance_uohm INTEGER,
    PRIMARY KEY (pack, tier, time_ms)
) WITHOUT ROWID;

CREATE VIEW health AS
SELECT identity AS pack, date(time_ms / 1000, 'unixepoch') AS day, cycles_percent / 1e2 AS cycles,
    full_uah / 1e3 AS full_mah, design_uah / 1e3 AS design_mah, health_ppm / 1e4 AS health_percent,
    resistance_uohm / 1e3 AS resistance_mohm, watched_ms / 1e3 AS watched_s, hot_ms / 1e3 AS hot_s,
    full_ms / 1e3 AS full_s, imbalance_uv / 1e6 AS imbalance_v
FROM samples JOIN packs ON pack = id WHERE tier = 4;

-- direction is 1 for a charge and -1 for a discharge; the amounts are magnitudes.
CREATE TABLE sessions (
    pack INTEGER NOT NULL REFERENCES packs,
    start_ms INTEGER NOT NULL,
    duration_ms INTEGER NOT NULL,
    direction INTEGER NOT NULL,
    start_percent REAL,
    end_percent REAL,
    charge_mah REAL,
    energy_wh REAL,
    peak_a REAL,
    temperature_min_c REAL,
    temperature_max_c REAL,
    epoch INTEGER NOT NULL,
    PRIMARY KEY (pack, start_ms)
) WITHOUT ROWID;

CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    time_ms INTEGER NOT NULL,
    battery TEXT NOT NULL,
    pack TEXT NOT NULL,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    detail TEXT NOT NULL,
    phase TEXT NOT NULL,
    value REAL,
    text TEXT NOT NULL,
    actor TEXT NOT NULL,
    epoch INTEGER NOT NULL
);

-- Generations of learned parameters; the highest id of a pack and model is the one that is restored.
CREATE TABLE learned (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    time_ms INTEGER NOT NULL,
    reason TEXT NOT NULL,
    pack TEXT NOT NULL,
    model TEXT NOT NULL,
    cycles_percent INTEGER NOT NULL,
    full_capacity_uah INTEGER NOT NULL,
    words TEXT NOT NULL,
    epoch INTEGER
);

-- What each gauge was last given. "loaded" is empty while a set-up is under way.
CREATE TABLE gauges (
    gauge TEXT PRIMARY KEY,
    pack TEXT NOT NULL,
    pack_name TEXT NOT NULL,
    loaded TEXT NOT NULL
) WITHOUT ROWID;

-- What was changed over D-Bus. NULL is "switched off".
CREATE TABLE settings (
    battery TEXT NOT NULL,
    topic TEXT NOT NULL,
    name TEXT NOT NULL,
    billionths INTEGER,
    PRIMARY KEY (battery, topic, name)
) WITHOUT ROWID;

-- The pages of a chip's own log. Extremes cover the time since the page before.
CREATE TABLE lifelog (
    pack TEXT NOT NULL,
    page INTEGER NOT NULL,
    age_hours REAL,
    cycles REAL,
    capacity_mah REAL,
    full_capacity_mah REAL,
    voltage_v REAL,
    voltage_min_v REAL,
    voltage_max_v REAL,
    current_min_a REAL,
    current_max_a REAL,
    temperature_c REAL,
    temperature_min_c REAL,
    temperature_max_c REAL,
    failures TEXT NOT NULL,
    words TEXT NOT NULL,
    PRIMARY KEY (pack, page)
) WITHOUT ROWID;
