"""Charges and discharges, against the charge that is stated beside measured traces."""

import csv

import pytest

from harness.daemon import config, simulated
from harness.history import sessions, wait_for_polls
from harness.paths import OUTSIDE_DATA

POLLS = 120

# The capacity, the sessions in mAh, and the discharge's peak current.
TRACES = {
    "pan18650pf-1c-cycle-25c": ("2900mAh", [("discharge", 2798), ("charge", 2784)], 2.9),
    "pan18650pf-hwfet-25c": ("2900mAh", [("discharge", 2708)], None),
    "lgm50-0p5c-cycle-0c": ("5000mAh", [("discharge", 4290), ("charge", 4294)], 2.5),
}


@pytest.mark.parametrize("name, part", list(zip(TRACES, ["max17260", "max17301", "max17201"])))
def test_sessions_of_a_trace(daemon, simulator, name, part):
    path = OUTSIDE_DATA / f"traces/{name}.csv"
    if not path.exists():
        pytest.skip("../shared/traces is absent")
    capacity, stated, peak = TRACES[name]
    rows = list(csv.DictReader(path.read_text().splitlines()))

    chip = simulator(part, trace=path, rsense="5mOhm", capacity=capacity)
    gauged = daemon(config(simulated(chip, SenseResistor="5mOhm", ReadOnly="yes"), poll="10ms"))
    gauged.wait_for(Present=True)
    for _ in range(POLLS):
        wait_for_polls(gauged, 2)
        chip.command(f"advance {float(rows[-1]['time_s']) * 1000 / POLLS:.0f}ms")
    wait_for_polls(gauged)
    gauged.restart()

    found = sessions(gauged)
    print(found)
    assert [(s.kind, s.mah) for s in found] == [(kind, pytest.approx(mah, rel=0.01)) for kind, mah in stated]
    temperatures = [float(row["temperature_c"]) for row in rows]
    assert max(s.highest for s in found) == pytest.approx(max(temperatures), abs=1)
    assert all(3.2 < s.wh / s.mah * 1000 < 4.1 for s in found)
    if peak:
        assert found[0].peak == pytest.approx(peak, rel=0.01)
