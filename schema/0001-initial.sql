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

-- NULL is unknown.
CREATE TABLE samples (
    pack INTEGER NOT NULL REFERENCES packs,
    time_ms INTEGER NOT NULL,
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
    PRIMARY KEY (pack, time_ms)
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
    actor TEXT NOT NULL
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
    words TEXT NOT NULL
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
