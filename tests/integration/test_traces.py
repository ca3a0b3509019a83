"""Measured cell cycles, replayed through the simulator and the daemon."""

import csv

import pytest

from harness.daemon import config, simulated
from harness.paths import OUTSIDE_DATA

# With 10 mOhm, Current spans 51.2 mV / 10 mOhm either way in 16 bits. VCell has steps of 78.125 uV.
CURRENT_STEP = 156.25e-6
CURRENT_MIN, CURRENT_MAX = -32768 * CURRENT_STEP, 32767 * CURRENT_STEP
VOLTAGE_STEP = 78.125e-6


def load(path):
    """Rows by time. Of two with the same time stamp, the later one counts."""
    with path.open() as file:
        rows = [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]
    return list({row["time_s"]: row for row in rows}.values())


def selection(rows, count=80):
    """Rows spread over the whole trace, and those with its extremes."""
    extremes = [pick(rows, key=lambda row: row[key])
                for pick in (min, max) for key in ("voltage_v", "current_a")]
    spread = rows[::len(rows) // count]
    return [row for row in rows if row in spread or row in extremes or row is rows[-1]]


@pytest.mark.parametrize("name, part, clips", [("pan18650pf-1c-cycle-25c", "max17260", False),
                                               ("pan18650pf-hwfet-25c", "max17301", True)])
def test_replay(daemon, simulator, gaugectl, name, part, clips):
    path = OUTSIDE_DATA / f"traces/{name}.csv"
    if not path.exists():
        pytest.skip("../shared/traces is absent")

    chip = simulator(part, trace=path, rsense="10mOhm", capacity="2900mAh")
    # Read-only, since a procedure's waits would move the clock off the rows.
    gauged = daemon(config(simulated(chip, SenseResistor="10mOhm", ReadOnly="yes"), poll="10ms"))

    now, seen = 0, []
    for row in selection(load(path)):
        if row["time_s"] > now:
            chip.command(f"advance {round((row['time_s'] - now) * 1000)}ms")
            now = row["time_s"]

        battery = gauged.next_poll()
        clipped = min(max(row["current_a"], CURRENT_MIN), CURRENT_MAX)
        assert battery["CurrentAmps"] == pytest.approx(clipped, abs=CURRENT_STEP), row
        assert battery["VoltageVolts"] == pytest.approx(row["voltage_v"], abs=VOLTAGE_STEP), row
        assert battery["TemperatureCelsius"] == pytest.approx(row["temperature_c"], abs=1 / 256), row
        seen.append((battery["VoltageVolts"], battery["CurrentAmps"]))

    assert (min(current for _, current in seen) == pytest.approx(CURRENT_MIN)) == clips

    stored = [(s["voltage_v"], s["current_a"]) for s in gaugectl.json("history", "--points=0")["samples"]]
    remaining = iter(stored)
    for values in seen:
        assert any(sample == pytest.approx(values, abs=1e-4) for sample in remaining), values
