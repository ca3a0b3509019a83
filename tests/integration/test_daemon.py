"""The daemon with simulated chips of every kind, and with many."""

import subprocess

import pytest

from harness.daemon import config, simulated
from harness.waiting import TIMEOUT

PARTS = ["max17201", "max17205", "max17260", "max17261", "max17262r", "max17262h", "max17263", "max17301",
         "max17302", "max17303", "max17332", "max20357"]
# DevName is undocumented for the MAX20357, and the same for both kinds of MAX17262.
NEED_NAMING = {"max17262r", "max17262h", "max20357"}


def test_sixteen_batteries_of_every_part(daemon, simulator, gaugectl):
    wanted, sections = {}, []
    for i, part in enumerate((PARTS * 2)[:16]):
        chip = simulator(part, capacity="400mAh", charge=f"{20 + 4 * i}%", current=f"-{100 + 10 * i}mA",
                         temperature=10 + i, serial=i + 1)
        sections.append(simulated(chip, f"pack{i}", Chip=part if part in NEED_NAMING else "auto"))
        wanted[f"pack{i}"] = {
            "chip": part,
            "state": "discharging",
            "percentage": pytest.approx(20 + 4 * i, abs=1),
            "current_a": pytest.approx(-0.1 - 0.01 * i, abs=0.001),
            "temperature_c": pytest.approx(10 + i, abs=0.01),
            "charge_design_mah": pytest.approx(400, abs=1),
        }

    gauged = daemon(config(*sections, poll="100ms"))
    for name in wanted:
        gauged.wait_for(name, Present=True)

    batteries = gaugectl.json("status")["batteries"]
    assert {b["name"]: {key: b[key] for key in wanted["pack0"]}
            for b in batteries if not b["case_of"]} == wanted
    for name, values in wanted.items():
        assert len(gauged.log_lines(f"{name}: found ")) == 1
        assert gaugectl.json("history", name)["samples"][-1]["current_a"] == values["current_a"]


def test_ready_means_polled(daemon, simulator):
    gauged = daemon(config(simulated(simulator("max17205")), poll="1h"))
    assert gauged.properties()["Present"]


def test_states_of_a_cycle(daemon, simulator):
    chip = simulator("max17301", charge="50%", current="-1A")
    gauged = daemon(config(simulated(chip, IdleCurrent="50mA")))
    gauged.wait_for(State="discharging")

    for current, duration, state in [("30mA", "2min", "idle"), ("80mA", "2min", "charging"),
                                     ("1.5A", "6h", "full"), ("-1.5A", "10min", "discharging"),
                                     ("-1.5A", "6h", "empty")]:
        chip.command(f"set current {current}")
        chip.command(f"advance {duration}")
        gauged.wait_for(State=state)


def test_series_cells_multiply_a_single_cells_voltage(daemon, simulator):
    one, three = (simulator("max17261", serial=n) for n in (1, 2))
    gauged = daemon(config(simulated(one, "one"), simulated(three, "three", SeriesCells=3)))

    assert gauged.wait_for("three", Present=True)["VoltageVolts"] == pytest.approx(
        3 * float(three.command("get voltage")), abs=0.001)
    assert gauged.wait_for("one", Present=True)["VoltageVolts"] == pytest.approx(
        float(one.command("get voltage")), abs=0.001)


def test_assumed_resistor_is_logged_once(daemon, simulator):
    gauged = daemon(config(simulated(simulator("max17260", serial=1), "assumed"),
                           simulated(simulator("max17260", serial=2), "given", SenseResistor="10mOhm")))
    gauged.next_poll("assumed")

    assert len([line for line in gauged.log_lines("assumed: ") if "SenseResistor" in line]) == 1
    assert not [line for line in gauged.log_lines("given: ") if "assum" in line.lower()]


def test_second_daemon_gives_up(daemon, simulator, binaries, tmp_path):
    first = daemon(config(simulated(simulator("max17260"))))
    second = subprocess.run([binaries.gauged, "--config", first.config_path, "--state-dir", tmp_path],
                            capture_output=True, text=True, timeout=TIMEOUT)

    assert second.returncode == 1 and "org.gauged.Gauged1" in second.stderr
    assert first.next_poll()["Present"]
