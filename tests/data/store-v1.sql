-- A database of format 1, with a made-up row in each table. It never changes: later formats must open it.
PRAGMA user_version = 1;
CREATE TABLE packs (
    id INTEGER PRIMARY KEY,
    identity TEXT NOT NULL UNIQUE,
    chip TEXT NOT NULL
);
CREATE TABLE places (
    battery TEXT PRIMARY KEY,
    pack INTEGER NOT NULL REFERENCES packs
) WITHOUT ROWID;
CREATE TABLE epochs (
    id INTEGER PRIMARY KEY,
    boot TEXT NOT NULL,
    clock_offset_ms INTEGER NOT NULL,
    offset_ms INTEGER NOT NULL
);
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
CREATE TABLE gauges (
    gauge TEXT PRIMARY KEY,
    pack TEXT NOT NULL,
    pack_name TEXT NOT NULL,
    loaded TEXT NOT NULL
) WITHOUT ROWID;
CREATE TABLE settings (
    battery TEXT NOT NULL,
    topic TEXT NOT NULL,
    name TEXT NOT NULL,
    billionths INTEGER,
    PRIMARY KEY (battery, topic, name)
) WITHOUT ROWID;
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

INSERT INTO packs VALUES (1, 'serial:5600000000000126', 'max17201');
INSERT INTO places VALUES ('main', 1);
INSERT INTO epochs VALUES (1, 'earlier', 1772366000000, 1772366000000);
INSERT INTO samples VALUES (1, 0, 1772366400000, 1, 2, 1, 500000, 3700000, -1000000, 25000, 1500000, NULL, NULL,
    NULL, NULL, 500000, 3600000, -2000000, 25000, 500000, 3800000, -500000, 25000, NULL, 30000, 0, 0, 1200,
    2900000, 3000000, 966667, 60000);
INSERT INTO sessions VALUES (1, 1772366400000, 3600000, -1, 50, 17, 1000, 3.7, 2, 25, 30, 1);
INSERT INTO events VALUES (1, 1772366400000, 'main', 'serial:5600000000000126', 'reset', 'reset', '', 'once', NULL,
    'the gauge was reset', '', 1);
INSERT INTO learned VALUES (1, 1772366400000, 'request', 'serial:5600000000000126', 'earlier', 1200, 2900000,
    'RComp0=0049 TempCo=1e38', 1);
INSERT INTO gauges VALUES ('earlier', 'serial:5600000000000126', '', 'earlier');
INSERT INTO settings VALUES ('spare', 'limits', 'temperature-high', 50000000000);
INSERT INTO lifelog VALUES ('serial:5600000000000126', 0, 3.2, 12, 1500, 2900, 3.7, 3.6, 3.8, -2, 1, 25, 20, 30, '', '0000');
