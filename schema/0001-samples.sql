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
